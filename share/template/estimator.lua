-- Compares my_plugin with built-in estimators, each on Q itself.
local brink = require "brink"
brink.load(arg[0]:gsub("[^/]*$", "my_plugin.so", 1))

print(brink.compare{
  problems = {brink.problems.RP22(), brink.problems.R_minus_S()},
  methods = {{name = "my_plugin", estimator = "my_plugin"}, "monte_carlo", "subset"},
  budgets = {10000}, repeats = 5,
})
