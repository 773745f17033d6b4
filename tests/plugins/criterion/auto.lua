-- The default method, on problems whose probability has a closed form.
local brink = require "brink"
local check = require "check"

-- The standard normal law's upper tail.
local tail = {
  [2] = 2.275013194817922e-2, [2.5] = 6.209665325776132e-3, [3] = 1.349898031630093e-3,
  [6] = 9.865876450376946e-10,
}

local function inputs(count, uniform)
  local list = {}
  for k = 1, count do
    list[k] = uniform and brink.uniform{"x" .. k, min = 0, max = 1}
      or brink.normal{"x" .. k, mean = 0, sd = 1}
  end
  return list
end

local function problem(count, model, more)
  local fields = {inputs = inputs(count), model = model, event = brink.at_most(0)}
  for key, value in pairs(more or {}) do fields[key] = value end
  return brink.problem(fields)
end

local function holds(r, truth)
  check.that(r.low <= truth and truth <= r.high, "%g is not in [%g, %g]", truth, r.low, r.high)
end

local function solves(given, truth, options)
  local r = brink.estimate(given, options)
  check.that(r.converged, "no convergence in %d runs", r.calls)
  check.equal({r.stop, r.covers}, {"tolerance", "total"})
  check.near(r.p / truth, 1, 0.05)
  check.that(r.high / r.low < 1.15, "the interval is [%g, %g]", r.low, r.high)
  holds(r, truth)
  return r
end

local function warned(r, text)
  check.contains(table.concat(r.warnings, "\n"), text)
end

-- Fails where x1 >= 2.5.
local function bent(x)
  return (2.5 - x[1]) * (2 + math.sin(x[2]))
end

check.slow_test("from one half to one in a billion", check.random(0.1, function()
  solves(problem(2, function(x) return math.sin(x[1]) - x[2] end), 0.5)
  solves(problem(4, function(x) return math.exp((x[1] + x[2] + x[3] + x[4]) / 2) end,
    {event = brink.at_least(math.exp(6))}), tail[6])
end))

check.test("a nearly certain event is as precise in its complement", check.random(0.05, function()
  local r = brink.estimate(problem(2, bent, {event = brink.at_least(0)}))
  check.near((1 - r.p) / tail[2.5], 1, 0.05)
  holds(r, 1 - tail[2.5])
end))

check.test("a corner of uniform inputs", check.random(0.05, function()
  solves(problem(3, function(x) return x[1] + x[2] + x[3] - 0.01 end, {inputs = inputs(3, true)}),
    0.01 ^ 3 / 6)
end))

check.test("series and parallel systems, and a band", check.random(0.15, function()
  local function pair(x) return {2 - x[1], 1000 * (3 + x[2])} end
  local both = {brink.at_most(0), brink.at_most(0)}
  solves(problem(2, pair, {event = brink.any_of(both)}), 1 - (1 - tail[2]) * (1 - tail[3]))
  solves(problem(2, pair, {event = brink.all_of(both)}), tail[2] * tail[3])
  solves(problem(2, function(x) return x[1] ^ 3 end, {event = brink.between(8, 27)}),
    tail[2] - tail[3])
end))

check.test("every criterion converges, in batches too", function()
  for i, criterion in ipairs{"u", "bichon", "ranjan", "straddle", "timse", "sur"} do
    check.over_seeds(1, 0.05, function(seed)
      solves(problem(2, bent), tail[2.5],
        {method = {"auto", criterion = criterion}, jobs = i % 2 * 2 + 1, seed = seed})
    end)
  end
end)

check.slow_test("batches of four cost few more runs on four-branch", check.random(0.2, function()
  local four_branch, calls = brink.problems.four_branch_k6(), {0, 0, 0, 0}
  for seed = 1, 2 do
    for _, jobs in ipairs{1, 4} do
      local r = solves(four_branch, four_branch.reference, {jobs = jobs, seed = seed})
      calls[jobs] = calls[jobs] + r.calls
    end
  end
  check.that(calls[4] <= 1.6 * calls[1], "%d runs against %d", calls[4], calls[1])
end))

check.slow_test("noise, whether known, unknown or unannounced", function()
  math.randomseed(1)
  local function noisy(x) return 2.5 - x[1] + 0.05 * (2 * math.random() - 1) * math.sqrt(3) end
  for _, noise in ipairs{0.05, true, false} do
    check.over_seeds(1, 0.1, function(seed)
      local r = brink.estimate(problem(2, noisy, {noise = noise or nil}), {budget = 50, seed = seed})
      check.near(r.p / tail[2.5], 1, 0.15)
      holds(r, tail[2.5])
    end)
  end
end)

