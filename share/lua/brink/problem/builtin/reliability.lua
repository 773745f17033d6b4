-- Reliability benchmarks. The RP numbers are those of the TNO black-box reliability challenge.
-- Inputs are independent, failure is Q <= 0, and the references are recomputed ones.
local arguments = require "brink.base.arguments"

local abs, exp, max, min, sin, sqrt = math.abs, math.exp, math.max, math.min, math.sin, math.sqrt
local root2 = sqrt(2)

local problems = {}

-- Each input is {family, name, mean, sd}, or for a uniform one {family, name, min, max}.
local function define(name, reference, inputs, model)
  problems[name] = function(options)
    arguments.options(options or {}, {}, "brink.problem.builtin." .. name)
    local brink = require "brink"
    local made = {}
    for k, input in ipairs(inputs) do
      local family, label, first, second = table.unpack(input)
      made[k] = family == "uniform" and brink.uniform{label, min = first, max = second}
        or brink[family]{label, mean = first, sd = second}
    end
    return brink.problem{
      name = name, inputs = made, model = model, event = brink.at_most(0), reference = reference,
    }
  end
end

-- Inputs x1, x2, ... of one family, from a list of their parameters.
local function numbered(family, parameters)
  local inputs = {}
  for k, pair in ipairs(parameters) do inputs[k] = {family, "x" .. k, pair[1], pair[2]} end
  return inputs
end

local function alike(count, family, first, second)
  local parameters = {}
  for k = 1, count do parameters[k] = {first, second} end
  return numbered(family, parameters)
end

local function standard(count)
  return alike(count, "normal", 0, 1)
end

local function total(x, count)
  local sum = 0
  for k = 1, count do sum = sum + x[k] end
  return sum
end

define("RP8", 7.900954e-4,
  numbered("lognormal", {{120, 12}, {120, 12}, {120, 12}, {120, 12}, {50, 10}, {40, 8}}),
  function(x) return x[1] + 2 * (x[2] + x[3]) + x[4] - 5 * (x[5] + x[6]) end)

define("RP22", 4.207327e-3, standard(2),
  function(x) return 2.5 - (x[1] + x[2]) / root2 + 0.1 * (x[1] - x[2]) ^ 2 end)

define("RP25", 4.146015e-5, standard(2),
  function(x) return max(16 + x[1] ^ 2 - 8 * x[2], 32 - 16 * x[1] + x[2]) end)

define("RP31", 3.227657e-3, standard(2), function(x) return 2 - x[2] + (4 * x[1]) ^ 4 end)

define("RP33", 2.575598e-3, standard(3),
  function(x) return min(3 * sqrt(3) - total(x, 3), 3 - x[3]) end)

define("RP53", 3.132471e-2, numbered("normal", {{1.5, 1}, {2.5, 1}}),
  function(x) return 2 + sin(2.5 * x[1]) - (x[1] ^ 2 + 4) * (x[2] - 1) / 20 end)

define("RP54", 9.906031e-4, alike(20, "exponential", 1),
  function(x) return total(x, 20) - 8.951 end)

define("RP55", 0.5600144, alike(2, "uniform", -1, 1), function(x)
  local gap = abs(x[1] - x[2])
  return min(0.2 + 0.6 * gap ^ 4 - gap / root2, 5 / root2 - 2.2 - gap)
end)

define("RP60", 4.480548e-2,
  numbered("lognormal", {{2200, 220}, {2100, 210}, {2300, 230}, {2000, 200}, {1200, 480}}),
  function(x)
    local load, pair = x[5], min(x[2], x[3])
    return min(x[1] - load, max(min(pair, x[4]) - load / 2, max(x[4], pair) - load))
  end)

define("RP63", 3.769436e-4, standard(100), function(x)
  local squares = 0
  for k = 2, 100 do squares = squares + x[k] ^ 2 end
  return 0.1 * squares - 4.5 - x[1]
end)

define("RP77", 2.690844e-7, numbered("normal", {{10, 0.5}, {0, 1}, {4, 1}}),
  function(x) return x[3] <= 5 and x[1] - x[2] - x[3] or x[3] - x[2] end)

define("RP107", 2.866516e-7, standard(10), function(x) return 5 * sqrt(10) - total(x, 10) end)

define("RP110", 3.195788e-5, standard(2), function(x)
  return min(x[1] <= 3.5 and 0.85 - 0.1 * x[1] or 4 - x[1],
    x[2] <= 2 and 2.3 - x[2] or 0.5 - 0.1 * x[2])
end)

local function four_branch(k)
  return function(x)
    local along, across = (x[1] + x[2]) / root2, x[1] - x[2]
    return min(3 + 0.1 * across ^ 2 - abs(along), k / root2 - abs(across))
  end
end

define("four_branch_k6", 4.4575e-3, standard(2), four_branch(6))
define("four_branch_k7", 2.222964e-3, standard(2), four_branch(7))

define("R_minus_S", 7.86496e-2, {{"normal", "R", 4, 1}, {"normal", "S", 2, 1}},
  function(x) return x[1] - x[2] end)

define("axial_beam", 2.919819e-2, {{"lognormal", "R", 300, 30}, {"normal", "F", 75000, 5000}},
  function(x) return x[1] - x[2] / (100 * math.pi) end)

define("thesis_2d", 1.852967e-3, standard(2),
  function(x) return 2 - x[2] + exp(-x[1] ^ 2 / 10) + (x[1] / 5) ^ 4 end)

local beam = {{"normal", "q", 10, 0.4}, {"normal", "E", 2e7, 5e6}, {"normal", "I", 8e-4, 1.5e-4}}

define("thesis_beam", 8.667172e-4, beam,
  function(x) return 5 / 360 - 0.0069 * x[1] * 5 ^ 4 / (x[2] * x[3]) end)

define("thesis_beam_nonpositive_fails", 8.984367e-4, beam,
  function(x) return x[2] * x[3] * 5 / 360 - 0.0069 * x[1] * 5 ^ 4 end)

local function oscillator_inputs(family)
  return {
    {family, "m", 1, 0.05}, {family, "c1", 1, 0.1}, {family, "c2", 0.1, 0.01},
    {family, "r", 0.5, 0.05}, {family, "F1", 1, 0.2}, {family, "t1", 1, 0.2},
  }
end

local function oscillator(x)
  local stiffness = x[2] + x[3]
  return 3 * x[4] - abs(2 * x[5] / stiffness * sin(sqrt(stiffness / x[1]) * x[6] / 2))
end

define("thesis_oscillator_lognormal", 3.224076e-2, oscillator_inputs("lognormal"), oscillator)
define("oscillator_normal", 2.859622e-2, oscillator_inputs("normal"), oscillator)

return problems
