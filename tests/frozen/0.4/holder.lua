-- The script that made holder.journal under 0.4.0. Never change these files.
-- Its model holds a function of brink's, and a problem with a limit state and two bounds. The arguments are
-- the journal and a number that changes the model.
local brink = require "brink"

local inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}}
local inner = brink.problem{inputs = inputs, outputs = 1, event = brink.outside(-3, 3),
  model = function(x) return x.a + x.b end, limit_state = function(y) return 2 * y end}
local at_most, shift = brink.at_most, tonumber(arg[2])
local r = brink.estimate(brink.problem{inputs = inputs, event = at_most(0),
  model = function(x) return at_most and shift - inner:evaluate{x.a, x.b} end,
}, {method = "monte_carlo", budget = 20, journal = arg[1], quiet = true})
print(("%d calls, %d reused"):format(r.calls, r.reused))
for _, warning in ipairs(r.warnings) do print(warning) end
