-- The cantilever of cantilever.lua on a fine mesh, with a coarse mesh to do most of the work, and then on
-- the fine mesh alone. brink measures what a coarse run costs.
--
--     brink run two_meshes.lua [DIRECTORY [SEED]]
--
-- The journals and the reports, which give the solver's times, go to the directory, or else the current one.
local brink = require "brink"

local directory, seed = arg[1] or ".", tonumber(arg[2] or 1)

local function calculix(elements)
  return brink.command{
    templates = {"cantilever.fbd.in", "cantilever.inp.in"},
    derived = {
      bottom = function(x) return -x.h / 2 end,
      elements = function() return elements end,
    },
    steps = {{"cgx", "-bg", "cantilever.fbd"}, {"ccx", "cantilever"}},
    output = {from = "cantilever.dat", pattern = "^ +%d+ +%S+ +(%S+)"},
    timeout = 60,
  }
end

local fine_alone = brink.problem{
  name = "cantilever",
  inputs = {
    brink.lognormal{"F", mean = 100, sd = 15, unit = "N"},
    brink.lognormal{"E", mean = 210000, sd = 10500, unit = "MPa"},
    brink.lognormal{"h", mean = 20, sd = 0.4, unit = "mm"},
  },
  model = calculix(1000),
  quantity = {"deflection", unit = "mm"},
  event = brink.at_least(19),
  reference = 0.00231427, -- of beam theory
}

-- With two elements along it the bar sags 6% too little, which would make P three times too small.
local two_meshes = fine_alone:with{coarse = {{model = calculix(2)}}, reference = fine_alone.reference}

local with = brink.estimate(two_meshes, {seed = seed, journal = directory .. "/two_meshes.journal"})
print(with)
with:report(directory .. "/two_meshes.html")

local without = brink.estimate(fine_alone, {seed = seed, journal = directory .. "/fine_alone.journal"})
print(without)
without:report(directory .. "/fine_alone.html")
