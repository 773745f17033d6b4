-- A Lua function as the core's model.
local arguments = require "brink.base.arguments"
local hosted = require "brink.problem.hosted"
local points = require "brink.problem.points"
local stray = require "brink.base.stray"

local module = {}

-- Gives the gradient as one list, whether it came by name or by position, in rows or not.
local function flatten_gradient(gradient, names, outputs)
  arguments.check(gradient, "table|number", "what the gradient returns")
  local listed = outputs > 1 or type(gradient) == "table" and type(gradient[1]) == "table"
  local rows, flat = listed and gradient or {gradient}, {}
  if listed and type(rows) == "table" then
    stray.keys(rows, "the gradient", function(key) return math.type(key) and key >= 1 and key <= outputs end)
  end
  for k = 1, outputs do
    local row = points.read(type(rows) == "table" and rows[k] or nil, names, "the gradient")
    table.move(row, 1, #row, #flat + 1, flat)
  end
  return flat
end

-- Where Q gives no value, that is the fault to report, and not its gradient.
local function has_value(value)
  for _, output in ipairs(type(value) == "table" and value or {value or false}) do
    if not math.type(output) or output - output ~= 0 then return false end
  end
  return true
end

---The check of what a model returns.
---@param model function
---@return function
function module.results(model)
  return stray.results(model, "the model", 1, true,
    "for several outputs write return {g1, g2}, with a condition for each")
end

---Its `with_gradient` gives the value and the gradient, or in third place why there is none. The core
---calls `check` on any results of the model that hold more than it reads. A host's `batch` runs in
---place of `value`, and with `batch_gradient` in place of both.
---@param fields brink.Problem
---@param outputs integer
---@return table
function module.new(fields, outputs)
  local model, gradient, names = fields.model, fields.gradient, fields.names
  local point = points.strict(names)
  local host = hosted.of(model)
  if host and gradient == "dual" then
    arguments.fail("gradient = \"dual\" needs a model in Lua: give a function, or \"finite_differences\"")
  end
  local on_duals = gradient == "dual" and require("brink.problem.dual").gradient(model, names)
  local check = module.results(model)
  if type(gradient) == "function" then gradient = stray.callback(gradient, "the gradient", 1) end
  local function slopes(x, value)
    return flatten_gradient(on_duals and on_duals(x, value) or gradient(x), names, outputs)
  end
  return {
    value = model, names = names, outputs = outputs, point = point, check = check,
    batch = host and host.batch, batch_gradient = host and not gradient and host.gradient,
    vectorized = host and host.vectorized,
    with_gradient = (on_duals or type(gradient) == "function") and function(x)
      local value = check(model(setmetatable(arguments.merge(x), point)))
      if not has_value(value) then return value end
      -- A copy, for a model that fills the same table every time.
      if type(value) == "table" then value = table.move(value, 1, #value, 1, {}) end
      local done, found = pcall(slopes, x, value)
      if done then return value, found end
      return value, nil, found
    end or nil,
  }
end

return module
