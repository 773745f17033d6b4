-- Ten problems in physical terms, which the default method was not tuned on.
-- References are by importance sampling in numpy with 8 x 2^18 scrambled Sobol points, to 0.1%.
local brink = require "brink"

local cos, exp, sin, sqrt, pi = math.cos, math.exp, math.sin, math.sqrt, math.pi

local function by_moments(family)
  return function(name, mean, sd) return brink[family]{name, mean = mean, sd = sd} end
end
local normal, lognormal, gumbel = by_moments("normal"), by_moments("lognormal"), by_moments("gumbel")

local function uniform(name, min, max)
  return brink.uniform{name, min = min, max = max}
end

local function several(count, make, first, second)
  local inputs = {}
  for k = 1, count do inputs[k] = make("x" .. k, first, second) end
  return inputs
end

local bundle_inputs = several(4, lognormal, 1, 0.2)
bundle_inputs[5] = gumbel("load", 1.5, 0.2)

return {
  brink.problem{
    name = "cantilever", reference = 4.835e-6, event = brink.at_least(2.6535),
    inputs = {normal("E", 2.9e7, 1.45e6), normal("X", 500, 100), normal("Y", 1000, 100)},
    model = function(x)
      return 4e6 / (x.E * 2.45 * 3.88) * sqrt((x.Y / 3.88 ^ 2) ^ 2 + (x.X / 2.45 ^ 2) ^ 2)
    end,
  },
  brink.problem{
    name = "correlated column", reference = 6.833e-3, event = brink.at_most(0),
    inputs = {normal("P", 500, 100), normal("M", 2000, 400), lognormal("Y", 5, 0.5)},
    correlation = {{1, 0.5, 0}, {0.5, 1, 0}, {0, 0, 1}},
    model = function(x) return 1 - 4 * x.M / (8.6 * 625 * x.Y) - (x.P / (8.6 * 25 * x.Y)) ^ 2 end,
  },
  brink.problem{
    name = "slope", reference = 1.9524e-3, event = brink.at_most(1),
    inputs = {
      uniform("depth", 2, 8), uniform("water", 0, 1), lognormal("friction", 0.61, 0.05),
      lognormal("angle", 0.3, 0.015), lognormal("cohesion", 4, 1.5), normal("weight", 19, 0.8),
    },
    model = function(x)
      local stress = (x.weight - 9.81 * x.water) * x.depth * cos(x.angle) ^ 2
      return (x.cohesion + stress * math.tan(x.friction))
        / (x.weight * x.depth * sin(x.angle) * cos(x.angle))
    end,
  },
  brink.problem{
    name = "dike", reference = 2.2767e-3, event = brink.at_least(56.5),
    inputs = {
      lognormal("flow", 1300, 700), lognormal("K", 30, 7), uniform("bed", 49, 51),
      uniform("upstream", 54, 56),
    },
    model = function(x)
      return x.bed + (x.flow / (300 * x.K * sqrt((x.upstream - x.bed) / 5000))) ^ 0.6
    end,
  },
  brink.problem{
    name = "fibre bundle", reference = 1.0598e-4, event = brink.at_most(0), inputs = bundle_inputs,
    model = function(x)
      local fibre = {x[1], x[2], x[3], x[4]}
      table.sort(fibre)
      return math.max(4 * fibre[1], 3 * fibre[2], 2 * fibre[3], fibre[4]) - x.load
    end,
  },
  brink.problem{
    name = "filter", reference = 8.1583e-2, event = brink.at_least(4.125),
    inputs = several(5, uniform, 0.95, 1.05),
    model = function(x)
      local r1, r2, c1, c2, gain = x[1], x[2], x[3], x[4], 2.6 * x[5]
      return sqrt(r1 * r2 * c1 * c2) / ((r1 + r2) * c2 + r1 * c1 * (1 - gain))
    end,
  },
  brink.problem{
    name = "strut, two modes", reference = 9.1547e-6,
    event = brink.any_of{brink.at_most(0), brink.at_most(0)},
    inputs = {
      gumbel("F", 40, 6), lognormal("E", 2.1e5, 1e4), normal("d", 30, 0.6),
      lognormal("yield", 150, 12), normal("length", 900, 20),
    },
    model = function(x)
      return {
        pi ^ 3 * x.E * x.d ^ 4 / (64000 * x.length ^ 2) - x.F,
        x.yield - 4000 * x.F / (pi * x.d ^ 2),
      }
    end,
  },
  brink.problem{
    name = "crack growth", reference = 1.4007e-7, event = brink.at_most(2e5),
    inputs = {
      lognormal("a", 1e-3, 3e-4), lognormal("C", 1e-11, 3e-12), normal("S", 80, 6),
      normal("K", 60, 5),
    },
    model = function(x)
      local intensity = 1.12 * x.S * sqrt(pi)
      return 2 * (x.a ^ -0.5 - intensity / x.K) / (x.C * intensity ^ 3)
    end,
  },
  brink.problem{
    name = "four islands", reference = 2.0734e-2, event = brink.at_most(5),
    inputs = several(2, uniform, -5, 5),
    model = function(x) return (x[1] ^ 2 + x[2] - 11) ^ 2 + (x[1] + x[2] ^ 2 - 7) ^ 2 end,
  },
  brink.problem{
    name = "soft maximum", reference = 1.7276e-6, event = brink.at_least(5),
    inputs = several(6, normal, 0, 1),
    model = function(x)
      local sum = 0
      for k = 1, 6 do sum = sum + exp(2 * x[k]) end
      return math.log(sum) / 2
    end,
  },
}
