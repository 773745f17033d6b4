-- Compares my_plugin with built-in samplers.
local brink = require "brink"
brink.load(arg[0]:gsub("[^/]*$", "my_plugin.so", 1))

local methods = {}
for i, sampler in ipairs{"my_plugin", "random", "sobol", "darts"} do
  methods[i] = {name = sampler, sampler = sampler, classifier = "tangent"}
end
print(brink.compare{
  problems = {brink.problems.composed1(), brink.problems.circle()},
  methods = methods, budgets = {50}, repeats = 5,
})
