-- What a report says of a problem's coarse models: their cost, and their values against the fine one's.
local colours = require "brink.report.plot.colours"
local data = require "brink.problem.data"
local figure = require "brink.report.plot.figure"
local labels = require "brink.problem.labels"
local record = require "brink.report.record"
local solver = require "brink.report.solver"

local fidelities = {}

local MOST_OUTPUTS = 4

local function add_costs(document, result)
  local function time(problem, opened)
    local outcome = opened:outcome()
    return problem.model and record.duration(problem._command and outcome._run_seconds or outcome._seconds)
      or ""
  end
  local function share(spent) return ("%.0f"):format(result.spent > 0 and 100 * spent / result.spent or 0) end
  local rows = {{"fine", "", tostring(result.calls), "1", ("%.1f"):format(result.calls), share(result.calls),
    time(result.problem, result._study or result.surrogate._study)}}
  for k, model in ipairs(result._coarse) do
    local spent = model.calls * model.cost
    rows[k + 1] = {"coarse " .. k, model.used and "used" or "of no use", tostring(model.calls),
      model.problem.model and ("%.2g%s"):format(model.cost, model.measured and ", measured" or "") or "",
      ("%.1f"):format(spent), share(spent), time(model.problem, model.study)}
  end
  document:table({"model", "", "runs", "cost of a run", "spent", "share %", "time in the model"}, rows, 3)
  document:paragraph("Costs are in runs of the fine model. The answer and its interval are about the fine "
    .. "model alone.")
end

local function pick(value, output)
  return type(value) == "table" and value[output] or value
end

-- The fine runs in two series: those at which the coarse model ran too, and those at which only its
-- surrogate has a value.
local function against_fine(fine, model, output)
  local coarse, run_at = model.study:data(true), {}
  for i, x in ipairs(coarse.x) do run_at[data.key(x)] = pick(coarse.value[i], output) end
  local known, predicted = pcall(function() return model.surrogate:value(fine.x, output) end)
  local run, guessed = {x = {}, y = {}}, {x = {}, y = {}}
  for i, x in ipairs(fine.x) do
    local series = run_at[data.key(x)] and run or guessed
    local value = run_at[data.key(x)] or known and predicted[i]
    if value and value - value == 0 then
      series.x[#series.x + 1], series.y[#series.y + 1] = value, pick(fine.value[i], output)
    end
  end
  return run, guessed
end

local function add_plot(document, result, k, output)
  local problem, model = result.surrogate.problem, result._coarse[k]
  local run, guessed = against_fine(result.surrogate._study:data(true), model, output)
  local label, ends = labels.values(problem)[output], {math.huge, -math.huge}
  for _, series in ipairs{run, guessed} do
    for _, y in ipairs(series.y) do ends = {math.min(ends[1], y), math.max(ends[2], y)} end
  end
  if ends[1] > ends[2] then
    return document:paragraph(("Coarse model %d has no value at any fine run."):format(k))
  end
  local function axis(words)
    return {label = labels.heading{name = label.name .. words, unit = label.unit}}
  end
  local plot = figure.new{title = ("Coarse model %d against the fine one"):format(k),
    x = axis(", coarse"), y = axis(", fine")}
  plot:line{x = ends, y = ends, label = "equal", colour = colours.grey}
  plot:points{x = run.x, y = run.y, label = run.x[1] and "both were run"}
  plot:points{x = guessed.x, y = guessed.y, label = guessed.x[1] and "coarse value from its surrogate",
    colour = colours.orange, marker = "triangle"}
  local lower = problem.event.lower[output]
  plot:rule{y = lower > -math.huge and lower or problem.event.upper[output], label = "the event's bound",
    colour = colours.black}
  document:figure("coarse", plot, model.used and "Each point is a fine run. A coarse model helps most when "
    .. "they lie on one curve, which need not be the line of equal values."
    or "Each point is a fine run. This coarse model was of no use, and the answer does not rest on it.")
end

---Adds nothing unless the problem has coarse models.
---@param document brink.plot.Page
---@param result table of any question
function fidelities.add(document, result)
  if not result._coarse then return end
  document:heading("The coarse models")
  add_costs(document, result)
  local outputs = result.surrogate and math.min(#result.surrogate.problem.event.lower, MOST_OUTPUTS) or 0
  for k in ipairs(result._coarse) do
    for output = 1, outputs do add_plot(document, result, k, output) end
  end
  for k, model in ipairs(result._coarse) do
    solver.add(document, {problem = model.problem, reused = model.reused,
      _study = model.study, _options = result._options}, ("The solver of coarse model %d"):format(k))
  end
end

return fidelities
