-- The arithmetic behind the references. It uses nothing of brink, so that they are independent.
local maths = {}

local exp, log, sqrt, pi = math.exp, math.log, math.sqrt, math.pi

function maths.density(z)
  return exp(-z * z / 2) / sqrt(2 * pi)
end

-- P(Z > z) for a standard normal Z: a series near the centre, and Laplace's fraction in the tail.
function maths.tail(z)
  if z < 0 then return 1 - maths.tail(-z) end
  if z > 40 then return 0 end
  if z < 3 then
    local term, sum = z, z
    for k = 1, 40 do
      term = term * z * z / (2 * k + 1)
      sum = sum + term
    end
    return 0.5 - maths.density(z) * sum
  end
  local fraction = z
  for k = 50, 1, -1 do fraction = z + k / fraction end
  return maths.density(z) / fraction
end

-- The z with tail(z) = p, by Newton's method on the logarithm.
function maths.beta(p)
  if p > 0.5 then return -maths.beta(1 - p) end
  p = math.max(p, 1e-300)
  local z = sqrt(-2 * log(2 * p))
  for _ = 1, 20 do
    local tail = maths.tail(z)
    local step = log(tail / p) * tail / maths.density(z)
    z = z + step
    if math.abs(step) < 1e-13 then break end
  end
  return z
end

-- The integral of f over [a, b], by Simpson's rule.
function maths.integral(f, a, b, steps)
  steps = steps or 2000
  local step, sum = (b - a) / steps, f(a) + f(b)
  for i = 1, steps - 1 do sum = sum + (i % 2 == 1 and 4 or 2) * f(a + i * step) end
  return sum * step / 3
end

-- E f(Z) for a standard normal Z.
function maths.expectation(f, steps)
  return maths.integral(function(z) return f(z) * maths.density(z) end, -9, 9, steps)
end

-- The t in [low, high] at which a monotone probability(t) is p.
function maths.solve(probability, p, low, high)
  local falling = probability(low) > probability(high)
  for _ = 1, 24 do
    local middle = (low + high) / 2
    if (probability(middle) > p) == falling then low = middle else high = middle end
  end
  return (low + high) / 2
end

-- The probability that any of some independent events occurs.
function maths.union(...)
  local either = 0
  for _, p in ipairs{...} do either = either + p - either * p end
  return either
end

-- Draws, which follow math.randomseed.

function maths.between(low, high)
  return low + (high - low) * math.random()
end

function maths.log_between(low, high)
  return exp(maths.between(log(low), log(high)))
end

function maths.normal()
  return sqrt(-2 * log(1 - math.random())) * math.cos(2 * pi * math.random())
end

return maths
