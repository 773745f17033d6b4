-- brink.curve: P against the event's bound, or against a design variable.
local answer = require "brink.question.answer"
local arguments = require "brink.base.arguments"
local bounds = require "brink.question.bounds"
local core = require "brink.core"
local problems = require "brink.problem.problem"
local summary = require "brink.base.summary"

local module = {}

local DEFAULT_TOLERANCE = 0.2

---@class brink.Curve: brink.Answer
---@field over string? the design variable
---@field points {at: number, p: number, low: number, high: number}[] rising in `at`
local Curve = answer.class("brink.Curve", {
  fields = "over points",
  words = function(r, add)
    for i = 0, 4 do
      local point = r.points[1 + i * (#r.points - 1) // 4]
      add(("at %.4g"):format(point.at), ("%s (%s to %s)"):format(summary.probability(point.p),
        summary.probability(point.low), summary.probability(point.high)))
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
      x = {label = r.over or "bound"}, y = {label = "probability of the event", log = log, min = least}}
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
  local a, b = list[i - 1], list[i]
  local share = (t - a.at) / (b.at - a.at)
  -- In normal scores, along which such curves are nearly straight.
  local function between(field, extreme)
    local from, to = core.normal_score(a[field]), core.normal_score(b[field])
    if share == 0 or share == 1 then return (share == 0 and a or b)[field] end
    if math.abs(from) + math.abs(to) == math.huge then return extreme(a[field], b[field]) end
    return core.normal_below(from + share * (to - from))
  end
  return between("p", function(x, y) return x + share * (y - x) end), between("low", math.min),
    between("high", math.max)
end

local option_types = arguments.merge(bounds.option_types, {from = "real", to = "real", over = "string"})

---@param problem brink.Problem
---@param options table `from` and `to`, or `over`; and the run options
---@return brink.Curve
function module.curve(problem, options)
  problems.check(problem, "brink.curve")
  options = arguments.options(options, option_types, "brink.curve")
  if not options.over and not (options.from and options.to) or options.from
    and options.from == options.to then
    arguments.fail("brink.curve needs two different bounds, 'from' and 'to', or a design variable as 'over'")
  end
  local trace = options.over and require "brink.question.curve.fragility"
    or require "brink.question.curve.exceedance"
  return setmetatable(trace(problem, options, options.tolerance or DEFAULT_TOLERANCE), Curve)
end

return module
