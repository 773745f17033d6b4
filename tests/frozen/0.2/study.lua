-- The script that made study.journal and surrogate.txt under 0.2.0. Never change these files.
local brink = require "brink"

local r = brink.estimate(brink.problem{
  version = 1,
  inputs = {brink.normal{"r", mean = 10, sd = 1}, brink.normal{"S", mean = 45, sd = 6},
    brink.discrete{"n", values = {8, 7, 6}, probabilities = {0.8, 0.18, 0.02}}},
  copula = {{"frank", "r", "S", tau = 0.2}},
  model = function(x) return x.n * x.r end,
  limit_state = function(y, x) return y - x.S end,
  event = brink.at_most(0),
}, {journal = arg[1], budget = 16, quiet = true})
if arg[2] then r.surrogate:save(arg[2]) end
print(("%d calls, %d reused, %d in the data"):format(r.calls, r.reused, #r.data.x))
