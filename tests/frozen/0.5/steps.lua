-- The script that made steps.journal under 0.5.0, with a budget of 6. Never change these files.
-- Its arguments are the journal and the budget.
-- The name of the machine was then replaced in the table `studies`.
local brink = require "brink"

local r = brink.estimate(brink.problem{
  inputs = {brink.normal{"b", mean = 40, sd = 1, unit = "mm"},
    brink.normal{"h", mean = 80, sd = 2, unit = "mm"}},
  model = brink.command{
    derived = {I = function(x) return x.b * x.h ^ 3 / 12 end},
    steps = {{"awk", 'BEGIN { print "{{I}}" > "section" }'},
      {"awk", '{ printf "%.12g", 3e7 / $1 }', "section"}},
    keep = {"section"},
  },
  quantity = {"deflection", unit = "mm"},
  event = brink.at_least(18),
}, {method = {sampler = "sobol", classifier = {"knn", tune = false}}, journal = arg[1],
  budget = tonumber(arg[2]), quiet = true})
print(("%d calls, %d reused"):format(r.calls, r.reused))
