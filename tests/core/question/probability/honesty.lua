-- What a result may claim, on models that behave as simulators do. The probabilities are exact.
local brink = require "brink"
local check = require "check"
local planes = require "planes"

local normal, estimate, tail = planes.normal, planes.estimate, planes.tail

local function holds(r, truth)
  check.that(r.low <= truth and truth <= r.high, "%g is not in [%g, %g]", truth, r.low, r.high)
end

local function solves(problem, truth, options)
  check.over_seeds(3, 0.1, function(seed)
    options.seed = seed
    local r = estimate(problem, "auto", options)
    check.that(r.converged, "%s", r)
    holds(r, truth)
  end)
end

local masked = normal(5, function(x) return math.min(4 - x[1], 6 * (3 - (x[3] - x[4]) / math.sqrt(2))) end)
local masked_p = tail[4] + tail[3] - tail[4] * tail[3]

check.slow_test("a steep mode that a gentle one masks is found", function()
  solves(masked, masked_p, {})
end)

check.test("a jump in one input's tail is found", function()
  solves(normal(4, function(x) return (x[4] < -3 and -1 or 4) - x[1] end),
    tail[3] * (1 - tail[1]) + (1 - tail[3]) * tail[4], {})
end)

check.slow_test("a region without a value is resolved like the rest of the event", function()
  solves(normal(3, function(x) return x[2] > 2 and 0 / 0 or 3 - x[1] end),
    tail[2] + tail[3] - tail[2] * tail[3], {on_error = "fail"})
end)

check.test("a far NaN costs no width by default, and stops the study if asked", check.random(0.1, function()
  local problem = normal(2, function(x) return x[2] < -3.5 and 0 / 0 or 2 - x[1] end)
  local r = estimate(problem, "auto")
  check.that(r.errors > 0 and r.converged, "%s", r)
  holds(r, tail[2])
  check.raises(function() estimate(problem, "auto", {on_error = "stop"}) end, "gave no value")
end))

check.slow_test("converged means that the interval shown meets the tolerance", function()
  local gap = normal(2, function(x) return x[2] > 1 and 0 / 0 or 2 - x[1] end)
  for _, policy in ipairs{"skip", "fail", "safe"} do
    for _, method in ipairs{"auto", {"auto", criterion = {"u", audits = 0}}, "monte_carlo"} do
      local r = estimate(gap, method, {on_error = policy, budget = method == "monte_carlo" and 1e5 or 50})
      check.that(not r.converged or r.high - r.low <= 0.1 * r.p, "%s: %s", policy, r)
      check.that(policy ~= "skip" or not r.converged, "%s", r)
    end
  end
end)

check.test("the chance of an unseen mode is what counting directions gives", check.random(0.1, function()
  local problem = normal(2, function(x) return 3 - x[1] end)
  local r = estimate(problem, "auto", {data = brink.sample("sobol", problem, 32), budget = 0})
  check.near(r.unseen.p / r.p, 0.1, 1e-9)
  -- With two inputs, 9 directions in 10 are uniform and the rest lie on an axis.
  local beta, hidden = 3.6425, 0
  local function hides(angle)
    for _, x in ipairs(r.data.x) do
      local across = x[2] * math.cos(angle) - x[1] * math.sin(angle)
      if x[1] * math.cos(angle) + x[2] * math.sin(angle) > beta + 0.05 * across ^ 2 then return 0 end
    end
    return beta * math.cos(angle) < 3 and 1 or 0
  end
  for i = 1, 360 do hidden = hidden + 0.9 * hides(math.rad(i)) / 360 end
  for i = 1, 4 do hidden = hidden + 0.1 * hides(i * math.pi / 2) / 4 end
  check.near(r.unseen.chance, hidden, 0.025)
  r = estimate(problem, "auto")
  check.that(r.converged and r.unseen.chance <= 0.03, "%s", r)
  check.contains(tostring(r), "a failure mode of P = 0.0001 could hide")
  check.contains(r:json(), '"unseen"')
end))

