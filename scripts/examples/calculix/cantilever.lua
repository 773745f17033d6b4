-- How likely is the tip of a steel cantilever to sag by 19 mm, what matters most, and how deep should
-- it be? CalculiX solves a model of ten beam elements, in millimetres and newtons.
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
local journal = arg[1] or false
local r = brink.estimate(cantilever, {budget = 60, jobs = 2, journal = journal})
print(r)
print(r:sensitivity())

-- The lightest section whose P is at most 1e-4: 21.02 mm deep in beam theory. With a journal, the
-- runs above serve again.
local F, E = table.unpack(cantilever.inputs)
local sized = cantilever:with{
  design = {brink.range{"depth", min = 16, max = 28}},
  inputs = {F, E, brink.lognormal{"h", mean = "depth", cov = 0.02}},
}
print(brink.optimise(sized, {cost = function(d) return 7.85e-6 * 1000 * 20 * d.depth end, -- kg
  alpha = 1e-4, budget = 40, jobs = 2, journal = journal}))
