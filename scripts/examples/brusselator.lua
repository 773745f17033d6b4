-- The Brusselator's probability of failure, first by the method of Zhu and Estep: POF-Darts and
-- PPSVMG. The last 100 runs check the surrogate, so that the interval covers its error too.
local brink = require "brink"

local problem = brink.problems.brusselator()

local r = brink.estimate(problem, {method = "ppsvmg", budget = 300, verify = 100})
print(r)
print(("  %-13s %.1f%% of 10000 test points\n"):format("accuracy", 100 * r:accuracy(10000)))

-- Then by the default method.
print(brink.estimate(problem))
