-- Which brackets are acceptable, and how far is one design from the edge? A steel bracket of rectangular
-- section carries 2 kN at its tip, and has limits on its stress, its deflection and its mass.
--
--   brink run scripts/examples/bracket.lua [REPORT.html]
local brink = require "brink"

local LOAD, MODULUS, DENSITY = 2000, 210000, 7.85e-6 -- N, MPa, kg/mm^3

local bracket = brink.problem{
  name = "bracket",
  design = {
    brink.range{"length", min = 100, max = 200, unit = "mm"},
    brink.range{"height", min = 20, max = 50, unit = "mm"},
    brink.range{"thickness", min = 5, max = 15, unit = "mm"},
    brink.range{"fillet", min = 2, max = 10, unit = "mm"},
  },
  model = function(x)
    local inertia = x.thickness * x.height^3 / 12
    local concentration = 1 + 0.25 * math.sqrt(x.height / x.fillet)
    return {
      concentration * LOAD * x.length * x.height / (2 * inertia),
      LOAD * x.length^3 / (3 * MODULUS * inertia),
      DENSITY * x.thickness * (x.length * x.height + 0.43 * x.fillet^2),
    }
  end,
  quantity = {{"stress", unit = "MPa"}, {"deflection", unit = "mm"}, {"mass", unit = "kg"}},
  event = brink.any_of{brink.at_least(275), brink.at_least(0.35), brink.at_least(0.55)},
}
local mine = {length = 140, height = 38, thickness = 10, fillet = 6}

local whole = brink.boundary(bracket)
print(whole)
print("a thinner one is acceptable:", whole:contains{length = 140, height = 38, thickness = 5, fillet = 6})

-- The same runs serve again, and any more go to this design's margin.
local b = brink.boundary(bracket, {near = mine, data = whole.data})
print(b)
b:report(arg[1] or "bracket.html")
