-- Twelve fixed problems that behave as simulators do. The default method was tuned on them. Each
-- fails at Q <= 0. References are closed forms, or independent sampling to 1% or better.
local brink = require "brink"

local abs, cos, exp, max, min, sin = math.abs, math.cos, math.exp, math.max, math.min, math.sin
local pi, sqrt = math.pi, math.sqrt

local function lognormal(name, mean, cov) return brink.lognormal{name, mean = mean, sd = mean * cov} end
local function gumbel(name, mean, sd) return brink.gumbel{name, mean = mean, sd = sd} end
local function normal(name, mean, sd) return brink.normal{name, mean = mean, sd = sd} end

-- Standard normal inputs fill the list up to `count`, and `last` follows.
local function padded(inputs, count, last)
  for k = #inputs + 1, count do inputs[k] = normal("u" .. k, 0, 1) end
  return table.move(last or {}, 1, #(last or {}), count + 1, inputs)
end

local cases = {}

local function add(name, reference, inputs, model, on_error)
  cases[#cases + 1] = {name = name, reference = reference, inputs = inputs, model = model,
    event = brink.at_most(0), on_error = on_error}
end

add("resonance", 2.119e-3, {lognormal("forcing", 0.7, 0.08), lognormal("mass", 1, 0.1),
  lognormal("stiffness", 1, 0.1), lognormal("force", 1, 0.15), lognormal("damping", 0.02, 0.3),
}, function(x)
  local ratio = x.forcing * sqrt(x.mass / x.stiffness)
  return 9 - x.force / sqrt((1 - ratio ^ 2) ^ 2 + (2 * x.damping * ratio) ^ 2)
end)

add("hidden_mode", 4.9598e-4, padded({}, 5), function(u)
  local gentle, steep = (u[1] + u[2]) / sqrt(2), (u[3] - u[4] + u[5]) / sqrt(3)
  return min(3.6 - gentle, 8 * (3.4 - steep))
end)
cases[#cases].exact = true

add("masked_modes_10", 3.0089e-5, padded({}, 10), function(u)
  local gentle = (u[1] + u[2] + u[3]) / sqrt(3)
  local steep = max((u[6] - u[7] + u[9]) / sqrt(3), -(u[4] + u[10]) / sqrt(2))
  return min(4.5 - gentle, 4 * (4.2 - steep))
end)
cases[#cases].exact = true

add("brittle_branch", 1.050e-4, {normal("diameter", 610, 3), normal("wall", 9.5, 0.25),
  lognormal("yield", 420, 25 / 420), gumbel("pressure", 6, 0.4), normal("depth", 2, 0.7),
  lognormal("length", 80, 25 / 80), lognormal("growth", 0.05, 0.3), normal("bias", 1, 0.05),
  normal("toughness", 200, 27),
}, function(x)
  local loss = 2 / 3 * max(0, min(1, (x.depth + 10 * x.growth) / x.wall))
  local bulging = sqrt(1 + 0.8 * x.length ^ 2 / (x.diameter * x.wall))
  local burst = x.bias * 2.2 * x.wall * x.yield / x.diameter * (1 - loss) / (1 - loss / bulging)
  if x.toughness < 100 then burst = 0.35 * burst end
  return burst - x.pressure
end)

add("diverging", 2.804e-2, {lognormal("critical", 40, 0.2), lognormal("section", 30, 0.3),
  gumbel("load", 22, 3),
}, function(x)
  if x.critical / x.load < 1.1 then return 0 / 0 end
  return 100 - 40 * x.load / x.section * (1 + (x.load / x.critical) ^ 2)
end, "fail")

add("endurance", 3.054e-4, {gumbel("stress", 100, 12), lognormal("notch", 1, 0.08),
  lognormal("limit", 150, 0.07), lognormal("capacity", 1, 0.3),
}, function(x)
  local excess = max(0, x.stress * x.notch - x.limit)
  return 1 - (excess / 35) ^ 3 / x.capacity
end)

add("snap_through", 5.639e-4, {gumbel("load", 0.5, 0.07), lognormal("modulus", 1, 0.06),
  lognormal("rise", 1, 0.04),
}, function(x)
  local level = x.load / (x.modulus * x.rise ^ 3)
  if level < 1 then return 1.5 - 0.42 * (1 - sqrt(1 - level)) end
  return -0.5 - 0.15 * level
end)

add("mesh_noise", 4.073e-4, {lognormal("strength", 5, 0.1), lognormal("size", 1, 0.05),
  gumbel("live", 1.5, 0.3), lognormal("dead", 1, 0.1), normal("error", 0, 1),
}, function(x)
  local phase = 1500 * x.strength + 20000 * x.size + 2000 * x.live + 9000 * x.dead + 1291 * x.error
  return x.strength * x.size ^ 2 - x.live - x.dead * (1 + 0.1 * x.error) + 0.04 * sin(phase)
end)

local members = {}
for k = 1, 10 do members[k] = lognormal("R" .. k, 1.98 + 0.02 * k, 0.15) end
members[11] = gumbel("S", 1, 0.1)
add("worst_member", 9.104e-4, members, function(x) return min(table.unpack(x, 1, 10)) - x.S end)

-- The displacements of a yielding oscillator under a random ground motion.
local function history(x)
  local step, stiffness, displacements = 0.04, (2 * pi) ^ 2 * x.stiffness, {}
  local displacement, speed, force = 0, 0, 0
  for i = 1, 100 do
    local time, ground = i * step, 0
    for j = 1, 10 do ground = ground + x[j] * cos(1.5 * j * time) + x[10 + j] * sin(1.5 * j * time) end
    speed = speed + step * (0.33 * time * exp(1 - time) * ground - 0.63 * speed - force)
    displacement = displacement + step * speed
    force = max(-x.yield, min(force + stiffness * step * speed, x.yield))
    displacements[i] = displacement
  end
  return displacements
end

add("earthquake_22", 8.109e-5, padded({}, 20, {lognormal("stiffness", 1, 0.1), lognormal("yield", 2, 0.1)}),
  function(x)
    local peak = 0
    for _, displacement in ipairs(history(x)) do peak = max(peak, abs(displacement)) end
    return 0.36 - peak
  end)
cases[#cases].history, cases[#cases].history_event = history, brink.anywhere(brink.outside(-0.36, 0.36))

-- The tip deflection of a beam of 40 elements, whose log stiffness is a field of 50 terms.
local shapes = {}
for element = 1, 40 do
  shapes[element] = {}
  for k = 0, 49 do
    shapes[element][k + 1] = 0.1875 * cos(pi * k * (element - 0.5) / 40) / sqrt(1 + (k / 6) ^ 2)
  end
end
add("random_field_50", 7.206e-3, padded({}, 50), function(u)
  local deflection = 0
  for element, shape in ipairs(shapes) do
    local log_stiffness = 0
    for k = 1, 50 do log_stiffness = log_stiffness + shape[k] * u[k] end
    deflection = deflection + (1 - (element - 0.5) / 40) ^ 2 * exp(-log_stiffness) / 40
  end
  return 0.62 - deflection
end)

add("sparse_100", 9.516e-4,
  padded({lognormal("R", 4.2, 0.1), lognormal("bias", 1, 0.08), gumbel("S", 1, 0.25)}, 100), function(x)
    local margin = x.R * x.bias - x.S * (1 + 0.2 * x[4] ^ 2) - 0.3 * sin(x[5])
    for k = 6, 100 do margin = margin + 0.02 * cos(k) * x[k] end
    return margin
  end)

return cases
