-- Families that only the test half has. Never set a constant, or choose a design, by them.
local brink = require "brink"
local embed = require("calibration.embedding").embed
local maths = require "calibration.maths"

local beta, between, expectation, tail = maths.beta, maths.between, maths.expectation, maths.tail
local exp, max, min, random, sqrt = math.exp, math.max, math.min, math.random, math.sqrt

local families = {}

-- A displacement may be too large in either direction.
function families.two_sided(p)
  local share, stiffness = between(0.3, 0.7), between(1, 4)
  local upper, lower = beta(share * p), beta((1 - share) * p)
  return embed{variables = 1, dim = random(2, 10), reference = tail(upper) + tail(lower),
    g = function(z) return min(upper - z[1], stiffness * (lower + z[1])) end}
end

-- Two load paths must both fail.
function families.redundant(p)
  local split, ratio = between(0.3, 0.7), maths.log_between(0.3, 3)
  local first, second = beta(p ^ split), beta(p ^ (1 - split))
  return embed{variables = 2, dim = random(2, 8), reference = tail(first) * tail(second),
    g = function(z) return max(first - z[1], ratio * (second - z[2])) end}
end

-- The event is a disc, with safe inputs beyond it.
function families.island(p)
  local radius = between(0.6, 1.5)
  local function probability(distance)
    return maths.integral(function(angle)
      local across, along = radius * math.sin(angle), radius * math.cos(angle)
      return maths.density(across) * (tail(distance - along) - tail(distance + along)) * along
    end, -math.pi / 2, math.pi / 2, 200)
  end
  local distance = maths.solve(probability, p, 0, 9)
  return embed{variables = 2, dim = random(2, 5), reference = probability(distance),
    g = function(z) return sqrt((z[1] - distance) ^ 2 + z[2] ^ 2 + 1) - sqrt(radius ^ 2 + 1) end}
end

-- The solver prints few digits, so that the margin is a staircase.
function families.rounded(p)
  local step, b = maths.log_between(0.005, 0.1), beta(p)
  return embed{variables = 1, dim = random(2, 8), reference = tail(b),
    g = function(z) return step * (math.ceil((b - z[1]) / step) - 0.5) end}
end

-- Two lesser modes, of which one is steep and curved and the other jumps.
function families.three_modes(p)
  local steepness, curvature = between(2, 6), between(0, 0.1)
  local first, third = beta(between(0.2, 0.5) * p), beta(between(0.15, 0.4) * p)
  local function curved(b) return expectation(function(z) return tail(b + curvature * z * z) end, 400) end
  local second = maths.solve(curved, between(0.2, 0.5) * p, -5, 15)
  return embed{variables = 4, dim = random(4, 10),
    reference = maths.union(tail(first), curved(second), tail(third)), g = function(z)
      if z[4] > third then return -3 - 0.2 * z[1] ^ 2 end
      return min(first - z[1], steepness * (second + curvature * z[3] ^ 2 - z[2]))
    end}
end

function families.wavy(p)
  local height, frequency, phase = between(0.2, 0.6), between(1, 2.5), between(0, 6.28)
  local function bend(z) return height * math.sin(frequency * z + phase) end
  local function probability(b) return expectation(function(z) return tail(b + bend(z)) end, 600) end
  local b = maths.solve(probability, p, -5, 15)
  return embed{variables = 2, dim = random(2, 4), reference = probability(b),
    g = function(z) return b + bend(z[2]) - z[1] end}
end

-- A gap closes, after which a second variable loads the part too.
function families.contact(p)
  local gap, stiffness = between(0.5, 2.5), between(0.5, 2)
  local function probability(b)
    local closed = maths.integral(function(z)
      return tail(b - stiffness * (z - gap)) * maths.density(z)
    end, gap, 10, 400)
    return tail(-gap) * tail(b) + closed
  end
  local b = maths.solve(probability, p, -5, 20)
  return embed{variables = 2, dim = random(2, 8), reference = probability(b),
    g = function(z) return b - z[1] - stiffness * max(0, z[2] - gap) end}
end

