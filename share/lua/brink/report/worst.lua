-- The table of the worst runs: those deepest in the event, or else nearest to it.
local events = require "brink.problem.events"
local labels = require "brink.problem.labels"
local text = require "brink.report.plot.text"

local worst = {}

local MOST_RUNS, MOST_INPUTS, MOST_OUTPUTS = 10, 8, 4

---@class brink.WorstRun
---@field index integer its place in result.data.x
---@field depth number at least 0 in the event
---@field deciding integer which of `values` gives that depth
---@field values number[] those that the event is about

---@class brink.RunColumn
---@field heading string
---@field cell fun(run: brink.WorstRun): string|number

local function as_list(value)
  return type(value) == "table" and value or {value}
end

local function inside(event, k, value)
  return math.min(value - event.lower[k], event.upper[k] - value)
end

-- Old runs that had only a label were given values that Q never gave.
local function runs_with_values(result, event)
  local old, runs = result._options.data, {}
  for i, value in ipairs((result._study or result.surrogate._study):data(true).value) do
    local values = as_list(value)
    local stands_in = old and not old.value and values[1] == events.stand_in(event, result.data.label[i])[1]
    runs[#runs + 1] = not stands_in and {index = i, values = values} or nil
  end
  return runs
end

-- Conditions may be in unlike units, so each margin counts against its own mean size.
local function scales(event, runs)
  local list, alike = {}, events.read(event).everywhere
  for k = 1, #event.lower do
    local sum = 0
    for _, run in ipairs(alike and {} or runs) do sum = sum + math.abs(inside(event, k, run.values[k])) end
    list[k] = sum > 0 and sum < math.huge and sum / #runs or 1
  end
  return list
end

local function ranked(event, runs)
  local scale, sign = scales(event, runs), event.any and 1 or -1
  for _, run in ipairs(runs) do
    for k, value in ipairs(run.values) do
      local depth = inside(event, k, value) / scale[k]
      if k == 1 or sign * depth > sign * run.depth then run.depth, run.deciding = depth, k end
    end
  end
  table.sort(runs, function(a, b) return a.depth > b.depth or a.depth == b.depth and a.index < b.index end)
  return table.move(runs, 1, math.min(#runs, MOST_RUNS), 1, {})
end

local function add_event_columns(columns, problem)
  local shown = labels.values(problem)
  local function value(run) return run.values[run.deciding] end
  if problem.limit_state and #shown > 1 or not problem.limit_state and problem._outputs > MOST_OUTPUTS then
    columns[#columns + 1] = {heading = "decided by", cell = function(run) return shown[run.deciding].name end}
    columns[#columns + 1] = {heading = "its value",
      cell = function(run) return labels.amount(shown[run.deciding], "%s", text.number(value(run))) end}
  elseif problem.limit_state then
    columns[#columns + 1] = {heading = shown[1].name, cell = value}
  end
end

-- Many outputs are left to the columns of the event.
local function add_output_columns(columns, problem, data)
  for k = 1, problem._outputs <= MOST_OUTPUTS and problem._outputs or 0 do
    columns[#columns + 1] = {heading = labels.heading(labels.output(problem, k)),
      cell = function(run) return as_list(data.value[run.index])[k] end}
  end
end

-- Of many inputs, the design variables and those that the runs take farthest to one side.
local function shown_inputs(result, problem, runs)
  local space, points, weight, design = problem._handle:space(), {}, {}, {}
  for _, variable in ipairs(result.problem.design or {}) do design[variable.name] = math.huge end
  for i, run in ipairs(runs) do points[i] = result.data.x[run.index] end
  points = problem._handle:to_working(points)
  for coordinate, k in ipairs(space.inputs) do
    local sum = 0
    for _, point in ipairs(points) do sum = sum + point[coordinate] - (space.normal and 0 or 0.5) end
    weight[k] = design[problem.names[k]] or result.importance and result.importance[k] or math.abs(sum)
  end
  table.sort(space.inputs, function(a, b)
    return weight[a] > weight[b] or weight[a] == weight[b] and a < b
  end)
  local shown = table.move(space.inputs, 1, math.min(#space.inputs, MOST_INPUTS), 1, {})
  table.sort(shown)
  return shown, #space.inputs
end

---@return brink.RunColumn[]
local function columns_of(result, problem, inputs)
  local data = result.data
  local columns = {{heading = "run", cell = function(run) return run.index end},
    {heading = "in the event", cell = function(run) return run.depth >= 0 and "yes" or "no" end}}
  add_event_columns(columns, problem)
  add_output_columns(columns, problem, data)
  for _, k in ipairs(inputs) do
    columns[#columns + 1] = {heading = labels.heading(labels.input(problem, k)),
      cell = function(run) return data.x[run.index][k] end}
  end
  return columns
end

---@param document brink.plot.Page
---@param result table of any question
function worst.add(document, result)
  -- A quantile or a curve has moved the bound, and an optimum's runs lack the variables that are means.
  local problem = (result.surrogate or result).problem
  local all = runs_with_values(result, problem.event)
  if not all[1] then return end
  local runs, header, rows = ranked(problem.event, all), {}, {}
  local inputs, varying = shown_inputs(result, problem, runs)
  for c, column in ipairs(columns_of(result, problem, inputs)) do
    header[c] = column.heading
    for i, run in ipairs(runs) do
      rows[i] = rows[i] or {}
      rows[i][c] = column.cell(run)
    end
  end
  document:heading("The worst runs")
  document:paragraph(("Of the %d runs with a value in the result's data, these lie deepest in %s or nearest "
    .. "to it. A run's number is its place in the data, and a bad run need not be a likely one.%s"):format(
    #all, problem == result.problem and "the event" or "the event " .. labels.event(problem) .. ",",
    #inputs < varying and (" The %d leading inputs of %d are shown."):format(#inputs, varying) or ""))
  document:table(header, rows, 3)
end

return worst
