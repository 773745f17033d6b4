-- Q = a + b gives no value where a > 1. The probabilities below are by quadrature.
local brink = require "brink"
local check = require "check"

local function density(u) return math.exp(-u * u / 2) / math.sqrt(2 * math.pi) end

local function integral(f, low, high)
  local sum, step = 0, (high - low) / 400
  for i = 1, 400 do sum = sum + f(low + (i - 0.5) * step) * step end
  return sum
end

local function tail(u) return integral(density, u, 9) end

local gap = tail(1)
local outside = integral(function(a) return density(a) * tail(1.5 - a) end, -8, 1)

local function estimate(options, edge)
  local failed = {}
  options.quiet = true
  return brink.estimate(brink.problem{
    inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}},
    model = function(x)
      if x.a > (edge or 1) then failed[#failed + 1] = x end
      return x.a > (edge or 1) and 0 / 0 or x.a + x.b
    end,
    event = brink.at_least(1.5),
  }, options), failed
end

for _, method in ipairs{"monte_carlo", "auto"} do
  local budget = method == "auto" and 40 or 20000
  for policy, truths in pairs{skip = {outside, outside + gap}, fail = {outside + gap},
    safe = {outside}} do
    check.test(("%s with on_error = %s holds the truth"):format(method, policy), function()
      local r = estimate{method = method, budget = budget, tolerance = 0, on_error = policy}
      check.that(r.errors > 0)
      local slack = method == "auto" and 0 or 0.004 -- from 95% to about 99.9%
      for _, truth in ipairs(truths) do
        check.that(r.low - slack <= truth and truth <= r.high + slack, "%g is outside %g to %g",
          truth, r.low, r.high)
      end
      local found = r.details.gap_probability or r.errors / r.calls
      check.that(found > gap / 2 and found < 2 * gap, "the gap's probability is not %g", found)
      check.that(r.high - r.low < 3 * gap, "%g to %g says nothing", r.low, r.high)
    end)
  end
end

check.test("a criterion does not spend its budget in the gap", function()
  local r, failed = estimate{budget = 40, tolerance = 0, on_error = "skip"}
  check.that(#failed == r.errors and #failed <= 15, "%d of 40 runs failed", #failed)
end)

check.done()
