-- The script that made coarse.journal and its sibling under 0.5.0. Never change these files.
-- Its arguments are the journal, the event's bound and the budget. Those two were 0 and 16.
-- The name of the machine was then replaced in the table `studies`.
local brink = require "brink"

local function wavy(x) return 2.5 - x.a + 0.5 * math.sin(2 * x.b) end
local r = brink.estimate(brink.problem{
  inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}},
  model = wavy,
  coarse = {{model = function(x) return 1.2 * wavy(x) + 0.3 end, relative_cost = 0.05}},
  event = brink.at_most(tonumber(arg[2])),
}, {journal = arg[1], budget = tonumber(arg[3]), quiet = true})
print(("%d calls, %d reused, %d in the data; coarse: %d calls, %d reused"):format(r.calls, r.reused,
  #r.data.x, r.coarse[1].calls, r.coarse[1].reused))
