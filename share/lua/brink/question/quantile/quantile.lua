-- brink.quantile: the bound at which the event has a given probability.
local answer = require "brink.question.answer"
local arguments = require "brink.base.arguments"
local bounds = require "brink.question.bounds"
local ends = require "brink.question.quantile.ends"
local problems = require "brink.problem.problem"

local module = {}

-- The bound is chosen anew after this share of the runs so far, and never after fewer than STEP.
local GROWTH, STEP = 0.5, 4
-- A study speaks for the quantile if its P is within this factor of the one that was asked for.
local NEAR = 1.5
local MOST_ROUNDS = 30
-- An interval that its tests widen by this factor gets a warning.
local MUCH_WIDER = 10

---@class brink.Quantile: brink.Answer
---@field p number
---@field value number
---@field low number
---@field high number the 95% interval
---@field curve {bound: number[], p: number[]} the surrogate's tail round the answer
local Quantile = answer.class("brink.Quantile", {
  fields = "p value low high",
  words = function(r, add)
    add("95% interval", ("%.5g to %.5g"):format(r.low, r.high))
    return ("P(Q %s %.5g) = %g"):format(r._sign > 0 and ">=" or "<=", r.value, r.p)
  end,
  draw = function(r, document)
    local plot = require("brink.report.plot.figure").new{title = "The tail of Q", x = {label = "bound"},
      y = {label = "probability of the event", log = true}}
    plot:line{x = r.curve.bound, y = r.curve.p, label = "surrogate"}
    if r.high - r.low < math.huge then plot:span{from = r.low, to = r.high, label = "95% interval"} end
    plot:points{x = {r.value}, y = {r.p}, label = "quantile"}
    document:figure("quantile", plot,
      "The runs were chosen for the quantile: away from it the curve is rough.")
  end,
})

local function is_near(found, p)
  if p > 0.5 then return is_near(1 - found, 1 - p) end
  return found <= NEAR * p and found >= p / NEAR
end

-- The study's interval for P becomes one for the bound along the surrogate's own tail.
local function read_off(studies, outcome, p)
  local quantile, own = studies:quantiles(p)
  local function at(found)
    if p > 0.5 then return quantile(1 - (1 - p) * (1 - own) / (1 - found)) end
    return quantile(p * own / found)
  end
  if not (is_near(outcome.p, p) and own > 0 and own < 1) then
    return quantile(p), -math.huge, math.huge, quantile
  end
  local a, b = at(outcome.low), at(outcome.high)
  return at(outcome.p), math.min(a, b), math.max(a, b), quantile
end

-- The values of Q on either side of a bound, among the runs.
local function neighbours(studies, bound)
  local below, above = -math.huge, math.huge
  for i, x in ipairs(studies.data.x) do
    local output = studies.data.value[i]
    local value = output == output and problems.values(studies.last, x, output)[1] or bound
    if value < bound then below = math.max(below, value) end
    if value > bound then above = math.min(above, value) end
  end
  return below, above
end

-- Puts what was read off the tail to the whole surrogate. The last result is false if P may never be p.
local function confirm(studies, p, value, low, high, warnings)
  local again, width = studies:estimate(value, 0), high - low
  local reached = is_near(math.max(again.low, math.min(p, again.high)), p)
  if not reached then
    low, high = neighbours(studies, value)
    warnings[#warnings + 1] = ("P jumps near the bound, where it is %.2g: Q may take only certain values")
      :format(again.p)
  end
  value, low, high = ends.test(studies, p, {bound = value, outcome = again}, low, high)
  if reached and high - low > MUCH_WIDER * width then
    warnings[#warnings + 1] = "P may stay near p over a wide range of bounds, as it does across a jump of Q"
  end
  studies:estimate(value, 0) -- the result's surrogate is that of its bound
  return value, low, high, reached and high - low < math.huge
end

---Finds the bound of the problem's event that is passed with probability `p`.
---@param problem brink.Problem whose event says which tail is meant
---@param options table `p`, and the run options; `tolerance` is that of P at the bound
---@return brink.Quantile
function module.quantile(problem, options)
  problems.check(problem, "brink.quantile")
  options = arguments.options(options, arguments.merge(bounds.option_types, {p = "real"}), "brink.quantile")
  local p = options.p
  if not p or p < 1e-15 or p > 1 - 1e-15 then
    arguments.fail("brink.quantile needs 'p', a probability strictly between 0 and 1")
  end
  local studies = bounds.new(problem, options, "brink.quantile")
  local outcome = studies:estimate(studies.bound, (studies.method.start or 0) + STEP)
  local value, low, high, quantile = read_off(studies, outcome, p)
  for _ = 1, MOST_ROUNDS do
    local near, spent = low > -math.huge or high < math.huge, studies.left == 0
    if near and (outcome.stop ~= "budget" or spent) then break end
    local runs = math.max(STEP, options.jobs or 1, math.ceil(GROWTH * studies.calls))
    outcome = studies:estimate(value, not (near and outcome.high < 4 * outcome.low) and runs or nil)
    value, low, high, quantile = read_off(studies, outcome, p)
    if spent then break end
  end
  local found = high - low < math.huge
  if found then value, low, high, found = confirm(studies, p, value, low, high, outcome.warnings) end
  local result = studies:finish(not found and outcome.converged and "stalled" or outcome.stop,
    outcome.warnings)
  result.p, result.value, result.low, result.high, result._sign = p, value, low, high, studies.sign
  result.curve = {bound = {}, p = {}}
  for i = 1, 13 do
    result.curve.p[i] = 1 / (1 + (1 - p) / p * 10 ^ ((i - 9) / 4))
    result.curve.bound[i] = quantile(result.curve.p[i])
  end
  return setmetatable(result, Quantile)
end

return module
