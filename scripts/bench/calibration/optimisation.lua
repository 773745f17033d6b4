-- Problems of design optimisation, with their least costs under the true probabilities.
local brink = require "brink"

local function ranges(...)
  local list = {}
  for k, range in ipairs{...} do list[k] = brink.range{range[1], min = range[2], max = range[3]} end
  return list
end

local function normal(name, mean, sd) return brink.normal{name, mean = mean, sd = sd} end

return {
  {name = "youn_choi", least = 6.7289, alpha = {1.3499e-3, 1.3499e-3, 1.3499e-3},
    design = ranges({"d1", 0, 10}, {"d2", 0, 10}),
      inputs = {normal("x1", "d1", 0.3), normal("x2", "d2", 0.3)},
    cost = function(d) return d.d1 + d.d2 end,
    model = function(x)
      return {x.x1 ^ 2 * x.x2 / 20 - 1, (x.x1 + x.x2 - 5) ^ 2 / 30 + (x.x1 - x.x2 - 12) ^ 2 / 120 - 1,
        80 / (x.x1 ^ 2 + 8 * x.x2 + 5) - 1}
    end},
  {name = "column_buckling", least = 56859.6, alpha = {0.05},
    design = ranges({"b", 150, 350}, {"h", 150, 350}),
    inputs = {brink.lognormal{"k", mean = 0.6, cov = 0.1}, brink.lognormal{"E", mean = 1e4, cov = 0.05},
      brink.lognormal{"L", mean = 3000, cov = 0.01}},
    cost = function(d) return d.b * d.h end, subject_to = function(d) return d.h <= d.b end,
    model = function(x) return {x.k * math.pi ^ 2 * x.E * x.b * x.h ^ 3 / (12 * x.L ^ 2) - 1.4622e6} end},
  -- Kuschel and Rackwitz
  {name = "short_column", least = 216.205, alpha = {6.2097e-3}, design = ranges({"b", 5, 15}, {"h", 15, 25}),
    inputs = {normal("P", 500, 100), normal("M", 2000, 400), brink.lognormal{"Y", mean = 5, sd = 0.5}},
    correlation = {{1, 0.5, 0}, {0.5, 1, 0}, {0, 0, 1}}, cost = function(d) return d.b * d.h end,
    model = function(x) return {1 - 4 * x.M / (x.b * x.h ^ 2 * x.Y) - x.P ^ 2 / (x.b * x.h * x.Y) ^ 2} end},
  {name = "cantilever", least = 9.52027, alpha = {1.3499e-3, 1.3499e-3},
    design = ranges({"w", 1, 10}, {"t", 1, 10}),
    inputs = {normal("R", 40000, 2000), normal("E", 2.9e7, 1.45e6), normal("X", 500, 100),
      normal("Y", 1000, 100)},
    cost = function(d) return d.w * d.t end,
    model = function(x)
      return {x.R - 600 * x.Y / (x.w * x.t ^ 2) - 600 * x.X / (x.w ^ 2 * x.t),
        2.2535 - 4e6 / (x.E * x.w * x.t) * math.sqrt((x.Y / x.t ^ 2) ^ 2 + (x.X / x.w ^ 2) ^ 2)}
    end},
  -- Chateauneuf and Aoues
  {name = "bracket", least = 1390.7, alpha = {0.02275, 0.02275},
    design = ranges({"mean_a", 0.05, 0.3}, {"mean_c", 0.05, 0.3}, {"mean_t", 0.05, 0.3}),
    inputs = {brink.normal{"a", mean = "mean_a", cov = 0.05}, brink.normal{"c", mean = "mean_c", cov = 0.05},
      brink.normal{"t", mean = "mean_t", cov = 0.05}, brink.gumbel{"P", mean = 1e5, cov = 0.15},
      brink.gumbel{"E", mean = 2e11, cov = 0.08}, brink.lognormal{"fy", mean = 2.25e8, cov = 0.08},
      brink.weibull{"rho", mean = 7860, cov = 0.1}, brink.normal{"L", mean = 5, cov = 0.05}},
    cost = function(d) return 7860 * 5 * d.mean_t * (4 * 3 ^ 0.5 * d.mean_a / 9 + d.mean_c) end,
    model = function(x)
      local q, strut = 9.81 * x.rho * x.c * x.t, 2 * x.L / (3 * math.sin(math.pi / 3))
      return {x.fy - 6 * (x.P * x.L / 3 + q * x.L ^ 2 / 18) / (x.c * x.t ^ 2),
        math.pi ^ 2 * x.E * x.t * x.a ^ 3 / (12 * strut ^ 2) - (1.5 * x.P + 0.75 * q * x.L) / 0.5}
    end},
}
