-- Zhu and Estep, "An efficient, accurate, and interpretable machine learning method for computing
-- probability of failure", section 6: PPSVMG against direct Monte Carlo with as many runs of Q.
-- The paper drops the two most extreme estimates of each size; here every one counts.
local brink = require "brink"
local common = dofile((arg[0]:gsub("[^/]*$", "common.lua", 1)))

local setting = common.setting{
  quick = {budgets = {20, 50, 100, 200}, repeats = 10},
  full = {budgets = {20, 30, 40, 50, 70, 100, 150, 200, 300, 500, 750, 1000}, repeats = 30},
}

local comparison = brink.compare{
  problems = {brink.problems.lotka_volterra()},
  methods = {"monte_carlo", ppsvmg = {"ppsvmg", estimator = {"monte_carlo", samples = 5000}}},
  budgets = setting.budgets, repeats = setting.repeats,
}
-- The one-sided p-value is the paper's test: small where direct Monte Carlo varies more.
print(comparison:test("monte_carlo", "ppsvmg"), "\n")
common.publish(comparison, "lotka_volterra")
