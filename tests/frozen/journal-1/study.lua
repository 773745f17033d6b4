-- The script that made study.journal, with a budget of 16. Never change the files of this folder.
local brink = require "brink"

local r = brink.estimate(brink.problem{
  inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.uniform{"b", min = 1, max = 2}},
  model = brink.command{
    run = {"awk", "-f", "product.awk", "deck"},
    templates = {deck = "deck.in"},
    output = {pattern = "product (%S+)"},
  },
  event = brink.at_least(1),
}, {method = {sampler = "sobol", classifier = "knn"}, budget = tonumber(arg[1])})
print(("%d calls, %d reused"):format(r.calls, r.reused))
