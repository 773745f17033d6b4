-- Time histories under a random load, with every step an output. Never set a constant, or choose a
-- design, by them. References are independent Monte Carlo of 10^7 points, with an error of 1%.
local brink = require "brink"

local abs, cos, max, sin = math.abs, math.cos, math.max, math.sin

local function standard_normals(count, last)
  local inputs = {}
  for k = 1, count do inputs[k] = brink.normal{"u" .. k, mean = 0, sd = 1} end
  inputs[count + 1] = last
  return inputs
end

-- The first inputs are the cosines' amplitudes, and the next the sines'.
local function load_at(x, time, count, lowest, spacing)
  local sum = 0
  for j = 1, count do
    local angle = (lowest + spacing * (j - 1)) * time
    sum = sum + x[j] * cos(angle) + x[count + j] * sin(angle)
  end
  return sum
end

-- A body on a stiffening mooring, under the inertia and drag of waves.
local function mooring(x)
  local offsets, offset, speed = {}, 0, 0
  for i = 1, 80 do
    local wave = 0.35 * load_at(x, 0.1 * i, 8, 0.6, 0.2)
    speed = speed + 0.1 * (wave + 0.2 * wave * abs(wave) - 0.2 * speed - offset - 0.3 * offset ^ 3)
    offset = offset + 0.1 * speed
    offsets[i] = offset
  end
  return offsets
end

-- Newmark's block, which slides whenever the ground's acceleration passes its friction.
local function sliding_block(x)
  local slips, slip, speed = {}, 0, 0
  for i = 1, 60 do
    local ground = 0.5 * sin(math.pi * i / 60) * load_at(x, 0.05 * i, 6, 2, 2)
    speed = max(0, speed + 0.05 * (ground - x.friction))
    slip = slip + 0.05 * speed
    slips[i] = slip
  end
  return slips
end

return {
  {name = "mooring", reference = 1.320e-3, inputs = standard_normals(16), model = mooring,
    event = brink.anywhere(brink.at_least(4.4))},
  {name = "sliding_block", reference = 9.54e-4, model = sliding_block,
    inputs = standard_normals(12, brink.lognormal{"friction", mean = 1, cov = 0.15}),
    event = brink.anywhere(brink.at_least(0.72))},
}
