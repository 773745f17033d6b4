-- How likely is the tip of a steel cantilever to sag by 19 mm, what matters most, and how deep should
-- it be? For each run cgx meshes the bar with bricks, and ccx solves it.
--
--     brink run cantilever.lua [JOURNAL [ELEMENTS]]
--
-- The report and the runs' result files go beside the journal, by default in the current directory.
local brink = require "brink"

local journal = arg[1] or "cantilever.journal"

-- With n elements along it, the bar is too stiff by about one part in 4 n^2.
local function calculix(elements)
  return brink.command{
    templates = {"cantilever.fbd.in", "cantilever.inp.in"}, -- ccx reads 20 characters a number, hence formats
    derived = {
      bottom = function(x) return -x.h / 2 end,
      elements = function() return elements end,
    },
    steps = {{"cgx", "-bg", "cantilever.fbd"}, {"ccx", "cantilever"}},
    output = {from = "cantilever.dat", pattern = "^ +%d+ +%S+ +(%S+)"}, -- the tip's node, ux, uy
    keep = {"*.dat", "*.frd"},
    timeout = 60,
  }
end

-- The reference is a closed form. In beam theory the tip sags by 4 F L^3 / (E b h^3), with
-- L = 1000 and b = 20. That is lognormal, and ln 19 lies 2.8318 standard deviations above its mean.
local cantilever = brink.problem{
  name = "cantilever",
  inputs = {
    brink.lognormal{"F", mean = 100, sd = 15, unit = "N"},
    brink.lognormal{"E", mean = 210000, sd = 10500, unit = "MPa"},
    brink.lognormal{"h", mean = 20, sd = 0.4, unit = "mm"},
  },
  model = calculix(tonumber(arg[2] or 40)),
  quantity = {"deflection", unit = "mm"},
  event = brink.at_least(19),
  reference = 0.00231427,
}

local r = brink.estimate(cantilever, {budget = 60, jobs = 2, journal = journal})
print(r)
print(r:sensitivity())
r:report(journal:gsub("%.journal$", "") .. ".html")

-- The lightest section whose P is at most 1e-4: 21.02 mm deep in beam theory. The runs above serve again.
local F, E = table.unpack(cantilever.inputs)
local sized = cantilever:with{
  design = {brink.range{"depth", min = 16, max = 28, unit = "mm"}},
  inputs = {F, E, brink.lognormal{"h", mean = "depth", cov = 0.02, unit = "mm"}},
}
print(brink.optimise(sized, {cost = function(d) return 7.85e-6 * 1000 * 20 * d.depth end, -- kg
  alpha = 1e-4, budget = 40, jobs = 2, journal = journal}))
