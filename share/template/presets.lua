-- Compares my_plugin with the default method.
local brink = require "brink"
brink.load(arg[0]:gsub("[^/]*$", "my_plugin.so", 1))

print(brink.compare{
  problems = {brink.problems.RP22()}, methods = {"my_plugin", "auto"}, budgets = {30}, repeats = 3,
})
