-- Tuning families whose output is as rough as a real solver's. Each draws a case whose probability
-- is about p, and gives its exact value.
local brink = require "brink"
local embedding = require "calibration.embedding"
local maths = require "calibration.maths"

local beta, between, tail = maths.beta, maths.between, maths.tail
local exp, floor, log, max, min, random = math.exp, math.floor, math.log, math.max, math.min, math.random

local families = {}

-- The least pressure over the places of a network and the hours of a day. Each place loses head in a
-- pipe of its own, and the demand of each hour mixes a level and a swing.
function families.worst_place_and_hour(p)
  local places, hours, level = random(4, 10), {}, between(0.04, 0.08)
  local inputs, loss, spread = {}, {}, {}
  for t = 1, 24 do hours[t] = {-0.15 * random(), 0.08 * math.cos(math.pi * t / 12)} end
  for k = 1, places do loss[k], spread[k] = between(0.8, 1), between(0.1, 0.2) end
  for k = 1, places + 2 do inputs[k] = brink.normal{"u" .. k, mean = 0, sd = 1} end
  local function peak(swing)
    local most = -math.huge
    for _, hour in ipairs(hours) do most = max(most, hour[1] + hour[2] * swing) end
    return most
  end
  local function probability(limit, steps)
    return maths.expectation(function(swing)
      local room = log(limit) - peak(swing)
      return maths.expectation(function(z)
        local failing = 0
        for k = 1, places do
          failing = maths.union(failing, tail((room - level * z - log(loss[k])) / spread[k]))
        end
        return failing
      end, 36)
    end, steps)
  end
  local limit = exp(0.17 * beta(p / 2))
  return {inputs = inputs, event = brink.at_most(0), reference = probability(limit, 180),
    model = function(x)
      local demand, least = level * x[1] + peak(x[2]), math.huge
      for k = 1, places do least = min(least, limit - loss[k] * exp(demand + spread[k] * x[k + 2])) end
      return least
    end}
end

-- The margin b - z1 - the sum of terms of the other variables, and its b for a probability of p.
local function sum_of(terms, p)
  local probability = maths.tail_of_sum(terms, beta(p))
  local b = 0
  while probability(b) > p do b = b + 0.02 end
  return probability, b, function(z)
    local margin = b - z[1]
    for k, term in ipairs(terms) do margin = margin - term(z[k + 1]) end
    return margin
  end
end

-- A control cuts in at regular levels, and each time takes back a part of the load.
function families.switching(p)
  local terms = {}
  for k = 1, random(1, 3) do
    local slope, period, jump = between(0.3, 0.8), 0.05 * random(12, 40), maths.log_between(0.04, 0.25)
    terms[k] = function(z) return slope * z - jump * floor(z / period) end
  end
  local probability, b, margin = sum_of(terms, p)
  return embedding.embed{variables = #terms + 1, dim = random(4, 9), reference = probability(b), g = margin}
end

local function curved_terms(count, slope_of)
  local terms = {}
  for k = 1, count do
    local slope = slope_of(k)
    local curvature = slope * between(-0.08, 0.08)
    terms[k] = function(z) return slope * z + curvature * z * z end
  end
  return terms
end

-- Nothing spills until the level is close to the one that spills too much.
function families.overflow(p)
  local reach, power = maths.log_between(0.15, 0.6), between(1, 2)
  local terms = curved_terms(random(2, 4), function() return between(0.2, 0.7) end)
  local probability, b, margin = sum_of(terms, p)
  return embedding.embed{variables = #terms + 1, dim = random(4, 8), reference = probability(b),
    g = function(z) return 1 - max(0, 1 - margin(z) / reach) ^ power end}
end

function families.few_digits(p)
  local step = maths.log_between(0.01, 0.15)
  local terms = curved_terms(random(2, 6), function() return between(0.2, 0.7) end)
  local probability, b, margin = sum_of(terms, p)
  return embedding.embed{variables = #terms + 1, dim = random(4, 10), reference = probability(b),
    g = function(z) return step * (math.ceil(margin(z) / step) - 0.5) end}
end

-- Thirty inputs of falling weight. The response steepens towards the event, and has an integrator's noise.
function families.few_of_thirty(p)
  local decay, steepening, noise = between(0.55, 0.8), between(0.3, 0.8), maths.log_between(1e-4, 3e-3)
  local terms = curved_terms(29, function(k) return max(0.7 * decay ^ (k - 1), 0.01) * between(0.5, 1) end)
  local probability, b, margin = sum_of(terms, p)
  local inputs = {}
  for k = 1, 30 do inputs[k] = brink.normal{"u" .. k, mean = 0, sd = 1} end
  return {inputs = inputs, event = brink.at_least(1), reference = probability(b), model = function(x)
    local demand = -margin(x) + noise * math.sin(7919 * x[1] + 3571 * x[2])
    return 0.1 + 0.9 * exp(steepening * (demand + 0.1 * (math.sqrt(demand ^ 2 + 1) - 1)))
  end}
end

return families
