-- The script that made outside.txt and optimum.txt under 0.4.0, in the folder that it is given.
-- Never change these files.
local brink = require "brink"

brink.estimate(brink.problem{
  inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}},
  model = function(x) return x.a + math.sin(x.b) / 2 end,
  event = brink.outside(-3, 2.5),
}, {budget = 24, quiet = true}).surrogate:save(arg[1] .. "/outside.txt")

brink.optimise(brink.problem{
  design = {brink.range{"size", min = 1, max = 3}},
  inputs = {brink.lognormal{"R", mean = 5, cov = 0.1}, brink.gumbel{"S", mean = 4, cov = 0.2}},
  model = function(x) return x.size * x.R - x.S end,
  event = brink.at_most(0),
}, {cost = function(d) return d.size end, alpha = 1e-3, budget = 30, quiet = true})
  .surrogate:save(arg[1] .. "/optimum.txt")
