-- Six fixed pairs of a fine model and a coarse one. The first four coarse models help, and the last
-- two mislead. The references are the fine models', by importance sampling.
local brink = require "brink"

local cos, exp, max, min, sin = math.cos, math.exp, math.max, math.min, math.sin

local cases = {}

local function add(name, reference, relative_cost, inputs, fine, coarse)
  cases[#cases + 1] = {name = name, reference = reference, inputs = inputs, event = brink.at_most(0),
    model = fine, coarse = {{model = coarse, relative_cost = relative_cost}}}
end

local function lognormal(name, mean, cov)
  return brink.lognormal{name, mean = mean, sd = mean * cov}
end

-- After Chaudhuri, Marques and Willcox, "mfEGRA: multifidelity efficient global reliability analysis".
do
  local function fine(x) return 2 + sin(2.5 * x.a) - (x.a ^ 2 + 4) * (x.b - 1) / 20 end
  add("multimodal", 0.3021, 0.01,
    {brink.uniform{"a", min = -4, max = 7}, brink.uniform{"b", min = -3, max = 8}},
    fine, function(x) return fine(x) - sin(5 * (x.a + x.b / 2) / 22 + 1.25) end)
end

-- The temperature at the end of a heated rod. Its log conductivity is a cosine series.
do
  local inputs, amplitude = {}, {}
  for k = 1, 20 do
    inputs[k] = brink.normal{"term" .. k, mean = 0, sd = 1}
    amplitude[k] = 0.9 / math.sqrt(9 + (k - 1) ^ 2)
  end
  local function on_mesh(cells)
    return function(x)
      local temperature = 0
      for cell = 1, cells do
        local place, log_conductivity = (cell - 0.5) / cells, 0
        for k, size in ipairs(amplitude) do
          log_conductivity = log_conductivity + size * x[k] * cos((k - 1) * math.pi * place)
        end
        temperature = temperature + (1 - place) / exp(log_conductivity)
      end
      return 1.75 - temperature / cells
    end
  end
  add("rod_20", 2.024e-4, 0.02, inputs, on_mesh(64), on_mesh(5))
end

-- An elastic-plastic oscillator under a pulse that falls linearly, by the semi-implicit Euler method.
do
  local function in_steps(steps)
    local dt = 1.5 / steps
    return function(x)
      local displacement, velocity, resistance, largest = 0, 0, 0, 0
      for step = 1, steps do
        local pulse = x.force * max(1 - (step - 1) * dt / x.duration, 0)
        velocity = velocity + (pulse - resistance - x.damping * velocity) * dt / x.mass
        displacement = displacement + velocity * dt
        resistance = min(max(resistance + x.stiffness * velocity * dt, -x.strength), x.strength)
        largest = max(largest, displacement, -displacement)
      end
      return 0.3 - largest
    end
  end
  add("blast", 1.591e-5, 0.05,
    {lognormal("mass", 1, 0.05), lognormal("stiffness", 40, 0.1), lognormal("strength", 2, 0.1),
      brink.gumbel{"force", mean = 3, sd = 0.5}, lognormal("duration", 0.3, 0.15),
      lognormal("damping", 0.5, 0.3)},
    in_steps(400), in_steps(20))
end

-- Ten columns under one load. The coarse model leaves out second-order bending.
do
  local inputs = {}
  for k = 1, 10 do inputs[k] = lognormal("strength" .. k, 2.2 + 0.02 * k, 0.15) end
  inputs[11], inputs[12] = brink.gumbel{"load", mean = 1, sd = 0.1}, lognormal("stiffness", 1, 0.1)
  local function fine(x)
    local margins = {}
    for k = 1, 10 do
      local buckling_load = (3.4 + 0.1 * k) * x.stiffness
      margins[k] = x[k] - x.load * (0.7 + 0.3 / max(1 - x.load / buckling_load, 0.05))
    end
    return min(table.unpack(margins))
  end
  add("columns", 2.38e-3, 0.002, inputs, fine, function(x) return min(table.unpack(x, 1, 10)) - x.load end)
end

-- A plate in bending. Local buckling holds nearly all of P, and the coarse model lacks it.
do
  local inputs = {lognormal("strength", 5, 0.1), lognormal("modulus", 1, 0.05),
    brink.gumbel{"moment", mean = 1.5, sd = 0.3}, lognormal("thrust", 1, 0.15),
    lognormal("thickness", 1, 0.06), lognormal("imperfection", 1, 0.2)}
  local function bending(x) return x.strength * x.modulus - x.moment - x.thrust ^ 2 / 2 end
  local function buckling(x) return 6 * (2.3 * x.thickness ^ 3 - x.imperfection * x.thrust ^ 0.3) end
  add("local_buckling", 8.76e-4, 0.02, inputs, function(x) return min(bending(x), buckling(x)) end,
    function(x) return 1.1 * bending(x) + 0.4 end)
  add("unrelated", 2.084e-5, 0.05, inputs, bending,
    function(x) return 3 + x.strength / 10 + sin(4 * x.moment) - x.thickness * x.imperfection end)
end

return cases