-- The solver gives no value in a region that is known to be safe, and that cuts into the event.
function families.cut_off(p)
  local edge = between(0, 1.5)
  local b = beta(p / tail(-edge))
  return embed{variables = 2, dim = random(2, 5), on_error = "safe", reference = tail(b) * tail(-edge),
    g = function(z) return z[2] > edge and 0 / 0 or b - z[1] end}
end

-- Damage adds up over many exponential loads, and so follows Erlang's law.
function families.damage_sum(p)
  local count, inputs, mean = math.floor(maths.log_between(5, 61)), {}, {}
  local function probability(limit)
    local term, sum = exp(-limit), 0
    for k = 1, count do sum, term = sum + term, term * limit / k end
    return sum
  end
  local limit = maths.solve(probability, p, 0, 200)
  for k = 1, count do
    mean[k] = maths.log_between(0.1, 100)
    inputs[k] = brink.exponential{"load" .. k, mean = mean[k]}
  end
  return {inputs = inputs, event = brink.at_most(1), reference = probability(limit),
    model = function(x)
      local damage = 0
      for k = 1, count do damage = damage + x[k] / mean[k] end
      return limit / damage
    end}
end

-- The worst use of the capacity of many members, each a strength times an area, under one load.
function families.many_members(p)
  local count, inputs, share = random(5, 9), {}, {}
  local strength, area, load = between(0.06, 0.14), between(0.02, 0.05), between(0.05, 0.15)
  local sigma = sqrt(math.log((1 + strength ^ 2) * (1 + area ^ 2)))
  for k = 1, count do
    share[k] = between(0.85, 1)
    inputs[k] = brink.lognormal{"strength" .. k, mean = 1, cov = strength}
    inputs[count + k] = brink.lognormal{"area" .. k, mean = 1, cov = area}
  end
  inputs[2 * count + 1] = brink.normal{"load", mean = 1, sd = load}
  local function probability(limit)
    return expectation(function(z)
      local failing = 0
      for k = 1, count do
        local needed = share[k] * max(1 + load * z, 1e-9) / limit
        failing = maths.union(failing, tail(-math.log(needed) / sigma - sigma / 2))
      end
      return failing
    end, 400)
  end
  local limit = maths.solve(probability, p, 1, 8)
  return {inputs = inputs, event = brink.at_least(limit), reference = probability(limit),
    model = function(x)
      local worst = -math.huge
      for k = 1, count do worst = max(worst, share[k] * x.load / (x[k] * x[count + k])) end
      return worst
    end}
end

-- Many modes of like size and unlike steepness, in directions off the axes.
function families.many_modes(p)
  local count, distance, steepness, exact = random(4, 7), {}, {}, 0
  for k = 1, count do
    distance[k], steepness[k] = beta(between(0.5, 1.5) * p / count), between(1, 2)
    exact = maths.union(exact, tail(distance[k]))
  end
  return embed{variables = count, dim = random(count, 9), reference = exact, g = function(z)
    local least = math.huge
    for k = 1, count do least = min(least, steepness[k] * (distance[k] - z[k])) end
    return least
  end}
end

-- Uniform tolerances stack up. The corner's volume follows by inclusion and exclusion.
function families.tolerance_stack(p)
  local count, inputs, width, total = random(3, 8), {}, {}, 0
  for k = 1, count do
    width[k] = between(0.5, 1.5)
    inputs[k], total = brink.uniform{"part" .. k, min = 10, max = 10 + width[k]}, total + width[k]
  end
  local function corner(room, k)
    if room <= 0 then return 0 end
    if k > count then return room ^ count end
    return (corner(room, k + 1) - corner(room - width[k], k + 1)) / (k * width[k])
  end
  local room = maths.solve(function(t) return corner(t, 1) end, p, 0, total)
  return {inputs = inputs, event = brink.at_least(sqrt(total - room)), reference = corner(room, 1),
    model = function(x)
      local sum = 0
      for k = 1, count do sum = sum + (x[k] - 10) end
      return sqrt(max(sum, 0))
    end}
end

return families
