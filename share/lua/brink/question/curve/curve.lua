-- brink.curve: P against the event's bound, or against a design variable.
local answer = require "brink.question.answer"
local arguments = require "brink.base.arguments"
local band = require "brink.question.curve.band"
local bounds = require "brink.question.bounds"
local designs = require "brink.question.designs"
local inputs = require "brink.problem.inputs"
local labels = require "brink.problem.labels"
local learning = require "brink.question.learning"
local problems = require "brink.problem.problem"
local summary = require "brink.base.summary"
local trace = require "brink.question.curve.trace"

local module = {}

local DEFAULT_TOLERANCE = 0.2
-- Under this probability, as beyond the range of Q, an exceedance curve is held to an absolute width.
local NEGLIGIBLE = 1e-10
-- So is a fragility curve under this share of its top, which counts as at least the second number.
local SHARE_OF_TOP, LEAST_TOP = 0.01, 1e-6

local function axis_label(r)
  return r.over and r.problem.design[1] or bounds.label(r.problem)
end

---@class brink.Curve: brink.Answer
---@field over string? the design variable
---@field points brink.CurvePoint[] rising in `at`
local Curve = answer.class("brink.Curve", {
  fields = "over points",
  words = function(r, add)
    add("event", r.over and labels.event(r.problem) or bounds.text(r, "the bound"))
    for i = 0, 4 do
      local point = r.points[1 + i * (#r.points - 1) // 4]
      add(labels.amount(axis_label(r), "at %.4g", point.at), ("%s (%s to %s)"):format(
        summary.probability(point.p), summary.probability(point.low), summary.probability(point.high)))
    end
    return ("P against %s, with its 95%% band"):format(r.over or "the event's bound")
  end,
  draw = function(r, document)
    local series, first, last = {x = {}, y = {}, low = {}, high = {}}, r.points[1].at, r.points[#r.points].at
    for i = 1, 101 do
      series.x[i] = math.min(last, first + (last - first) * (i - 1) / 100)
      series.y[i], series.low[i], series.high[i] = r:at(series.x[i])
    end
    local most = math.max(table.unpack(series.y))
    local log = most > 0 and (not r.over or most < 0.1)
    local least = log and math.max(math.min(table.unpack(series.y)) / 3, most * 1e-12) or nil
    local plot = require("brink.report.plot.figure").new{
      title = r.over and "Fragility curve" or "Exceedance curve",
      x = {label = labels.heading(axis_label(r))},
      y = {label = "probability of the event", log = log, min = least}}
    plot:line{x = series.x, y = series.y, label = "estimate"}
    plot:band{x = series.x, low = series.low, high = series.high, label = "95% band"}
    document:figure("curve", plot)
  end,
})

---The probability at a point of the curve, and its 95% interval.
---@param t number
---@return number p
---@return number low
---@return number high
function Curve:at(t)
  local list = arguments.receiver(Curve, "r")(self, "at").points
  if arguments.check(t, "real", "at: the point") < list[1].at or t > list[#list].at then
    arguments.fail("at: %g is outside the curve, which runs from %g to %g", t, list[1].at, list[#list].at)
  end
  local i = 2
  while list[i].at < t do i = i + 1 end
  return band.at(list, self._errors, i, t)
end

local function advice_on(found, label)
  return function(stop)
    local wide = found:excess(found.widest) > 1
      and labels.amount(label, "the band is wider than the tolerance, most of all at %g", found.widest.at)
    if stop ~= "stalled" then return wide or nil end
    return (wide or "the checks did not finish") .. ", and more runs did not help: raise the tolerance, or "
      .. "leave that part out with 'from' and 'to'"
  end
end

local function as_curve(result, found, over)
  result.over, result.points, result._errors = over, found.points, found.errors
  return setmetatable(result, Curve)
end

local function exceedance(problem, options, tolerance)
  local from, to = math.min(options.from, options.to), math.max(options.from, options.to)
  local study <close>, sign = bounds.open(problem, options, "brink.curve",
    ("curve from %.15g to %.15g"):format(from, to))
  local found = trace.run(study, {from = from, to = to, padding = DEFAULT_TOLERANCE,
    set = function(query, at) bounds.set(study, query, sign, at) end,
    least_p = function() return NEGLIGIBLE end}, tolerance)
  return as_curve(bounds.finish(study, found.reader, sign, found.rarest.at, found.checked,
    found:excess(found.widest), advice_on(found, bounds.label(problem))), found)
end

local function range_of(problem, options)
  local variable = (problem.design or {})[1]
  if not variable or variable.name ~= options.over or problem.design[2] then
    arguments.fail("brink.curve: '%s' must be the problem's one design variable: "
      .. 'design = {brink.range{"%s", min = ..., max = ...}}', options.over, options.over)
  end
  local range = variable.parameters
  local from, to = options.from or range.min, options.to or range.max
  from, to = math.min(from, to), math.max(from, to)
  if from < range.min or to > range.max then
    arguments.fail("brink.curve: 'from' and 'to' must lie in the range of '%s', which is %g to %g",
      variable.name, range.min, range.max)
  end
  return inputs.with(variable, {min = from, max = to}), from, to
end

local function share_of_top(points)
  local top = LEAST_TOP
  for _, point in ipairs(points) do top = math.max(top, point.p) end
  return SHARE_OF_TOP * top
end

local function fragility(problem, options, tolerance)
  local variable, from, to = range_of(problem, options)
  local space = designs.new(problem:with{design = {variable}})
  local study <close> = space:open(options, "brink.curve", "fragility")
  local found = trace.run(study, {from = from, to = to, padding = DEFAULT_TOLERANCE, least_p = share_of_top,
    set = function(query, at) space:set(query, {(at - from) / (to - from)}) end},
    tolerance, space:placer(study))
  return as_curve(study:finish(problem, found.checked, found:excess(found.widest),
    advice_on(found, variable)), found, options.over)
end

local option_types = arguments.merge(learning.option_types, {from = "real", to = "real", over = "string"})

---@param problem brink.Problem
---@param options table `from` and `to`, or `over`; and the run options
---@return brink.Curve
function module.curve(problem, options)
  problems.check_random(problem, "brink.curve")
  options = arguments.options(options, option_types, "brink.curve")
  if not options.over and not (options.from and options.to) or options.from
    and options.from == options.to then
    arguments.fail("brink.curve needs two different bounds, 'from' and 'to', or a design variable as 'over'")
  end
  return (options.over and fragility or exceedance)(problem, options, options.tolerance or DEFAULT_TOLERANCE)
end

return module
