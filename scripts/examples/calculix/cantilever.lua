-- How likely is the tip of a steel cantilever to sag by 19 mm? CalculiX solves a model of ten beam
-- elements, in millimetres and newtons.
--
--     brink run cantilever.lua [JOURNAL]
local brink = require "brink"

-- The reference is a closed form. In beam theory the tip sags by 4 F L^3 / (E b h^3), with
-- L = 1000 and b = 20. That is lognormal, and ln 19 lies 2.8318 standard deviations above its mean.
local cantilever = brink.problem{
  name = "cantilever",
  inputs = {
    brink.lognormal{"F", mean = 100, sd = 15},
    brink.lognormal{"E", mean = 210000, sd = 10500},
    brink.lognormal{"h", mean = 20, sd = 0.4},
  },
  model = brink.command{
    run = {"ccx", "cantilever"},
    templates = {"cantilever.inp.in"}, -- CalculiX reads 20 characters of a number, hence formats
    output = {from = "cantilever.dat", pattern = "^ +21 +%S+ +(%S+)"},
    timeout = 60,
  },
  event = brink.at_least(19),
  reference = 0.00231427,
}

-- Without `journal`, the runs would be kept beside this script.
print(brink.estimate(cantilever, {budget = 60, jobs = 2, journal = arg[1] or false}))
