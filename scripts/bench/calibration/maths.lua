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

-- P(Z + terms[1](Z1) + terms[2](Z2) + ... > b), as a function of b, for independent standard normals.
-- It inverts the Laplace transform along a line that suits tails about `sds` standard deviations out.
-- A term may jump at multiples of 0.05, which are the edges of its quadrature's cells.
function maths.tail_of_sum(terms, sds)
  local CELL, STEP, STEPS = 0.05, 0.2, 36
  local values, variance = {}, 1
  for k, term in ipairs(terms) do
    values[k] = {}
    for i = 1, 18 / CELL do values[k][i] = term(CELL * (i - 0.5) - 9) end
    variance = variance + ((term(3) - term(-3)) / 6) ^ 2
  end
  local tilt, size, phase = math.max(sds, 1.5) / sqrt(variance), {}, {}
  local step = STEP / sqrt(variance)
  for j = 0, math.ceil(STEPS * sqrt(variance)) do
    local t = j * step
    size[j] = exp((tilt ^ 2 - t ^ 2) / 2) / sqrt(tilt ^ 2 + t ^ 2)
    phase[j] = tilt * t - math.atan(t, tilt)
    for _, value in ipairs(values) do
      local real, imaginary = 0, 0
      for i, h in ipairs(value) do
        local weight = CELL * exp(tilt * h - (CELL * (i - 0.5) - 9) ^ 2 / 2) / sqrt(2 * pi)
        real, imaginary = real + weight * math.cos(t * h), imaginary + weight * math.sin(t * h)
      end
      size[j], phase[j] = size[j] * sqrt(real ^ 2 + imaginary ^ 2), phase[j] + math.atan(imaginary, real)
    end
  end
  return function(b)
    local sum = -size[0] / 2
    for j = 0, #size do sum = sum + size[j] * math.cos(phase[j] - j * step * b) end
    return sum * step * exp(-tilt * b) / pi
  end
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
