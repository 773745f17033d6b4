-- The families on which the default method's constants are set. Each draws a case whose
-- probability is about p, and gives its exact value.
local brink = require "brink"
local embed = require("calibration.embedding").embed
local maths = require "calibration.maths"

local beta, between, expectation, tail = maths.beta, maths.between, maths.expectation, maths.tail
local exp, log, max, min, random, sqrt = math.exp, math.log, math.max, math.min, math.random, math.sqrt

local families = {}

-- The b for which z1 >= b + bend(z2) has probability p, and that probability exactly.
local function place_boundary(bend, p)
  local function probability(b) return expectation(function(z) return tail(b + bend(z)) end, 600) end
  local b = maths.solve(probability, p, -5, 15)
  return b, probability(b)
end

function families.curved(p)
  local curvature = between(-0.06, 0.25)
  local function bend(z) return curvature * z * z end
  local b, exact = place_boundary(bend, p)
  return embed{variables = 2, dim = random(2, 12), reference = exact,
    g = function(z) return b + bend(z[2]) - z[1] end}
end

-- A steep mode shows only near its own boundary.
function families.masked_mode(p)
  local share, steepness = between(0.3, 0.9), maths.log_between(2, 10)
  local first, second = beta((1 - share) * p), beta(share * p)
  return embed{variables = 2, dim = random(3, 12), reference = maths.union(tail(first), tail(second)),
    g = function(z) return min(first - z[1], steepness * (second - z[2])) end}
end

-- The amplitude of a forced oscillator, whose frequency ratio is exp(spread (z1 - distance)).
function families.narrow_peak(p)
  local spread, damping, load = between(0.06, 0.12), between(0.015, 0.04), between(0.1, 0.2)
  local limit = between(0.3, 0.5) / (2 * damping)
  local function gain(z, distance)
    local ratio = exp(spread * (z - distance))
    return 1 / sqrt((1 - ratio * ratio) ^ 2 + (2 * damping * ratio) ^ 2)
  end
  local function probability(distance)
    return expectation(function(z) return tail(log(limit / gain(z, distance)) / load) end, 1200)
  end
  local distance = maths.solve(probability, p, 0, 8)
  return embed{variables = 2, dim = random(2, 6), reference = probability(distance),
    g = function(z) return limit - exp(load * z[2]) * gain(z[1], distance) end}
end

-- Past a threshold of z2 the material is brittle, and the margin drops.
function families.brittle_tail(p)
  local share, weak = between(0.3, 0.95), between(-1, 1)
  local threshold, strong = beta(min(share * p / tail(weak), 0.5)), beta((1 - share) * p)
  return embed{variables = 2, dim = random(2, 9),
    reference = tail(threshold) * tail(weak) + tail(-threshold) * tail(strong),
    g = function(z) return (z[2] > threshold and weak or strong) - z[1] end}
end

-- The solver diverges in a region that counts as failure.
function families.diverging(p)
  local share, curvature = between(0.2, 0.9), between(0, 0.1)
  local function bend(z) return curvature * z * z end
  local edge, without_value = place_boundary(bend, share * p)
  local b = beta((1 - share) * p)
  return embed{variables = 3, dim = random(3, 6), on_error = "fail",
    reference = maths.union(without_value, tail(b)),
    g = function(z) return z[2] > edge + bend(z[3]) and 0 / 0 or b - z[1] end}
end

-- No damage at all below an endurance limit.
function families.plateau(p)
  local reach, power, scatter = between(0.8, 2), between(2, 4), between(0.1, 0.4)
  local function bend(z) return reach * exp(scatter * z / power) end
  local limit, exact = place_boundary(bend, p)
  return embed{variables = 2, dim = random(2, 6), reference = exact,
    g = function(z) return 1 - (max(0, z[1] - limit) / bend(z[2])) ^ power end}
end

-- The boundary is a jump, and the values on either side hardly point to it.
function families.snap(p)
  local curvature, slope = between(0, 0.15), between(0.05, 0.3)
  local function bend(z) return curvature * z * z end
  local b, exact = place_boundary(bend, p)
  return embed{variables = 2, dim = random(2, 5), reference = exact, g = function(z)
    local left = b + bend(z[2]) - z[1]
    return left > 0 and 1 + slope * left or -2 + slope * left / 2
  end}
end

-- A ripple far too fine to resolve acts as noise with the arcsine law.
function families.mesh_noise(p)
  local amplitude, b = maths.log_between(0.01, 0.08), beta(p)
  local exact = maths.integral(function(t) return tail(b + amplitude * math.sin(t)) end, 0, 2 * math.pi)
  return embed{variables = 2, dim = random(2, 6), reference = exact / (2 * math.pi),
    g = function(z) return b - z[1] + amplitude * math.sin(7919 * z[2] + 3571 * z[1]) end}
end

-- The least of several lognormal strengths, under a Gumbel load.
function families.weakest_member(p)
  local count, cov, ratio = random(2, 5), between(0.08, 0.15), {}
  local sigma, scale = sqrt(log(1 + cov * cov)), 0.1 * sqrt(6) / math.pi
  for k = 1, count do ratio[k] = between(1, 1.1) end
  local function probability(strength)
    return maths.integral(function(t)
      local load, failing = 1 + scale * (t - 0.5772156649015329), 0
      for k = 1, count do
        failing = maths.union(failing, tail(log(strength * ratio[k] / load) / sigma - sigma / 2))
      end
      return failing * exp(-t - exp(-t))
    end, -4, 40, 440)
  end
  local strength, inputs = maths.solve(probability, p, 1, 8), {}
  for k = 1, count do
    inputs[k] = brink.lognormal{"R" .. k, mean = strength * ratio[k], cov = cov}
  end
  inputs[count + 1] = brink.gumbel{"S", mean = 1, sd = 0.1}
  return {inputs = inputs, event = brink.at_most(0), reference = probability(strength),
    model = function(x) return min(table.unpack(x, 1, count)) - x.S end}
end

-- The least of many margins, each of an input or two of its own and a load that all share.
function families.series_system(p)
  local count, common, curvature = random(4, 10), between(0.3, 0.7), between(0, 0.05)
  local own, paired, offset, steepness = sqrt(1 - common ^ 2), random(2) == 1 and count < 8, {}, {}
  local inputs = {brink.normal{"load", mean = 0, sd = 1}}
  for k = 1, count do offset[k], steepness[k] = between(0, 0.4), between(1, 1.5) end
  for k = 1, paired and 2 * count or count do inputs[k + 1] = brink.normal{"u" .. k, mean = 0, sd = 1} end
  local function demand(z) return common * z + curvature * z * z end
  local function probability(b)
    return expectation(function(z)
      local failing = 0
      for k = 1, count do failing = maths.union(failing, tail((b + offset[k] - demand(z)) / own)) end
      return failing
    end, 400)
  end
  local b = maths.solve(probability, p, 0, 12)
  return {inputs = inputs, event = brink.at_most(0), reference = probability(b), model = function(x)
    local least = math.huge
    for k = 1, count do
      local strength = paired and 0.8 * x[k + 1] + 0.6 * x[count + k + 1] or x[k + 1]
      least = min(least, steepness[k] * (b + offset[k] + own * strength - demand(x[1])))
    end
    return least
  end}
end

function families.few_of_many(p)
  local curvature = between(-0.04, 0.1)
  local function bend(z) return curvature * z * z end
  local b, exact = place_boundary(bend, p)
  return embed{variables = 2, dim = math.floor(maths.log_between(20, 101)), active = random(3, 6),
    reference = exact, g = function(z) return b + bend(z[2]) - z[1] end}
end

return families
