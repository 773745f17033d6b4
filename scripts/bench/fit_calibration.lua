-- How often the 95% range of a tail probability, over a fit's draws, holds the true 1e-3 when the family
-- is unknown. Usage: fit_calibration.lua [SAMPLES [SEED]]. Seeds 1 and 2 are for tuning.
local brink = require "brink"
local core = require "brink.core"
local fits = require "brink.problem.inputs.fit"
local inputs = require "brink.problem.inputs"

local samples, seed = tonumber(arg[1] or 200), tonumber(arg[2] or 3)
local P = 1e-3

print("| data | n | upper tail | lower tail | bounded | called poor |\n|---|---|---|---|---|---|")
for row, case in ipairs{{"normal", 0.1}, {"lognormal", 0.3}, {"gumbel", 0.3}, {"weibull", 0.2}} do
  local truth = inputs.law{brink[case[1]]{"x", mean = 100, cov = case[2]}}
  for _, count in ipairs{15, 50} do
    math.randomseed(seed, 100 * row + count)
    local held, bounded, poor = {[true] = 0, [false] = 0}, 0, 0
    for _ = 1, samples do
      local values = {}
      for i = 1, count do values[i] = truth:quantile(1, math.random()) end
      local input = brink.fit_input("x", values, {quiet = true})
      local mixture = core.mixture(fits.draws(input))
      for upper in pairs(held) do
        local low, high = mixture:range("tail", truth:quantile(1, P, upper), upper)
        held[upper] = held[upper] + (low <= P and P <= high and 1 or 0)
      end
      bounded = bounded + (inputs.law{input}:quantile(1, 0, true) < math.huge and 1 or 0)
      poor = poor + #input.fit.warnings
    end
    print(("| %s, cov %g | %d | %.1f%% | %.1f%% | %d | %d |"):format(case[1], case[2], count,
      100 * held[true] / samples, 100 * held[false] / samples, bounded, poor))
  end
end
