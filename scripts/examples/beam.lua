-- How likely is a beam to sag by more than 1/360 of its span?
local brink = require "brink"

local beam = brink.problem{
  name = "beam",
  inputs = {
    brink.normal{"q", mean = 10, sd = 0.4},
    brink.lognormal{"E", mean = 2e7, sd = 5e6},
    brink.uniform{"I", min = 6e-4, max = 1e-3},
  },
  model = function(x) return 5/360 - 0.0069 * x.q * 5^4 / (x.E * x.I) end,
  event = brink.at_most(0),
}
print(brink.estimate(beam))
