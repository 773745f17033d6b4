-- The tolerance yield of an RC low-pass filter, simulated by ngspice. A filter is good if its gain
-- at 1 kHz lies between 0.65 and 0.76.
--
--     brink run filter.lua [JOURNAL]
local brink = require "brink"

-- The reference is a closed form. The gain is 1 / sqrt(1 + (w R C)^2), and ln RC is normal with
-- variance v = ln(1 + 0.03^2) + ln(1 + 0.06^2) and mean ln(160e-6) - v / 2. The limits on the gain
-- lie at -2.3797 and 2.2857 of its standard deviations.
local filter = brink.problem{
  name = "filter",
  inputs = {
    brink.lognormal{"R", mean = 1600, sd = 48},
    brink.lognormal{"C", mean = 100e-9, sd = 6e-9},
  },
  model = brink.command{
    run = {"ngspice", "-b", "filter.cir"},
    templates = {["filter.cir"] = "filter.cir.in"},
    output = {pattern = "gain = (%S+)"},
    timeout = 60,
  },
  event = brink.between(0.65, 0.76),
  reference = 0.980200,
}

-- Without `journal`, the runs would be kept beside this script.
local r = brink.estimate(filter, {budget = 60, jobs = 2, journal = arg[1] or false})
print(r)
