-- Compares my_plugin with built-in criteria, each on a Gaussian process.
local brink = require "brink"
brink.load(arg[0]:gsub("[^/]*$", "my_plugin.so", 1))

local methods = {}
for i, criterion in ipairs{"my_plugin", "u", "sur"} do
  methods[i] = {name = criterion, classifier = "gp", criterion = criterion}
end
print(brink.compare{
  problems = {brink.problems.composed1()}, methods = methods, budgets = {30}, repeats = 5,
})
