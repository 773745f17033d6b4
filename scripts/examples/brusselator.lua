-- The Brusselator's probability of failure by the method of Zhu and Estep (POF-Darts and PPSVMG),
-- then by brink's default method.
local brink = require "brink"

local problem = brink.problems.brusselator()

local r = brink.estimate(problem, {method = "ppsvmg", budget = 200})
print(r)
print(("  %-13s %.1f%% of 10000 test points\n"):format("accuracy", 100 * r:accuracy(10000)))

print(brink.estimate(problem))
