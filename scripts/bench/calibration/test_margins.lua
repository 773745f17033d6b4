-- Margins as in tuning_margins.lua that only the test half has. Never set a constant, or choose a
-- design, by them.
local maths = require "calibration.maths"

local beta, between, tail = maths.beta, maths.between, maths.tail
local max, min, random, union = math.max, math.min, math.random, maths.union

local families = {}

-- Two load paths must both fail.
function families.redundant(p)
  local split, ratio = between(0.3, 0.7), maths.log_between(0.3, 3)
  local first, second = beta(p ^ split), beta(p ^ (1 - split))
  return {variables = 2, moved = 2, dim = random(2, 7),
    g = function(z) return max(first - z[1], ratio * (second - z[2])) end,
    probability = function(level, s)
      return tail(first + s[1] - level) * tail(second + s[2] - level / ratio)
    end}
end

-- Two lesser modes, of which one is steep and the other collapses.
function families.three_modes(p)
  local steepness = between(2, 5)
  local first, second, third = beta(between(0.3, 0.5) * p), beta(between(0.2, 0.4) * p),
    beta(between(0.15, 0.3) * p)
  return {variables = 3, moved = 3, dim = random(3, 7),
    g = function(z)
      if z[3] > third then return -4 - 0.2 * z[1] ^ 2 end
      return min(first - z[1], steepness * (second - z[2]))
    end,
    probability = function(level, s)
      return union(tail(first + s[1] - level), tail(second + s[2] - level / steepness), tail(third + s[3]))
    end}
end

-- The solver gives no value in a region that is known to be safe, and that cuts into the event.
function families.cut_off(p)
  local edge = between(0.5, 1.5)
  local b = beta(p / tail(-edge))
  return {variables = 2, moved = 1, dim = random(2, 5), on_error = "safe",
    g = function(z) return z[2] > edge and 0 / 0 or b - z[1] end,
    probability = function(level, s) return tail(b + s[1] - level) * tail(-edge) end}
end

-- A sensor saturates on both sides of the boundary.
function families.saturated(p)
  local b, top, bottom = beta(p), between(1, 2.5), between(0.3, 1)
  return {variables = 1, moved = 1, dim = random(2, 6), plateau = top,
    g = function(z) return max(-bottom, min(b - z[1], top)) end,
    probability = function(level, s) return tail(b + s[1] - level) end}
end

-- A gap closes, after which a second variable loads the part too.
function families.contact(p)
  local gap, stiffness = between(0.5, 2.5), between(0.5, 2)
  local function beyond(b)
    return tail(-gap) * tail(b) + maths.integral(function(z)
      return tail(b - stiffness * (z - gap)) * maths.density(z)
    end, gap, 10, 300)
  end
  local b = maths.solve(beyond, p, -5, 20)
  return {variables = 2, moved = 1, dim = random(2, 7),
    g = function(z) return b - z[1] - stiffness * max(0, z[2] - gap) end,
    probability = function(level, s) return beyond(b + s[1] - level) end}
end

return families
