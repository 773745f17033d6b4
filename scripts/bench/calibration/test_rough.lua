-- Rough families that only the test half has. Never set a constant, or choose a design, by them.
local brink = require "brink"
local embedding = require "calibration.embedding"
local maths = require "calibration.maths"

local beta, between, expectation, tail = maths.beta, maths.between, maths.expectation, maths.tail
local exp, floor, log, max, min, random = math.exp, math.floor, math.log, math.max, math.min, math.random

local families = {}

-- The least head in a tree of pipes: a trunk, and branches of two pipes each, at the worst of some hours.
function families.worst_node(p)
  local nodes, trunk, rise = random(4, 7), between(0.1, 0.2), between(0.15, 0.4)
  local inputs, size, spread = {brink.normal{"demand", mean = 0, sd = 1}}, {}, {}
  for k = 1, nodes do size[k], spread[k] = between(0.7, 1), between(0.25, 0.4) end
  for k = 1, 2 * nodes do inputs[k + 1] = brink.normal{"pipe" .. k, mean = 0, sd = 1} end
  local function shared_loss(z) return max(exp(trunk * z), 1 + rise * (z - 1), 0.9 - 0.05 * z) end
  local function probability(head)
    return expectation(function(z)
      local room, failing = head - shared_loss(z), 0
      if room <= 0 then return 1 end
      for k = 1, nodes do failing = maths.union(failing, tail(log(room / size[k]) / spread[k])) end
      return failing
    end, 300)
  end
  local head = maths.solve(probability, p, 1, 12)
  return {inputs = inputs, event = brink.at_most(0), reference = probability(head), model = function(x)
    local least = math.huge
    for k = 1, nodes do
      least = min(least, -size[k] * exp(spread[k] * (0.8 * x[2 * k] + 0.6 * x[2 * k + 1])))
    end
    return head - shared_loss(x[1]) + least
  end}
end

-- The b for which z1 + the terms of the other variables pass it with about the probability p.
local function sum_of(terms, p)
  local probability = maths.tail_of_sum(terms, beta(p))
  local b = 0
  while probability(b) > p do b = b + 0.02 end
  return probability(b), function(z)
    local margin = b - z[1]
    for k, term in ipairs(terms) do margin = margin - term(z[k + 1]) end
    return margin
  end
end

-- Heaters switch at uneven thresholds. Each changes the level and the slope a little.
function families.thermostat(p)
  local terms = {}
  for k = 1, 2 do
    local slope, switches = between(0.3, 0.9), {}
    for i = 1, random(2, 5) do
      switches[i] = {at = 0.05 * random(-20, 60), jump = between(-0.2, 0.2), bend = between(-0.1, 0.1)}
    end
    terms[k] = function(z)
      local sum = slope * z
      for _, s in ipairs(switches) do sum = sum + (z > s.at and s.jump + s.bend * (z - s.at) or 0) end
      return sum
    end
  end
  local reference, margin = sum_of(terms, p)
  return embedding.embed{variables = 3, dim = random(3, 10), reference = reference, g = margin}
end

-- Two weirs, which spill into one basin.
function families.two_spills(p)
  local reach, ratio = maths.log_between(0.2, 0.8), between(0.5, 2)
  local first = beta(between(0.5, 0.8) * p) - reach
  local second = beta(between(0.2, 0.5) * p) - reach / ratio
  local both = maths.integral(function(z)
    return tail(first + reach - ratio * (z - second)) * maths.density(z)
  end, second, second + reach / ratio, 200)
  return embedding.embed{variables = 2, dim = random(3, 7),
    reference = tail(-second) * tail(first + reach) + both + tail(second + reach / ratio),
    g = function(z) return 1 - (max(0, z[1] - first) + ratio * max(0, z[2] - second)) / reach end}
end

-- A stress that is printed to three significant digits, or to two. The limit lies between two of them.
function families.significant_digits(p)
  local digits, rate, terms = random(2, 3), between(0.1, 0.3), {}
  for k = 1, random(2, 5) do
    local slope, knee = between(0.2, 0.6), between(0, 2)
    terms[k] = function(z) return slope * (z + 0.3 * math.sqrt((z - knee) ^ 2 + 1)) end
  end
  local reference, margin = sum_of(terms, p)
  local inputs, variables = embedding.inputs{variables = #terms + 1, dim = random(4, 10)}
  local limit = (random(30, 80) * 10 ^ (digits - 2) + 0.5) / 10 ^ (digits - 2)
  return {inputs = inputs, event = brink.at_least(limit), reference = reference, model = function(x)
    local stress = limit * exp(-rate * margin(variables(x)))
    local unit = 10 ^ (floor(log(stress, 10)) - digits + 1)
    return unit * floor(stress / unit + 0.5)
  end}
end

-- A delay that is set by a temperature, a pressure that interacts with it, and 28 rate constants.
function families.rate_constants(p)
  local coupling, weight, squares = between(0.03, 0.12), {}, 0
  local inputs = {brink.normal{"T", mean = 0, sd = 1}, brink.normal{"p", mean = 0, sd = 1}}
  for k = 3, 30 do
    inputs[k] = brink.lognormal{"k" .. k, mu = 0, sigma = 0.15}
    weight[k] = (random(2) * 2 - 3) * (k < 7 and between(0.2, 0.6) or maths.log_between(1e-3, 0.08))
    squares = squares + weight[k] ^ 2
  end
  local function probability(b)
    return expectation(function(z)
      return tail((b - z - 0.04 * z * z) / math.sqrt(squares + (0.4 + coupling * z) ^ 2))
    end, 400)
  end
  local b = maths.solve(probability, p, 0, 12)
  return {inputs = inputs, event = brink.at_least(3), reference = probability(b), model = function(x)
    local sum = x[1] + 0.04 * x[1] ^ 2 + (0.4 + coupling * x[1]) * x[2] - b
    for k = 3, 30 do sum = sum + weight[k] * log(x[k]) / 0.15 end
    return 0.2 + 2.8 * exp(0.5 * sum) / (0.9 + 0.1 * exp(0.3 * sum))
  end}
end

return families
