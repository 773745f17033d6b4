-- Time histories under a random load, with every step an output. Never set a constant, or choose a
-- design, by them. References are independent Monte Carlo, with an error of about 1%.
local brink = require "brink"
local random_load = require "calibration.random_load"

local abs, max, sin = math.abs, math.max, math.sin

-- A body on a stiffening mooring, under the inertia and drag of waves.
local function mooring(x)
  local offsets, offset, speed = {}, 0, 0
  for i = 1, 80 do
    local wave = 0.35 * random_load.at(x, 0.1 * i, 8, 0.6, 0.2)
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
    local ground = 0.5 * sin(math.pi * i / 60) * random_load.at(x, 0.05 * i, 6, 2, 2)
    speed = max(0, speed + 0.05 * (ground - x.friction))
    slip = slip + 0.05 * speed
    slips[i] = slip
  end
  return slips
end

-- The temperature of a stirred tank with an exothermic reaction, under a random feed temperature.
local function reactor(x)
  local temperature, concentration, history = 350, 1, {}
  for i = 1, 240 do
    local feed = 350 + 2 * random_load.at(x, 0.025 * i, 7, 0.8, 0.8)
    local rate = math.min(0.25 * math.exp(25 * (1 - 350 / temperature)), 20) * concentration
    temperature = temperature + 0.025 * (2 * x.exchange * (feed - temperature) + 60 * rate - 15)
    concentration = concentration + 0.025 * (0.5 * (1 - concentration) - rate)
    if i % 3 == 0 then history[i // 3] = temperature end
  end
  return history
end

return {
  {name = "mooring", reference = 1.320e-3, inputs = random_load.inputs(16), model = mooring,
    event = brink.anywhere(brink.at_least(4.4))},
  {name = "sliding_block", reference = 9.54e-4, model = sliding_block,
    inputs = random_load.inputs(12, brink.lognormal{"friction", mean = 1, cov = 0.15}),
    event = brink.anywhere(brink.at_least(0.72))},
  {name = "reactor", reference = 1.084e-3, model = reactor,
    inputs = random_load.inputs(14, brink.lognormal{"exchange", mu = 0, sigma = 0.1}),
    event = brink.anywhere(brink.at_least(366))},
}
