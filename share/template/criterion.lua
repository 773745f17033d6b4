-- Compares my_plugin with built-in criteria, each in the default method.
local brink = require "brink"
brink.load(arg[0]:gsub("[^/]*$", "my_plugin.so", 1))

local methods = {}
for i, criterion in ipairs{"my_plugin", "u", "sur"} do
  methods[i] = {"auto", name = criterion, criterion = criterion}
end
print(brink.compare{
  problems = {brink.problems.composed1()}, methods = methods, budgets = {30}, repeats = 5,
})
