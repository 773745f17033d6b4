-- Where no surrogate fits, random runs of Q give the interval.
local check = require "check"
local planes = require "planes"

local normal, estimate, tail = planes.normal, planes.estimate, planes.tail

-- A ripple that no run can predict, and is uniform from -1 to 1.
local function rough(x) return 2 - x[1] + 2 * (1e4 * (x[1] + x[2]) % 1) - 1 end
local function excess(z) return math.exp(-z * z / 2) / math.sqrt(2 * math.pi) - z * tail[z] end
local truth = (excess(1) - excess(3)) / 2

-- The width that plain Monte Carlo gives with as many runs, by the normal approximation.
local function plain_width(r) return 2 * 1.96 * math.sqrt(truth * (1 - truth) / r.details.sampled_runs) end

local function holds(r, p) check.that(r.low <= p and p <= r.high, "not %g: %s", p, r) end

check.slow_test("the default budget gives an interval from random runs, which holds", function()
  check.over_seeds(3, 0.1, function(seed)
    local r = estimate(normal(2, rough), "auto", {seed = seed})
    check.that(r.details.sampled_runs > 60 and r.high - r.low < plain_width(r) and not r.converged, "%s", r)
    check.contains(tostring(r), "random runs of Q")
    holds(r, truth)
  end)
end)

check.slow_test("a nearly certain event is sampled through its complement", check.random(0.1, function()
  local r = estimate(normal(2, function(x) return -rough(x) end), "auto")
  check.that(r.details.sampled_runs and r.high - r.low < plain_width(r), "%s", r)
  holds(r, 1 - truth)
end))

check.slow_test("a large budget converges on random runs, without fitting them", check.random(0.1, function()
  local r = estimate(normal(2, rough), "auto", {budget = 10000})
  check.that(r.converged and r.high - r.low <= 0.1 * r.p and r.calls > 1000, "%s", r)
  check.that(#r.surrogate:leave_one_out() < 1000)
  holds(r, truth)
end))

check.slow_test("the draws keep within reach, and a good fit needs none", check.random(0.1, function()
  local r = estimate(normal(2, rough), "auto", {budget = 125, reach = 2.5})
  check.that(r.details.sampled_runs)
  for _, x in ipairs(r.data.x) do check.that(math.max(math.abs(x[1]), math.abs(x[2])) <= 2.5 + 1e-9) end
  check.equal(estimate(normal(2, function(x) return 2 - x[1] end), "auto").details.sampled_runs, nil)
end))

check.slow_test("runs without a value that count as safe are not the event's side", function()
  local never = normal(2, function(x)
    assert(x[2] < 1.5, "no value")
    return rough(x) + x[1] - 0.95
  end)
  local r = estimate(never, "auto", {budget = 130, on_error = "safe"})
  check.that(r.errors > 0 and r.calls == 130, "%s", r)
  check.equal(r.details.sampled_runs, nil)
end)

check.slow_test("verification adds its runs to the draws", check.random(0.2, function()
  local alone = estimate(normal(2, rough), "auto", {budget = 200})
  local r = estimate(normal(2, rough), "auto", {budget = 240, verify = 40})
  check.that(r.details.sampled_runs > alone.details.sampled_runs, "%s", r)
  check.that(r.high - r.low < 1.4 * (alone.high - alone.low), "%s\nagainst %s", r, alone)
  holds(r, truth)
end))

check.test("verification keeps a sharper estimate that it bears out", check.random(0.1, function()
  local r = estimate(normal(2, function(x) return 3 - x[1] end), "auto", {verify = 50})
  check.equal(r.p, r.details.surrogate_p)
  check.near(r.p / tail[3], 1, 0.02)
  holds(r, tail[3])
end))

check.done()