check.test("reach caps every run, and the result says what lies beyond", function()
  local farthest = 0
  local r = estimate(normal(3, function(x)
    farthest = math.max(farthest, math.abs(x[1]), math.abs(x[2]), math.abs(x[3]))
    return 2 - x[1]
  end), "auto", {reach = 3, verify = 20})
  check.that(farthest <= 3, "Q ran at %g", farthest)
  check.near(r.unseen.beyond_reach, 1 - (1 - 2 * tail[3]) ^ 3, 1e-12)
  check.contains(tostring(r), "never run at inputs that have P = 0.0081")
end)

check.slow_test("verify holds the truth though the surrogate has missed a mode", function()
  check.over_seeds(5, 0.15, function(seed)
    local near = brink.sample("sobol", masked, 40, {seed = seed})
    holds(estimate(masked, "auto", {data = near, budget = 100, verify = 100, seed = seed}), masked_p)
  end)
end)

check.test("FORM prints no interval, and no probability unless it has converged", function()
  local text = tostring((estimate(normal(2, function(x) return 3 - x[1] end), "form")))
  check.contains(text, "is about 0.00135")
  check.that(not text:find("95%%"), "%s", text)
  local r = estimate(normal(2, function(x) return 3 - x[1] ^ 3 - x[2] end), "sorm", {budget = 6})
  check.contains(tostring(r), "is not known")
  check.that(r.p >= 0 and not tostring(r):find("beta"))
end)

check.test("importances of an unresolved surrogate are not printed", check.random(0.05, function()
  local r = estimate(normal(60, function(x)
    local sum = 0
    for k = 1, 60 do sum = sum + x[k] end
    return 15 - sum
  end), "auto", {budget = 20})
  check.contains(tostring(r), "withheld")
end))

check.test("an option without effect is warned of, and one with effect is not", function()
  local problem = normal(2, function(x) return 2 - x[1] end)
  for _, case in ipairs{
    {"tolerance", "form", {tolerance = 0.01}}, {"tolerance", "sorm", {tolerance = 0.01}},
    {"tolerance", {classifier = "knn"}, {tolerance = 0.01}},
    {"data", "monte_carlo", {data = brink.sample("sobol", problem, 5)}},
    {"reach", "subset", {reach = 4}}, {"start", {"subset", start = 5}, {}},
    {"starts", {estimator = {"importance", starts = 2}}, {}},
    {"folds", {classifier = {"gp", folds = 3}}, {}},
    {false, "importance", {tolerance = 0.5}}, {false, {classifier = {"knn", folds = 3}}, {}},
    {false, {estimator = {"importance", starts = 2, proposal = "design_points"}}, {}},
  } do
    case[3].budget = 100
    local _, warnings = estimate(problem, case[2], case[3])
    check.equal(warnings:match("the option '(%w+)'[%w ]* has no effect") or false, case[1])
  end
end)

check.slow_test("an inversion's interval holds on a small budget", function()
  local problem = brink.problems.qsi_f1()
  check.over_seeds(4, 0.05, function(seed)
    local r = brink.invert(problem, {budget = 25, seed = seed, method = {criterion = "ranjan"}, quiet = true})
    holds(r, problem.reference)
  end)
end)

check.test("the result says so if it takes runs without a value to fall at random",
    check.random(0.1, function()
  local function warnings(is_lost)
    local r = brink.estimate(brink.problem{event = brink.at_least(2),
      inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}},
      model = function(x) return is_lost(x) and 0 / 0 or (x.a + x.b) / math.sqrt(2) end},
      {on_error = "skip", budget = 40, tolerance = 0, quiet = true})
    check.that(r.errors > 0)
    return table.concat(r.warnings)
  end
  check.contains(warnings(function(x) return 1e6 * x.a % 1 < 0.15 end), "at random")
  check.that(not warnings(function(x) return x.a > 1 end):find("at random"))
end))

check.done()
