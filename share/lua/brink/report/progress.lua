-- The estimate and its interval against the runs of Q.
local arguments = require "brink.base.arguments"
local colours = require "brink.report.plot.colours"
local figure = require "brink.report.plot.figure"
local study = require "brink.method.study"
local workers = require "brink.base.workers"

local progress = {}

local REFITS, MOST_RUNS_TO_REFIT = 8, 5000
local INTERVALS = {total = "95% interval", sampling = "95% interval, sampling only",
  truncated = "95% interval, without the fields' terms left out"}

local function first_rows(data, count)
  local part = {}
  for _, field in ipairs{"x", "value", "gradient"} do
    part[field] = data[field] and table.move(data[field], 1, count, 1, {})
  end
  return part
end

-- The estimate from the first `count` runs, by the classifier as it was tuned in the end.
local function refit(result, count)
  local options = {data = first_rows(result.data, count), budget = 0, seed = result.seed,
                   tolerance = result._options.tolerance, journal = false}
  local opened <close> = study.open(result.problem, {estimator = result._method.estimator}, options,
                                    {classifier = result.surrogate.classifier})
  opened:estimate()
  local outcome = opened:outcome()
  return {p = outcome.p, low = outcome.low, high = outcome.high, covers = outcome.covers}
end

-- A method that estimates only once leaves no history, but its data hold one. `calls` then counts
-- the runs in the data, of which there may be fewer or more than were charged.
local function refitted_history(result)
  local total, counts, rows = #result.data.x, {}, {}
  for k = 1, REFITS - 1 do counts[k] = total * k // REFITS end
  local answers, stopped = workers.map(counts, function(count) return refit(result, count) end,
                                       "history")
  if stopped then arguments.fail("%s", stopped) end
  for k, count in ipairs(counts) do
    rows[#rows + 1] = answers[k].value and arguments.merge(answers[k].value, {calls = count})
  end
  rows[#rows + 1] = {calls = total, p = result.p, low = result.low, high = result.high}
  return rows
end

local function recorded_history(result)
  local rows = {}
  for _, row in ipairs(result.history) do
    rows[#rows + 1] = row.p and row.calls < result.calls and row or nil
  end
  rows[#rows + 1] = {calls = result.calls, p = result.p, low = result.low, high = result.high}
  return rows
end

-- Early estimates can be out by hundreds of decades, which would flatten all the rest.
local function probability_axis(result, series)
  local axis = {label = "probability of the event", log = result.high < 0.02 and result.p ~= 0}
  for i = 1, axis.log and #series.x or 0 do
    local lowest = series.low[i] and series.low[i] > 0 and series.low[i] or series.y[i] or 0
    local floor = math.min(result.p or result.high, result.problem.reference or 1) / 1000
    if lowest > 0 and lowest < floor then axis.min = floor end
  end
  return axis
end

-- Verification makes the last interval cover more than the earlier ones, so it is drawn apart.
local function add_intervals(plot, series, earlier, last)
  local count = #series.x
  if earlier ~= last then
    plot:band{x = {series.x[count]}, low = {series.low[count]}, high = {series.high[count]},
              label = INTERVALS[last], colour = colours.red, opacity = 0.4}
    count = count - 1
  end
  plot:band{x = table.move(series.x, 1, count, 1, {}), low = series.low, high = series.high,
            label = INTERVALS[earlier]}
end

function progress.add(document, result)
  local rows, runs = recorded_history(result), #result.data.x
  local refitted = #rows < 3 and result.surrogate and not result._coarse and runs >= REFITS
    and runs <= MOST_RUNS_TO_REFIT
  if refitted then rows = refitted_history(result) end
  local series = {x = {}, y = {}, low = {}, high = {}}
  for i, row in ipairs(rows) do
    series.x[i], series.y[i], series.low[i], series.high[i] = row.calls, row.p, row.low, row.high
  end
  local in_data = refitted and runs ~= result.calls
  local plot = figure.new{
    title = "The estimate as the runs come in", y = probability_axis(result, series),
    x = {label = in_data and "points in the data" or "runs of Q", whole = true,
         log = rows[1].calls > 0 and rows[#rows].calls > 100 * rows[1].calls}}
  plot:line{x = series.x, y = series.y, label = "estimate",
            marker = #rows <= 25 and "circle" or nil}
  add_intervals(plot, series, rows[1].covers or result.covers, result.covers)
  if result.problem.reference then
    plot:rule{y = result.problem.reference, label = "reference", colour = colours.black}
  end
  if result.alpha then plot:rule{y = result.alpha, label = "target", colour = colours.red} end
  document:figure("history", plot, refitted and "The classifier, with its final options, fitted "
    .. "anew to the first runs." or "")
end

return progress
