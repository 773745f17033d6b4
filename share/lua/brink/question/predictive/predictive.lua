-- r.predictive: P averaged over what the measurements leave open about the fitted inputs, and its range.
local arguments = require "brink.base.arguments"
local laws = require "brink.problem.inputs.predictive"
local learning = require "brink.question.learning"
local spreads = require "brink.question.predictive.spread"
local statistics = require "brink.base.statistics"

local module = {}

---@class brink.Predictive
---@field p number P averaged over the laws that the measurements allow
---@field p_low number
---@field p_high number the surrogate's 95% interval for that average
---@field low number
---@field high number the 95% range of P over those laws, with the surrogate's error. `high` counts as the
---  event all that lies beyond the runs in a fitted input
---@field high_if_smooth number `high`, if Q goes on beyond the runs as the surrogate has it
---@field shares table<string, number>? each fitted input's part in the range
---@field measure string? the input with the greatest share

---What a question gives for a reading.
---@class brink.PredictiveView
---@field problem brink.Problem the user's
---@field predictive brink.Problem with the predictive laws
---@field dependent boolean? set here
---@field query userdata
---@field set_law fun(problem: brink.Problem): userdata gives the query that problem's law, and returns it
---@field names string[] of the numbers in a run, and in a point of such a law
---@field runs number[][]
---@field seed integer

local function dependent_input(problem)
  local joined = laws.joined(problem)
  for _, input in ipairs(laws.fitted(problem)) do
    if joined[input.name] then return input.name end
  end
end

---The problem that a study is to learn: with the option `predictive`, that with the predictive laws.
---@param problem brink.Problem
---@param options {predictive: boolean?, alpha: any}
---@param where string
---@return brink.Problem
function module.aim(problem, options, where)
  if not options.predictive then return problem end
  if not laws.fitted(problem)[1] then
    arguments.fail("%s: 'predictive' is about inputs from brink.fit_input, and this problem has none", where)
  end
  -- A mixture of joint laws has another copula than they have.
  if options.alpha and dependent_input(problem) then
    arguments.fail("%s: the predictive P cannot be held to 'alpha', since the fitted input '%s' is "
      .. "correlated or in a copula: leave out 'predictive', and compare r.predictive with the target", where,
      dependent_input(problem))
  end
  return laws.problem(problem)
end

local function odds(p) return p / (1 - p) end

local function of_odds(value) return value == math.huge and 1 or value / (1 + value) end

-- The logarithm of the ratio of two odds: infinite if only one is 0 or infinite.
local function apart(a, b) return a == b and 0 or math.abs(math.log(odds(a) / odds(b))) end

-- An end of the draws' range, moved outwards by an error that is independent of them. They add in
-- quadrature, in log odds.
local function widened(draws, share, median, error)
  local reached = statistics.quantile(draws, share)
  local own = apart(reached, median)
  if reached == 0 or reached == 1 or own == math.huge then return reached end
  return of_odds(odds(reached) * math.exp((share < 0.5 and -1 or 1) * (math.sqrt(own ^ 2 + error ^ 2) - own)))
end

-- A mixture of joint laws is not that of the marginals under the same copula. The draws' mean corrects the
-- reading of that, and brings its own sampling error.
local function under_dependence(reading, spread)
  local mean = statistics.mean(spread.p)
  if mean == 0 or mean == 1 then return {p = mean, low = 0, high = 1} end
  local factor = odds(mean) / odds(spread.marginal)
  local error = math.exp(1.96 * statistics.sd(spread.p) / math.sqrt(#spread.p) / (mean * (1 - mean)))
  return {p = of_odds(factor * odds(reading.p)), low = of_odds(factor / error * odds(reading.low)),
    high = of_odds(factor * error * odds(reading.high))}
end

---@param view brink.PredictiveView
---@param best {p: number, low: number, high: number} the reading under the best fits
---@param reading {p: number, low: number, high: number}? that under the predictive marginals, if it is known
---@return brink.Predictive
function module.read(view, best, reading)
  view.dependent = dependent_input(view.problem) ~= nil
  if not reading then
    view.set_law(view.predictive)
    reading = view.query:read(learning.TOLERANCE, 1)
  end
  local spread = spreads.of(view, reading.p > 0.5)
  if view.dependent and spread.marginal > 0 and spread.marginal < 1 then
    reading = under_dependence(reading, spread)
  end
  local median = statistics.quantile(spread.p, 0.5)
  -- With no P by the surrogate's mean there is no ratio, and its bound stands alone.
  local above = reading.p > 0 and apart(reading.high, reading.p) or 0
  local found = {p = reading.p, p_low = reading.low, p_high = reading.high, shares = spread.shares,
    low = math.min(reading.low, widened(spread.p, 0.025, median, apart(best.low, best.p))),
    high_if_smooth = math.max(reading.high, widened(spread.p, 0.975, median, above))}
  found.high = math.max(found.high_if_smooth, widened(spread.most, 0.975, median, above))
  for _, name in ipairs(arguments.keys(found.shares or {})) do
    if not found.measure or found.shares[name] > found.shares[found.measure] then found.measure = name end
  end
  return found
end

return module
