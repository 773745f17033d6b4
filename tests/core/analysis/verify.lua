-- Verification and input importance, on surrogates whose errors are known exactly.
local brink = require "brink"
local check = require "check"
local planes = require "planes"

local normal, estimate, tail = planes.normal, planes.estimate, planes.tail

-- The surrogate is made of the tangent planes of another model's runs.
local function verified(truth, belief, runs, seed)
  local data = brink.sample("sobol", normal(2, belief), 40, {gradient = true})
  return estimate(normal(2, truth),
    {classifier = "tangent", estimator = {"importance", samples = 5000}},
    {data = {x = data.x, value = data.value, gradient = data.gradient}, budget = runs,
      verify = runs, seed = seed})
end

local function once_a_seed(study)
  local results = {}
  return function(seed)
    results[seed] = results[seed] or study(seed)
    return results[seed]
  end
end

local function at(distance)
  return function(x) return distance - x[1] end
end

for _, case in ipairs{
  {"right", at(3), at(3), tail[3], 1.4},
  {"too safe", at(2), at(2.5), tail[2], 2.5},
  {"too cautious", at(3), at(2.7), tail[3], 2.2},
  {"tilted", at(3), function(x) return 3 - 0.96 * x[1] - 0.28 * x[2] end, tail[3], 2.2},
  {"blind to a second region", function(x) return 2 - math.abs(x[1]) end, at(2), 2 * tail[2], 4},
  {"wrong about a likely event", at(-2), at(-2.3), 1 - tail[2], 1.03},
} do
  check.slow_test("verification covers the truth when the surrogate is " .. case[1], function()
    local result = once_a_seed(function(seed) return verified(case[2], case[3], 200, seed) end)
    for seed = 1, 12 do check.that(result(seed).covers == "total" and result(seed).calls == 200) end
    check.over_seeds(12, 0.05, function(seed)
      check.that(result(seed).low <= case[4] and case[4] <= result(seed).high, "%s", result(seed))
    end)
    check.over_seeds(1, 0.1, function(dozen)
      local width = 0
      for seed = 12 * dozen - 11, 12 * dozen do
        width = width + math.log(result(seed).high / result(seed).low) / 12
      end
      check.that(math.exp(width) < case[5], "high / low is %g", math.exp(width))
    end)
  end)
end

check.slow_test("verification says when it contradicts the surrogate, or learns little",
    check.random(0.1, function()
  check.contains(select(2, verified(at(2), at(3), 400)), "contradicts")
  for _, runs in ipairs{1, 2, 5} do
    local r, warnings = verified(at(3), at(3), runs)
    check.that(not r.converged and r.high > 4 * r.low)
    check.contains(warnings, "verification")
  end
  local r, warnings = verified(function() return 1 end, function() return 1 end, 50)
  check.that(r.p == 0 and r.high > 0.01)
  check.contains(warnings, "upper bound")
end))

-- The steep mode holds half of P, and its margin is the least only near its own boundary.
local function steep_beside_gentle(x) return math.min(5 - x[1], 8 * (5 - x[2])) end

check.test("verification and importance keep a steep mode beside a gentle one", function()
  local result = once_a_seed(function(seed)
    return estimate(normal(3, steep_beside_gentle), "auto", {verify = 100, budget = 300, seed = seed})
  end)
  check.over_seeds(3, 0.1, function(seed) check.near(result(seed).p / (2 * 2.8665e-7), 1, 0.25) end)
  -- For half the seeds, the steep mode's share is too small.
  check.over_seeds(3, 0.1, function(seed) check.near(result(seed).importance.x2, 0.5, 0.25) end)
end)

check.test("by_output keeps a steep mode of an output", check.random(0.1, function()
  local r = estimate(normal(3, function(x) return {steep_beside_gentle(x), 5 - x[3]} end)
    :with{event = brink.any_of{brink.at_most(0), brink.at_most(0)}}, "auto")
  check.near(r.by_output[1] / r.p, 2 / 3, 0.05)
end))

local cheap = {"monte_carlo", samples = 1000}

check.test("importance gives a plane's factors and its nearest point", function()
  local r = estimate(normal(3, function(x) return 25 - 3 * x[1] + 4 * x[3] end),
    {classifier = "tangent", estimator = cheap}, {budget = 40})
  for k, share in ipairs{0.36, 0, 0.64} do check.near(r.importance[k], share, 1e-4) end
  for k, x in ipairs{3, 0, -4} do check.near(r.design_point[k], x, 1e-2) end
end)

check.test("importance weighs regions by their probability", check.random(0.02, function()
  local r = estimate(normal(2, function(x) return math.min(2 - math.abs(x[1]), 2 - x[2]) end),
    {classifier = "tangent", estimator = cheap}, {budget = 1500})
  check.near(r.importance.x1, 2 / 3, 0.2)
end))

check.test("importance is not misled by a score that leads to a minor region", function()
  local deceptive = {
    fit = function() end,
    score = function(_, rows)
      local scores = {}
      for i, x in ipairs(rows) do scores[i] = math.max(10 * (x[1] - 4), x[2] - 5.5) end
      return scores
    end,
  }
  check.over_seeds(5, 0.03, function(seed)
    local r = estimate(normal(2, at(1)), {classifier = deceptive, estimator = cheap},
      {budget = 20, seed = seed})
    check.near(r.importance.x1, 1, 0.05)
    check.near(r.design_point.x1, 4, 0.01)
  end)
end)

check.test("importance comes from labels alone where the score is flat", check.random(0.02, function()
  local steps = {
    fit = function() end,
    score = function(_, rows)
      local scores = {}
      for i, x in ipairs(rows) do scores[i] = 3 * x[1] + 4 * x[3] > 10 and 1 or -1 end
      return scores
    end,
  }
  local r = estimate(normal(3, at(1)), {classifier = steps, estimator = cheap}, {budget = 20})
  for k, share in ipairs{0.36, 0, 0.64} do check.near(r.importance[k], share, 0.08) end
  for k, x in ipairs{1.2, 0, 1.6} do check.near(r.design_point[k], x, 0.1) end
end))

check.test("the most likely point of a likely event is the median, and of none nothing", function()
  local method = {classifier = "tangent", estimator = cheap}
  local r = estimate(planes.uniform(2, function(x) return x[1] - 0.9 end), method, {budget = 60})
  check.equal({r.design_point.x1, r.design_point.x2, r.importance.x1}, {0.5, 0.5, 1})
  r = estimate(normal(2, function() return 1 end), method, {budget = 60})
  check.equal({r.design_point, r.importance}, {})
end)

check.done()
