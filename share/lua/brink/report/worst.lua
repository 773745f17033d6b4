-- The table of the worst runs: those deepest in the event, or else nearest to it.
local events = require "brink.problem.events"
local labels = require "brink.problem.labels"
local solver = require "brink.report.solver"
local text = require "brink.report.plot.text"

local worst = {}

local MOST_RUNS, MOST_INPUTS, MOST_OUTPUTS = 10, 8, 4
local RUNS_FOR_SCALE = 100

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
local function stands_in(result, value)
  local old, event = result._options.data, result.problem.event
  return old and not old.value
    and (value == events.stand_in(event, 1)[1] or value == events.stand_in(event, -1)[1])
end

local function runs_with_values(result, problem)
  local data, runs = problem._reduction and (result._study or result.surrogate._study):data(true), {}
  for i, value in ipairs((data or result.data).value) do
    local values = as_list(value)
    runs[#runs + 1] = not stands_in(result, values[1]) and {index = i, values = values} or nil
  end
  return runs
end

-- Conditions may be in unlike units, so each margin counts against its mean size in the first runs.
local function scales(event, runs)
  local list, count = {}, events.read(event).everywhere and 0 or math.min(#runs, RUNS_FOR_SCALE)
  for k = 1, #event.lower do
    local sum = 0
    for i = 1, count do sum = sum + math.abs(inside(event, k, runs[i].values[k])) end
    list[k] = sum > 0 and sum < math.huge and sum / count or 1
  end
  return list
end

-- The inner loop calls nothing, since Monte Carlo on a field leaves millions of values.
local function add_depths(event, runs)
  local scale, sign, lower, upper = scales(event, runs), event.any and 1 or -1, event.lower, event.upper
  for k, size in ipairs(scale) do scale[k] = sign / size end
  for _, run in ipairs(runs) do
    local values, most, deciding = run.values, -math.huge, 1
    for k = 1, #values do
      local above, below = values[k] - lower[k], upper[k] - values[k]
      local depth = (above < below and above or below) * scale[k]
      if depth > most then most, deciding = depth, k end
    end
    run.depth, run.deciding = sign * most, deciding
  end
end

local function add_depths_in_groups(event, runs)
  local scale, depths = scales(event, runs), {}
  for _, run in ipairs(runs) do
    for k, value in ipairs(run.values) do depths[k] = inside(event, k, value) / scale[k] end
    run.depth = events.join(event, depths)
    for k = #depths, 1, -1 do run.deciding = depths[k] == run.depth and k or run.deciding end
  end
end

local function ranked(event, runs)
  (event.groups and add_depths_in_groups or add_depths)(event, runs)
  table.sort(runs, function(a, b) return a.depth > b.depth or a.depth == b.depth and a.index < b.index end)
  return table.move(runs, 1, math.min(#runs, MOST_RUNS), 1, {})
end

-- Runs crowd at the bound, and rounding must not put one on it or past it.
local function output_text(value, event, k)
  for digits = 4, 17 do
    local shown = text.number(value, digits)
    local rounded = tonumber(shown) or value
    if rounded == value or inside(event, k, rounded) * inside(event, k, value) > 0 then
      return shown
    end
  end
  return text.number(value)
end

local function add_event_columns(columns, problem)
  local shown = labels.values(problem)
  local function value(run) return output_text(run.values[run.deciding], problem.event, run.deciding) end
  if problem.limit_state and #shown > 1 or not problem.limit_state and problem._outputs > MOST_OUTPUTS then
    columns[#columns + 1] = {heading = "decided by", cell = function(run) return shown[run.deciding].name end}
    columns[#columns + 1] = {heading = "its value",
      cell = function(run) return labels.amount(shown[run.deciding], "%s", value(run)) end}
  elseif problem.limit_state then
    columns[#columns + 1] = {heading = shown[1].name, cell = value}
  end
end

-- Many outputs are left to the columns of the event.
local function add_output_columns(columns, problem, data)
  for k = 1, problem._outputs <= MOST_OUTPUTS and problem._outputs or 0 do
    columns[#columns + 1] = {heading = labels.heading(labels.output(problem, k)),
      cell = function(run)
        return output_text(as_list(data.value[run.index])[k], problem.event, run.deciding)
      end}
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

-- Gives the folder that holds the runs' directories, if any are kept.
local function add_directory_column(columns, result, runs)
  local points = {}
  for i, run in ipairs(runs) do points[i] = result.data.x[run.index] end
  local names, folder = solver.directories(result, points)
  columns[#columns + 1] = folder and {heading = "directory",
    cell = function(run) return names[result.data.x[run.index]] end}
  return folder
end

---@param document brink.plot.Page
---@param result table of any question
function worst.add(document, result)
  -- A quantile or a curve has moved the bound, and an optimum's runs lack the variables that are means.
  local problem = (result.surrogate or result).problem
  local all = runs_with_values(result, problem)
  if not all[1] then return end
  local runs, header, rows = ranked(problem.event, all), {}, {}
  local inputs, varying = shown_inputs(result, problem, runs)
  local columns = columns_of(result, problem, inputs)
  local folder = add_directory_column(columns, result, runs)
  for c, column in ipairs(columns) do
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
  if folder then document:paragraph("The directories are in " .. folder) end
end

return worst
