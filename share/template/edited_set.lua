-- Compares my_plugin with built-in edited sets, as the first step of PPSVMG.
local brink = require "brink"
brink.load(arg[0]:gsub("[^/]*$", "my_plugin.so", 1))

local methods = {}
for i, builder in ipairs{"my_plugin", "gabriel", "voronoi"} do
  methods[i] = {name = builder, sampler = "darts", classifier = {"ppsvmg", edited_set = builder}}
end
print(brink.compare{
  problems = {brink.problems.composed1(), brink.problems.circle()},
  methods = methods, budgets = {50}, repeats = 5,
})
