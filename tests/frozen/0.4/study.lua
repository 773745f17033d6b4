-- The script that made study.journal under 0.4.0. Never change these files.
-- Its arguments are the journal and the questions to ask. That journal holds "estimate quantile".
local brink = require "brink"

local runs = 0
local problem = brink.problem{
  version = 1,
  inputs = {brink.lognormal{"R", mean = 10, sd = 1}, brink.gumbel{"S", mean = 5, sd = 1}},
  model = function(x)
    runs = runs + 1
    return x.R - x.S
  end,
  event = brink.at_most(0),
}
local questions = {
  estimate = function() return brink.estimate(problem, {journal = arg[1], budget = 14, quiet = true}) end,
  quantile = function()
    return brink.quantile(problem, {p = 1e-4, journal = arg[1], budget = 30, seed = 2, quiet = true})
  end,
  -- Another event takes every run of the journal as free data.
  all = function()
    return brink.estimate(problem:with{event = brink.at_most(1)},
      {journal = arg[1], budget = 0, quiet = true})
  end,
}
for _, name in ipairs(arg) do
  if questions[name] then
    runs = 0
    local r = questions[name]()
    print(("%s: %d new, %d reused, %d in the data"):format(name, runs, r.reused, #r.data.x))
  end
end
