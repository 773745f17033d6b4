-- Runs the C++ and Fortran models, once `make` has built them. Both are products of lognormal
-- inputs, so their logarithms are normal and the probabilities are known exactly.
local brink = require "brink"
local here = arg[0]:match("(.*/)") or "./"

local inputs = {
  brink.lognormal{"F", mean = 1e5, cov = 0.2},
  brink.lognormal{"E", mean = 2e11, cov = 0.05},
  brink.lognormal{"I", mean = 8e-7, cov = 0.1},
}
local ratio = 1e5 / (2e11 * 8e-7)
local variance = math.log(1.04 * 1.0025 * 1.01)
local median = ratio * math.sqrt(1.0025 * 1.01 / 1.04)

for _, case in ipairs{{"cantilever", 0.5^3 / 3, 0.05}, {"column", 3^2 / math.pi^2, 1}} do
  local name, factor, limit = table.unpack(case)
  local r = brink.estimate(brink.problem{
    name = name, inputs = inputs, event = brink.at_least(limit),
    model = brink.model(brink.load(here .. name .. ".so")),
  })
  print(("%s: beta = %.3f from %d runs, exact %.3f"):format(name, r.beta, r.calls,
    math.log(limit / (factor * median)) / math.sqrt(variance)))
end