check.slow_test("an output clipped at the bound, and one with a sentinel", function()
  check.over_seeds(4, 0.05, function(seed)
    solves(problem(2, function(x) return math.max(0, bent(x)) end), tail[2.5], {seed = seed})
  end)
  check.over_seeds(1, 0.05, function(seed)
    solves(problem(2, function(x) return x[1] < -2 and 1e30 or 2.5 - x[1] end), tail[2.5], {seed = seed})
  end)
end)

check.slow_test("a count, whose runs lie on the bound", check.random(0.1, function()
  local r = brink.estimate(problem(2, function(x) return math.floor(x[1]) end,
    {event = brink.at_least(2)}), {budget = 80})
  check.near(r.p / tail[2], 1, 0.15)
  holds(r, tail[2])
end))

check.test("a budget leaves the criterion some runs however many the inputs", function()
  local method = require("brink.method.methods").resolve("auto", problem(150, bent), {budget = 40})
  check.equal(method.start, 24)
end)

check.test("runs without a value are avoided", check.random(0.05, function()
  local r = brink.estimate(problem(2, function(x) return x[1] < -1 and 0 / 0 or bent(x) end),
    {on_error = "safe", quiet = true})
  holds(r, tail[2.5])
  check.that(r.errors < r.calls / 3, "%d of %d runs gave no value", r.errors, r.calls)
end))

check.test("a small budget gives a wide interval and says why it stopped", check.random(0.15, function()
  for _, budget in ipairs{1, 2, 5, 9, 14} do
    local r = brink.estimate(problem(2, bent), {budget = budget, quiet = true})
    check.equal({r.calls, r.converged, r.stop}, {budget, false, "budget"})
    check.that(r.high > 1.5 * r.low, "[%g, %g] after %d runs", r.low, r.high, budget)
    holds(r, tail[2.5])
  end
end))

check.slow_test("a tighter tolerance gives a tighter interval, and 0 spends the budget",
    check.random(0.05, function()
  local r = solves(problem(2, bent), tail[2.5], {tolerance = 0.03})
  check.that(r.high - r.low <= 0.03 * r.p, "the interval is [%g, %g]", r.low, r.high)
  check.equal(brink.estimate(problem(2, bent), {tolerance = 0, budget = 40}).calls, 40)
end))

check.test("old runs alone", check.random(0.05, function()
  local data = brink.sample({"sobol", spread = 2}, problem(2, bent), 60)
  local r = brink.estimate(problem(2, bent), {data = data, budget = 0})
  check.equal({r.calls, r.covers}, {0, "total"})
  check.near(r.p / tail[2.5], 1, 0.05)
  holds(r, tail[2.5])
end))

check.test("no failure anywhere gives a bound and a warning", check.random(0.05, function()
  for _, model in ipairs{function() return 1 end, function(x) return 1 + x[1] ^ 2 end} do
    local r = brink.estimate(problem(2, model), {budget = 30, quiet = true})
    check.equal({r.p, r.low, r.converged}, {0, 0, false})
    check.that(r.high > 1e-4 and r.high < 0.2, "the bound is %g", r.high)
    warned(r, "none of the 30 runs")
  end
  local r = brink.estimate(problem(2, function() return 0 end), {budget = 20, quiet = true})
  check.equal({r.p, r.high, r.converged}, {1, 1, false})
  check.that(r.low < 0.9)
end))

check.test("a failure out of all reach gives a bound and a warning too", check.random(0.02, function()
  local far = problem(2, function(x) return 12 - x[1] end)
  local r = brink.estimate(far, {
    data = brink.sample({"sobol", spread = 10}, far, 40), budget = 0, quiet = true,
  })
  check.that(r.p == 0 and r.high > 0)
  warned(r, "only a bound")
end))

check.test("a pass/fail Q gives a sound interval and names better ways", check.random(0.1, function()
  local r = brink.estimate(problem(2, function(x) return x[1] >= 2 and 1 or 0 end,
    {event = brink.at_least(1)}), {budget = 60, quiet = true})
  holds(r, tail[2])
  check.near(r.p / tail[2], 1, 0.3)
  warned(r, "verify = n")
end))

check.test("a classifier without a posterior is refused before Q runs", function()
  local never = problem(2, function() error("Q ran") end)
  check.raises(function() brink.estimate(never, {method = {"auto", classifier = "knn"}}) end,
    "brink.posterior/1", "gp")
  check.raises(function() brink.estimate(never, {budget = 10001}) end, "10000")
end)

check.done()
