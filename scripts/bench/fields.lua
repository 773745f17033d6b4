-- What the terms that a random field leaves out do to P, and what keeping them costs in runs.
-- Usage: brink run scripts/bench/fields.lua [SEEDS]
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local maths = require "calibration.maths"
local markdown = require "markdown"
local statistics = require "brink.base.statistics"

local SEEDS, POINTS, LENGTH, P = tonumber(arg[1]) or 5, 21, 0.25, 1e-4

local points, mean, difference = {}, {}, {}
for i = 1, POINTS do
  points[i], mean[i], difference[i] = (i - 1) / (POINTS - 1), 1 / POINTS, ({[10] = 1, [12] = -1})[i] or 0
end

-- A weighted sum of a standard normal field is normal, so its bound for P is known.
local function problem_of(weights, variance)
  local square = 0
  for i, a in ipairs(points) do
    for j, b in ipairs(points) do
      square = square + weights[i] * weights[j] * math.exp(-((a - b) / LENGTH) ^ 2)
    end
  end
  local field = brink.field{"f", points = points, length = LENGTH, variance = variance,
    marginal = {"normal", mean = 0, sd = 1}}
  return brink.problem{inputs = {field}, event = brink.at_least(maths.beta(P) * math.sqrt(square)),
    model = function(x)
      local sum = 0
      for i, weight in ipairs(weights) do sum = sum + weight * x.f[i] end
      return sum
    end}, #field.terms
end

markdown.header("Q | `variance` | terms | runs | P over the truth | the interval holds")
for _, case in ipairs{{"the mean", mean}, {"the mean", mean, 0.95}, {"a difference", difference},
                      {"a difference", difference, 0.95}} do
  local problem, terms = problem_of(case[2], case[3])
  local calls, ratios, holds = {}, {}, 0
  for i = 1, SEEDS do
    local r = brink.estimate(problem, {seed = 100 + i, quiet = true})
    calls[i], ratios[i], holds = r.calls, r.p / P, holds + (r.low <= P and P <= r.high and 1 or 0)
  end
  markdown.row("%s | %s | %d | %g | %.3g | %d of %d", case[1], case[3] or "the default", terms,
    statistics.quantile(calls, 0.5), statistics.quantile(ratios, 0.5), holds, SEEDS)
end
