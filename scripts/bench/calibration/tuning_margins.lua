-- The margins on which the questions other than estimate are tuned. Each has, for a P of about p:
--   g(z)                   a margin, or a list of them, of `variables` standard normal ones
--   probability(level, s)  the exact P(g <= level) when each z[i] is lowered by s[i]
--   moved                  how many of the first variables a design may lower
-- and perhaps `on_error`, `lost` (the run that gives no value) and `plateau` (the level of one).
local maths = require "calibration.maths"

local beta, between, expectation, tail = maths.beta, maths.between, maths.expectation, maths.tail
local max, min, random, union = math.max, math.min, math.random, maths.union

local families = {}

function families.curved(p)
  local curvature = between(-0.06, 0.25)
  local function beyond(b) return expectation(function(z) return tail(b + curvature * z * z) end, 300) end
  local b = maths.solve(beyond, p, -5, 15)
  return {variables = 2, moved = 1, dim = random(2, 8),
    g = function(z) return b + curvature * z[2] ^ 2 - z[1] end,
    probability = function(level, s) return beyond(b + s[1] - level) end}
end

-- One of the first runs gives no value, as when a licence is busy.
function families.lost_run(p)
  local case = families.curved(p)
  case.on_error, case.lost = "skip", random(2, 14)
  return case
end

-- A steep mode shows only near its own boundary.
function families.masked_mode(p)
  local share, steepness = between(0.3, 0.7), maths.log_between(2, 8)
  local first, second = beta((1 - share) * p), beta(share * p)
  return {variables = 2, moved = 2, dim = random(3, 8),
    g = function(z) return min(first - z[1], steepness * (second - z[2])) end,
    probability = function(level, s)
      return union(tail(first + s[1] - level), tail(second + s[2] - level / steepness))
    end}
end

-- Past a threshold of z2 the material is brittle, and the margin drops.
function families.brittle_tail(p)
  local share, weak = between(0.3, 0.8), between(-1, 1)
  local threshold, strong = beta(min(share * p / tail(weak), 0.5)), beta((1 - share) * p)
  return {variables = 2, moved = 2, dim = random(2, 7),
    g = function(z) return (z[2] > threshold and weak or strong) - z[1] end,
    probability = function(level, s)
      local brittle = tail(threshold + s[2])
      return brittle * tail(weak + s[1] - level) + (1 - brittle) * tail(strong + s[1] - level)
    end}
end

-- The flooded volume of two sewers, which is 0 in most storms.
function families.flooding(p)
  local share, allowed = between(0.3, 0.7), between(0.1, 1.2)
  local first, second = beta(share * p) - allowed, beta((1 - share) * p) - allowed
  return {variables = 2, moved = 2, dim = random(2, 6), plateau = allowed,
    g = function(z) return allowed - max(0, z[1] - first) - max(0, z[2] - second) end,
    probability = function(level, s)
      local volume, a, b = allowed - level, first + s[1], second + s[2]
      if volume <= 0 then return 1 end
      return tail(a + volume) + tail(-a) * tail(b + volume)
        + maths.integral(function(v) return maths.density(a + v) * tail(b + volume - v) end, 0, volume, 40)
    end}
end

-- The solver diverges in a region that counts as failure.
function families.diverging(p)
  local share = between(0.2, 0.7)
  local edge, b = beta(share * p), beta((1 - share) * p)
  return {variables = 2, moved = 2, dim = random(2, 6), on_error = "fail",
    g = function(z) return z[2] > edge and 0 / 0 or b - z[1] end,
    probability = function(level, s) return union(tail(edge + s[2]), tail(b + s[1] - level)) end}
end

-- Each output is a mode of its own.
function families.many_outputs(p)
  local count, distance, steepness = random(3, 6), {}, {}
  for k = 1, count do distance[k], steepness[k] = beta(between(0.5, 1.5) * p / count), between(1, 2) end
  return {variables = count, moved = count, dim = random(count, 8), outputs = count,
    g = function(z)
      local margins = {}
      for k = 1, count do margins[k] = steepness[k] * (distance[k] - z[k]) end
      return margins
    end,
    probability = function(level, s)
      local any = 0
      for k = 1, count do any = union(any, tail(distance[k] + s[k] - level / steepness[k])) end
      return any
    end}
end

return families
