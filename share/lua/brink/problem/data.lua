-- Users' data, checked and matched to a problem.
local arguments = require "brink.base.arguments"
local events = require "brink.problem.events"
local inputs = require "brink.problem.inputs"
local points = require "brink.problem.points"
local problems = require "brink.problem.problem"
local stray = require "brink.base.stray"

local module = {}

local MAX_RUNS = 1000000

---Runs of Q in physical units. With several outputs each value is a list, and each gradient a list
---of lists. A value that is NaN marks a run that gave none.
---@class brink.Data
---@field x number[][]
---@field value (number|number[])[]?
---@field label integer[]? +1 in the event, else -1
---@field gradient table[]?

local origins = setmetatable({}, {__mode = "k"})

---Remembers the problem that data came from, so that brink.fit needs to be told no more.
---@param data brink.Data
---@param problem brink.Problem
---@return brink.Data
function module.attach(data, problem)
  origins[data] = problem
  return data
end

---@param data brink.Data
---@return brink.Problem?
function module.problem_of(data)
  return origins[data]
end

---A text that only equal points share.
---@param x number[]
---@return string
function module.key(x)
  return string.pack(("d"):rep(#x), table.unpack(x))
end

local FIELDS = {x = true, value = true, label = true, gradient = true}

---Warns of what data hold that is not read.
---@param data brink.Data
function module.warn_of_strays(data)
  stray.keys(data, "the data", function(key) return FIELDS[key] end)
  for field in pairs(FIELDS) do stray.list(data[field], "data." .. field, field == "value" and 2 or 1) end
end

local function check_shape(data)
  module.warn_of_strays(arguments.check(data, "table", "the data"))
  arguments.check(data.x, "table", "data.x")
  if #data.x > MAX_RUNS then
    arguments.fail("the data hold %d runs, past the limit of %d", #data.x, MAX_RUNS)
  end
  if not data.value and not data.label and #data.x > 0 then
    arguments.fail("the data need 'value' or 'label'")
  end
  for _, field in ipairs{"value", "label", "gradient"} do
    local column = arguments.check(data[field], "table|nil", "data." .. field)
    if column and #column ~= #data.x then
      arguments.fail("data.%s has %d entries for %d points", field, #column, #data.x)
    end
  end
  for i, label in ipairs(data.label or {}) do
    if label ~= 1 and label ~= -1 then
      arguments.fail("data.label[%d] must be +1 or -1, not %s", i, arguments.show(label))
    end
  end
end

local function read_value(value, outputs, row)
  local list = type(value) == "table" and value or {value}
  for k = 2, value ~= value and outputs or 1 do list[k] = value end
  for k = 1, math.max(outputs, #list) do
    if k > outputs or not math.type(list[k]) then
      arguments.fail("data.value[%d] must be %s", row,
        outputs == 1 and "a number" or ("a list of %d numbers"):format(outputs))
    end
  end
  return list
end

local function read_gradients(gradients, names, outputs)
  if outputs == 1 then return points.read_all(gradients, names, "data.gradient") end
  local rows = {}
  for i, gradient in ipairs(gradients) do
    rows[i] = {}
    for _, row in ipairs(points.read_all(gradient, names, ("data.gradient[%d]"):format(i))) do
      table.move(row, 1, #row, #rows[i] + 1, rows[i])
    end
  end
  return rows
end

---The data as core.study takes them. Values decide the labels, by the problem's event.
---@param data brink.Data
---@param problem brink.Problem
---@return table
function module.for_core(data, problem)
  check_shape(data)
  local outputs, value = problem._outputs, {}
  if problem._reduction and not data.value and data.x[1] then
    arguments.fail("this problem's event needs the model's outputs, and the data have only labels")
  end
  for i = 1, #data.x do
    value[i] = data.value and read_value(data.value[i], outputs, i)
      or events.stand_in(problem.event, data.label[i])
  end
  return {
    x = points.all_of(problem, data.x, "data.x"),
    value = value,
    gradient = data.gradient and read_gradients(data.gradient, problem.names, outputs),
  }
end

-- The event that gives these values these labels, with its threshold at 0 if it can be.
local function infer_event(data)
  local least, most = {[1] = math.huge, [-1] = math.huge}, {[1] = -math.huge, [-1] = -math.huge}
  for i, value in ipairs(data.value) do
    if not math.type(value) or value - value ~= 0 then return nil end
    local label = data.label[i]
    least[label], most[label] = math.min(least[label], value), math.max(most[label], value)
  end
  if most[-1] < 0 and least[1] >= 0 then return events.at_least(0) end
  if most[1] <= 0 and least[-1] > 0 then return events.at_most(0) end
  if least[1] == math.huge or least[-1] == math.huge then return nil end
  if most[-1] < least[1] then return events.at_least((most[-1] + least[1]) / 2) end
  if most[1] < least[-1] then return events.at_most((most[1] + least[-1]) / 2) end
end

local function bounding_inputs(x)
  local names, box = {}, {}
  for k = 1, type(x[1]) == "table" and #x[1] or 1 do names[k] = "x" .. k end
  if #names == 0 then arguments.fail("data.x must hold lists of numbers") end
  local rows = points.read_all(x, names, "data.x")
  for k, name in ipairs(names) do
    local low, high = math.huge, -math.huge
    for _, row in ipairs(rows) do low, high = math.min(low, row[k]), math.max(high, row[k]) end
    if low == high then high = low + math.max(1, math.abs(low)) end
    box[k] = inputs.new("uniform", {name, min = low, max = high})
  end
  return box
end

---Data and a problem that fit each other. Data from nowhere get inputs that are uniform on their
---bounding box, and where their values do not explain their labels, only the labels count.
---@param data brink.Data
---@param problem brink.Problem?
---@return brink.Data
---@return brink.Problem
function module.with_problem(data, problem)
  check_shape(data)
  if #data.x == 0 then arguments.fail("the data hold no runs") end
  if problem then return data, problem end
  problem = origins[data]
  if problem and data.value and data.label and not problem._reduction then
    for i, value in ipairs(data.value) do
      local margin = events.margin(problem.event, read_value(value, #problem.event.lower, i))
      if margin == margin and (margin >= 0) ~= (data.label[i] > 0) then
        return {x = data.x, label = data.label, gradient = data.gradient}, problem
      end
    end
  end
  if problem then return data, problem end
  if not data.label then
    arguments.fail("the data have no labels: add them, or give the option 'problem'")
  end
  local event = data.value and infer_event(data)
  problem = problems.problem{
    name = "data", inputs = bounding_inputs(data.x), event = event or events.at_least(0),
  }
  problem._inferred = true
  return {x = data.x, label = data.label, value = event and data.value, gradient = data.gradient},
    problem
end

return module
