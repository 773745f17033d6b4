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

-- The core models the region for these two, which know Q and nothing of the runs without a value.
local function margins(points)
  local list = {}
  for i, x in ipairs(points) do list[i] = x[1] + x[2] end
  return list
end

local scores = {name = "scores", fit = function() end, score = function(_, points)
  local list = margins(points)
  for i, value in ipairs(list) do list[i] = value - 1.5 end
  return list
end}

local posterior = {name = "moments", fit = function() end, posterior = function(_, points)
  local sds = {}
  for i in ipairs(points) do sds[i] = 1e-3 end
  return margins(points), sds
end}

for _, case in ipairs{
  {"monte_carlo", "monte_carlo", 20000}, {"auto", "auto", 40},
  {"a classifier with scores alone",
    {sampler = "lhs", start = 60, classifier = scores, estimator = {"monte_carlo", samples = 20000}}, 60},
  {"another's posterior",
    {sampler = "lhs", start = 60, classifier = posterior, estimator = {"posterior", samples = 1e5}}, 60},
} do
  local name, method, budget = table.unpack(case)
  for policy, truths in pairs{skip = {outside, outside + gap}, fail = {outside + gap},
    safe = {outside}} do
    check.test(("%s with on_error = %s holds the truth"):format(name, policy), function()
      check.over_seeds(1, 0.1, function(seed)
        local r = estimate{method = method, budget = budget, tolerance = 0, on_error = policy, seed = seed}
        check.that(r.errors > 0)
        local slack = method == "monte_carlo" and 0.004 or 0 -- from 95% to about 99.9%
        for _, truth in ipairs(truths) do
          check.that(r.low - slack <= truth and truth <= r.high + slack, "%g is outside %g to %g",
            truth, r.low, r.high)
        end
        local found = r.details.gap_probability or r.errors / r.calls
        check.that(found > gap / 2 and found < 2 * gap, "the gap's probability is not %g", found)
        check.that(r.high - r.low < 3 * gap, "%g to %g says nothing", r.low, r.high)
      end)
    end)
  end
end

-- Learning the edge puts 13 to 20 runs in the gap, and at most 15 in a quarter of the seeds.
check.slow_test("a criterion does not spend its budget in the gap", function()
  check.over_seeds(1, 0.87, function(seed)
    local r, failed = estimate{budget = 40, tolerance = 0, on_error = "skip", seed = seed}
    check.that(#failed == r.errors and #failed <= 15, "%d of 40 runs failed", #failed)
  end)
end)

check.done()
