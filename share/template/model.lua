-- Compares built-in methods on the model my_plugin.
local brink = require "brink"
brink.load(arg[0]:gsub("[^/]*$", "my_plugin.so", 1))

local problem = brink.problem{
  name = "my_plugin",
  inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}},
  model = brink.model("my_plugin", {height = 2}),
  event = brink.at_most(0),
}
print(brink.compare{
  problems = {problem}, methods = {"auto", "ak_mcs", "form"}, budgets = {40}, repeats = 3,
})
