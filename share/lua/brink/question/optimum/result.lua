-- The result of brink.optimise.
local answer = require "brink.question.answer"
local colours = require "brink.report.plot.colours"
local core = require "brink.core"
local labels = require "brink.problem.labels"
local points = require "brink.problem.points"
local predictive = require "brink.question.predictive.optimum"
local predictive_words = require "brink.question.predictive.words"
local summary = require "brink.base.summary"

local module = {}

local GRID, SAMPLE = 25, 4096

local function interval(reading)
  return ("%s (%s to %s)"):format(summary.probability(reading.p), summary.probability(reading.low),
    summary.probability(reading.high))
end

local function words(r, add)
  local values = {}
  for j, variable in ipairs(r.problem.design) do
    values[j] = labels.equation(variable, "%.5g", r.design[j])
  end
  add("cost", ("%.6g%s"):format(r.cost, r.safe and r.least_cost
    and ("; the cheapest that may be safe costs about %.4g"):format(r.least_cost) or ""))
  add("event", labels.event(r.problem))
  local aimed = r._options.predictive
  for k, target in ipairs(r.targets) do
    local found = target.predictive
    local held = aimed and {p = found.p, low = found.p_low, high = found.p_high} or target
    local which = aimed and "; this is the predictive P"
      or found and "; this is the best fit's P: see the option predictive" or ""
    add(#r.targets > 1 and "condition " .. k or "P",
      ("%s, for a target of %g%s"):format(interval(held), target.alpha, which))
    if found then predictive_words.add(found, r.problem, aimed, add) end
    add("best fit", aimed and "P = " .. interval(target))
  end
  return (r.safe and "the cheapest safe design is " or "no design is surely safe; the safest is ")
    .. table.concat(values, ", ")
end

-- Each target's probability along each design variable, through the optimum.
local function draw_sections(r, document, figure)
  local state = r._state
  for j, variable in ipairs(r.problem.design) do
    local plot = figure.new{title = "Round the optimum: " .. variable.name,
      x = {label = labels.heading(variable)},
      y = {label = "probability over its target", log = true, min = 0.01, max = 100}}
    local from, to = math.max(0, state.safe[j] - 0.1), math.min(1, state.safe[j] + 0.1)
    for k, target in ipairs(state.targets) do
      local line = {x = {}, y = {}, label = #state.targets > 1 and "condition " .. k or "the event"}
      local unit = {table.unpack(state.safe)}
      state.space:set(target.query, unit)
      local scan <close> = core.scan(target.query, SAMPLE)
      for i = 1, GRID do
        unit[j] = from + (to - from) * (i - 1) / (GRID - 1)
        state.space:set(target.query, unit)
        line.x[i], line.y[i] = state.space:at(unit)[j], scan:probability() / target.alpha
      end
      line.colour = colours.series(k).colour
      plot:line(line)
    end
    plot:rule{y = 1, colour = colours.black}
    plot:rule{x = r.design[j], label = "the design"}
    document:figure("section-" .. variable.name, plot)
  end
end

local function draw(r, document)
  local figure, series = require "brink.report.plot.figure", {x = {}, safe = {}, possible = {}}
  for i, row in ipairs(r.history) do
    series.x[i], series.safe[i], series.possible[i] = row.calls, row.safe or 0 / 0, row.possible or 0 / 0
  end
  local plot = figure.new{title = "The cost as the runs come in", x = {label = "runs of Q", whole = true},
    y = {label = "cost"}}
  plot:line{x = series.x, y = series.safe, label = "cheapest surely safe", marker = "circle"}
  plot:line{x = series.x, y = series.possible, label = "cheapest possibly safe", marker = "triangle",
    colour = colours.red}
  plot:rule{y = r.cost, label = "the design", colour = colours.black}
  draw_sections(r, document, figure)
  document:figure("history", plot)
end

---@class brink.Optimum: brink.Answer
---@field design table<string|integer, number>
---@field cost number
---@field least_cost number? that of the cheapest design that may be safe
---@field safe boolean whether every `high` meets its target; with `predictive`, every predictive P does
---@field p number|number[] a list if `alpha` is one, as are `low` and `high`
---@field low number|number[]
---@field high number|number[]
---@field predictive brink.Predictive|brink.Predictive[]|nil if an input was fitted
---@field targets {alpha: number, p: number, low: number, high: number, predictive: brink.Predictive?}[]
---@field history {calls: integer, safe: number?, possible: number?}[]
local Optimum = answer.class("brink.Optimum",
  {fields = "design cost least_cost safe p low high predictive targets history", words = words, draw = draw})

local function advice(state, stop)
  if state.infeasible then return "no design in the ranges meets the targets: the one given is the safest" end
  if not state.is_safe then
    return "no design is known to meet the targets yet: the one given is the safest" .. (stop == "stalled"
      and ", and more runs did not decide it. Widen the ranges of the design variables" or "")
  end
  return stop == "stalled" and "the design is safe, but more runs did not show that none is cheaper than the "
    .. "tolerance allows: compare least_cost, or raise the tolerance" or nil
end

---@param state brink.Optimisation
---@param problem brink.Problem
---@param options table
---@return brink.Optimum
function module.new(state, problem, options)
  for k, reading in ipairs(state:read(state.safe, "rough", true)) do
    state.targets[k].query:unseen(reading.p)
  end
  local result = state.study:finish(problem, state.checked, state.excess,
    function(stop) return advice(state, stop) end)
  result.stop = state.infeasible and "infeasible" or result.stop
  result.design = points.named(state.space:at(state.safe),
    table.move(problem.names, 1, #problem.design, 1, {}))
  result.cost, result.safe, result.history, result.targets = state.safe.cost, state.is_safe, state.history, {}
  result.least_cost = state.possible.excess == 0 and math.min(state.possible.cost, result.cost) or nil
  for k, own in ipairs(state.safe.readings) do
    result.targets[k] = {alpha = state.targets[k].alpha, p = own.p, low = own.low, high = own.high}
  end
  local fitted = predictive_words.fitted(problem)
  if fitted then predictive.add_to(result, state) end
  for _, field in ipairs{"p", "low", "high", fitted and "predictive"} do
    local list = {}
    for k, target in ipairs(result.targets) do list[k] = target[field] end
    result[field] = type(options.alpha) == "table" and list or list[1]
  end
  result._state = state
  return setmetatable(result, Optimum)
end

return module
