-- Zhu and Estep, "An efficient, accurate, and interpretable machine learning method for computing
-- probability of failure", section 5.4: ten tuned classifiers on the same darts. The eleventh,
-- tangent, is not in the paper.
local brink = require "brink"
local common = dofile((arg[0]:gsub("[^/]*$", "common.lua", 1)))

local setting = common.setting{
  quick = {budgets = {20, 50, 100}, repeats = 3},
  full = {budgets = {20, 30, 40, 50, 60, 70, 80, 100, 120, 150, 170, 200}, repeats = 20},
}

local methods = {}
for i, name in ipairs(common.classifiers()) do methods[i] = {classifier = name} end
methods[#methods + 1] = "tangent"

common.publish(brink.compare{
  problems = common.accuracy_problems(), methods = methods, sampler = common.darts,
  budgets = setting.budgets, repeats = setting.repeats, test_points = 2000,
}, "accuracy")
