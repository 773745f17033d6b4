-- The script that made study.journal under 0.1.0, with a budget of 24. Never change these files.
local brink = require "brink"

local r = brink.invert(brink.problems.qsi_f1(), {journal = arg[1], budget = tonumber(arg[2]), quiet = true})
print(("%d calls, %d reused, %d in the data"):format(r.calls, r.reused, #r.data.x))
