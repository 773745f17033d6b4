local brink = require "brink"
local check = require "check"
local planes = require "planes"

local normal, uniform, estimate, tail = planes.normal, planes.uniform, planes.estimate, planes.tail
local at_design_points = {"importance", proposal = "design_points"}
local estimators = {"monte_carlo", "qmc", "subset", "importance", at_design_points}

local function label(estimator)
  return estimator.proposal or estimator
end

local PASSES = 90
local SEEDS = PASSES + check.failures_allowed(PASSES, 0.05)

-- The coverage is judged once, since its margin is derived. The means are tried again, since one very
-- wide interval can move them. An eighth of the log of the width is about 5 standard errors.
local function sound(problem, truth, estimator, budget, widest)
  local covered
  check.random(0.2, function()
    local share, mean, width =
      planes.coverage(problem, truth, {estimator = estimator}, {budget = budget}, SEEDS)
    covered = covered or share
    check.that(width < widest, "high / low is %g", width)
    check.near(math.log(mean), 0, math.log(width) / 8)
  end)()
  check.that(covered >= PASSES / SEEDS, "only %g are covered", covered)
end

local corner = uniform(2, function(x) return x[1] + x[2] - 0.4 end)

for _, estimator in ipairs(estimators) do
  local name, method = label(estimator), {estimator = estimator}

  check.test(name .. " covers the truth in both kinds of space", function()
    sound(corner, 0.08, estimator, 2000, 1.5)
    sound(normal(3, function(x) return 1 - x[2] end), tail[1], estimator, 2000, 1.4)
  end)

  check.test(name .. " gives bounds and a warning for an empty or a sure event", function()
    local r, warnings = estimate(normal(2, function(x) return 1 + x[1] ^ 2 end), method,
      {budget = 5000})
    check.that(r.p == 0 and r.high > 1e-4 and r.high < 0.1 and not r.converged)
    check.contains(warnings, "no failure was seen")
    r, warnings = estimate(normal(2, function() return -1 end), method, {budget = 5000})
    check.that(r.p == 1 and r.low < 1 and r.low > 0.9)
    check.contains(warnings, "only failures")
  end)

  check.test(name .. " stops at the tolerance, or at any budget", check.random(0.05, function()
    local r = estimate(corner, method, {tolerance = 0.2, budget = 1000000})
    check.that(r.stop == "tolerance" and r.converged and r.high - r.low <= 0.2 * r.p)
    check.that(r.calls < 20000, "%d calls", r.calls)
    for _, budget in ipairs{1, 2, 7, 65, 130} do
      r = estimate(corner, method, {budget = budget})
      check.that(r.calls <= budget and r.stop == "budget" and not r.converged, "budget %d", budget)
    end
  end))

  check.test(name .. " allows for either label where Q gives no value", check.random(0.05, function()
    local holed = normal(2, function(x) return x[1] > 2 and 0 / 0 or 3 + x[1] end)
    local r = estimate(holed, method, {budget = 40000, on_error = "skip"})
    check.that(r.low <= tail[3] * 1.1 and r.high >= 0.95 * (tail[2] + tail[3]) and r.high < 0.04,
      "%s", r)
  end))

  check.test(name .. " works on a surrogate made of steps", check.random(0.05, function()
    local r = estimate(corner, {classifier = {"knn", tune = false}, estimator = estimator},
      {budget = 400})
    local counted = estimate(corner, {classifier = {"knn", tune = false}}, {budget = 400})
    check.near(r.p / counted.p, 1, 0.07)
    check.that(r.covers == "sampling" and r.calls == 400)
  end))
end

check.test("the interval of Monte Carlo is Clopper and Pearson's", function()
  local calls = 0
  local r = estimate(normal(1, function()
    calls = calls + 1
    return calls <= 3 and -1 or 1
  end), "monte_carlo", {budget = 50})
  check.equal(r.p, 3 / 50)
  check.near(r.low, 0.012548588, 1e-8)
  check.near(r.high, 0.165481947, 1e-8)
end)

check.test("quasi-Monte Carlo is the more precise", function()
  local plain = estimate(corner, "monte_carlo", {budget = 1 << 16})
  local even = estimate(corner, {estimator = "qmc"}, {budget = 1 << 16})
  check.that(even.high - even.low < (plain.high - plain.low) / 2)
end)

check.slow_test("subset simulation and importance sampling reach rare events", function()
  local plane = normal(4, function(x) return 4 - (x[1] + x[2] + x[3] + x[4]) / 2 end)
  sound(plane, tail[4], "subset", 6000, 5)
  sound(plane, tail[4], "importance", 2000, 1.5)
  local two_sided = normal(2, function(x) return 5 - math.abs(x[1]) end)
  sound(two_sided, 2 * tail[5], "importance", 2000, 1.6)
  sound(two_sided, 2 * tail[5], at_design_points, 2000, 1.4)
end)

check.test("importance sampling measures how far a likely event is from sure", function()
  check.over_seeds(20, 0.05, function(seed)
    local r = estimate(normal(2, function(x) return x[1] - 4 end), "importance", {seed = seed})
    check.that(r.low <= 1 - tail[4] and 1 - tail[4] <= r.high, "%s", r)
  end)
end)

check.slow_test("plateaus do not bias subset simulation", function()
  sound(normal(2, function(x) return math.ceil(3 - x[1]) end), tail[3], "subset", 6000, 3)
  sound(normal(2, function(x) return x[1] > 2 and 0 or 1 end), tail[2], "subset", 3000, 2)
  sound(normal(2, function(x) return math.min(0.5, 3 - x[1]) end), tail[3], "subset", 8000, 5)
end)

check.test("subset simulation says when it never reaches the event, or is misled",
    check.random(0.15, function()
  local r, warnings = estimate(normal(2, function(x) return math.exp(x[1]) end), "subset")
  check.that(r.p == 0 and r.stop == "unreached" and r.calls < 100000)
  check.contains(warnings, "without reaching")
  r, warnings = estimate(normal(2, function(x) return x[1] > 4 and -1 or 6 + x[1] end), "subset",
    {budget = 20000})
  check.that(r.high > tail[4] and not r.converged, "%s", r)
  check.contains(warnings, "past a part of the event")
end))

check.slow_test("the built-in problems have their references", function()
  for name, make in pairs(require "brink.problem.builtin.reliability") do
    local problem = make()
    check.over_seeds(1, 0.05, function(seed)
      local r = estimate(problem, "importance", {budget = 20000, seed = seed})
      check.that(math.abs(r.p - problem.reference) < r.high - r.low, "%s: %s", name, r)
      check.that(r.high / r.low < 1.4, "%s: %s", name, r)
    end)
  end
end)

check.test("the native oscillator equals the Lua one", function()
  local scripted = brink.problems.oscillator_normal():with{gradient = "dual"}
  local native = brink.problem{inputs = scripted.inputs, event = scripted.event,
    model = brink.model("oscillator")}
  for _, x in ipairs{{1.1, 0.9, 0.12, 0.45, 1.2, 0.8}, {0.9, 1.2, 0.1, 0.5, -0.7, 1.3}} do
    local value, gradient = native:evaluate(x)
    local wanted, wanted_gradient = scripted:evaluate(x)
    check.near(value, wanted, 1e-14)
    for k = 1, 6 do check.near(gradient[k], wanted_gradient[k], 1e-14) end
  end
end)

check.done()
