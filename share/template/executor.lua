-- Runs one study through my_plugin and through the built-in executor.
local brink = require "brink"
brink.load(arg[0]:gsub("[^/]*$", "my_plugin.so", 1))

local problem = brink.problem{
  inputs = {brink.normal{"a", mean = 2, sd = 1}},
  model = brink.command{run = {"echo", "{{a}}"}},
  event = brink.at_most(0),
}
for _, executor in ipairs{"my_plugin", "local"} do
  local r = brink.estimate(problem, {executor = executor, budget = 30, journal = false})
  print(("%-20s P = %.5f from %d runs (exact: 0.02275)"):format(executor, r.p, r.calls))
end
