-- Ranks my_plugin against published classifiers, on the same points.
local brink = require "brink"
brink.load(arg[0]:gsub("[^/]*$", "my_plugin.so", 1))

local methods = {}
for i, classifier in ipairs{"my_plugin", "ppsvmg", "psvmg", "knn", "tangent"} do
  methods[i] = {name = classifier, sampler = "darts", classifier = classifier}
end
print(brink.compare{
  problems = {brink.problems.composed1(), brink.problems.circle()},
  methods = methods, budgets = {50}, repeats = 5,
})
