-- Time histories that the method was tuned on, beside the earthquake of the hard set. References are
-- independent Monte Carlo, with an error of under 2%.
local brink = require "brink"
local random_load = require "calibration.random_load"

local function factor(name) return brink.lognormal{name, mu = 0, sigma = 0.1} end

-- The lower drift of a frame of two Bouc-Wen storeys. An output is four steps of the integration.
local function frame(x, intensity)
  local step, stiffness, yield = 0.0125, 120 * x.stiffness, 0.025 * x.yield
  local peak = 0.3 * intensity
  local drift, rate, hysteretic, force, history = {0, 0}, {0, 0}, {0, 0}, {}, {}
  for i = 1, 400 do
    local time = i * step
    local ground = peak * time / 1.3 * math.exp(1 - time / 1.3) * random_load.at(x, time, 10, 1.1, 1.1)
    for k = 1, 2 do force[k] = stiffness * (0.1 * drift[k] + 0.9 * hysteretic[k]) + rate[k] end
    rate[1] = rate[1] + step * (ground - force[1] + force[2])
    rate[2] = rate[2] + step * (force[1] - 2 * force[2])
    for k = 1, 2 do
      local z = hysteretic[k]
      z = z + step * rate[k] * (rate[k] * z > 0 and 1 - (z / yield) ^ 2 or 1)
      drift[k], hysteretic[k] = drift[k] + step * rate[k], math.max(-yield, math.min(z, yield))
    end
    if i % 4 == 0 then history[i // 4] = drift[1] end
  end
  return history
end

-- An oscillator that strikes a buffer on one side.
local function impact(x)
  local step, displacement, speed, history = 0.02, 0, 0, {}
  for i = 1, 200 do
    local force = 30 * x.stiffness * (displacement + 3 * math.max(displacement - 0.08 * x.gap, 0))
    speed = speed + step * (0.25 * random_load.at(x, i * step, 10, 1, 1) - force - 0.8 * speed)
    displacement = displacement + step * speed
    if i % 2 == 0 then history[i // 2] = displacement end
  end
  return history
end

return {
  {name = "frame", reference = 8.33e-4, model = function(x) return frame(x, 1) end,
    event = brink.anywhere(brink.outside(-0.27, 0.27)),
    inputs = random_load.inputs(20, factor "stiffness", factor "yield")},
  {name = "scaled_frame", reference = 9.568e-4, model = function(x) return frame(x, x.intensity) end,
    event = brink.anywhere(brink.outside(-0.4, 0.4)),
    inputs = random_load.inputs(20, factor "stiffness", factor "yield",
      brink.lognormal{"intensity", mu = 0, sigma = 0.25})},
  {name = "impact", reference = 1.517e-3, model = impact, event = brink.anywhere(brink.outside(-0.23, 0.23)),
    inputs = random_load.inputs(20, factor "stiffness", factor "gap")},
}
