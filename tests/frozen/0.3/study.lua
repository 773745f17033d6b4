-- The script that made study.journal and surrogate.txt under 0.3.0. Never change these files.
-- The headers and the Lua API of that release are those of 0.2.0.
local brink = require "brink"

local r = brink.estimate(brink.problem{
  version = 1,
  inputs = {brink.lognormal{"R", mean = 10, sd = 1}, brink.gumbel{"S", mean = 5, sd = 1}},
  model = function(x) return x.R - x.S end,
  gradient = "dual",
  event = brink.at_most(0),
}, {journal = arg[1], budget = 10, quiet = true})
if arg[2] then r.surrogate:save(arg[2]) end
print(("%d calls, %d reused, %d in the data"):format(r.calls, r.reused, #r.data.x))
