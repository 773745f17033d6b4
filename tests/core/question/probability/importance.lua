-- Importances and the design point weigh each failure mode by its probability, in any units.
local brink = require "brink"
local check = require "check"
local planes = require "planes"

local normal, estimate, tail = planes.normal, planes.estimate, planes.tail
local cheap = {"monte_carlo", samples = 1000}

local function outputs(inputs, model, event)
  return normal(inputs, model):with{event = event}
end

local mirrored = outputs(2, function(x) return {6 - x[1], 6 - x[2]} end, brink.anywhere(brink.at_most(0)))

check.test("mirrored modes get equal shares", function()
  check.over_seeds(3, 0.01, function(seed)
    local r = estimate(mirrored, "auto", {seed = seed})
    check.near(r.importance.x1, r.importance.x2, 0.1)
  end)
end)

check.test("so they do under a classifier without a posterior, however steep one is", function()
  local steep = {
    fit = function() end,
    score = function(_, rows)
      local scores = {}
      for i, x in ipairs(rows) do scores[i] = math.max(x[1] - 6, 1e6 * (x[2] - 6)) end
      return scores
    end,
  }
  check.over_seeds(5, 0.05, function(seed)
    local r = estimate(mirrored, {classifier = steep, estimator = cheap}, {budget = 20, seed = seed})
    check.near(r.importance.x1, r.importance.x2, 0.1)
  end)
end)

-- A margin in volts with P = 7.75e-8, and a time in seconds with P = 1.90e-8 that depends on x6 alone.
local function seconds(f) return 1e-12 * (60 + 36 * math.exp(f / 6)) end
local function volts(x)
  return 0.02 * (5.2 - (x[1] + x[2] + x[3]) / math.sqrt(3) + 0.03 * (x[1] - x[2]) ^ 2)
end

check.slow_test("an output in seconds counts by its probability", function()
  local cell = outputs(6, function(x) return {volts(x), seconds(x[6])} end,
    brink.any_of{brink.at_most(0), brink.at_least(seconds(5.5))})
  check.over_seeds(1, 0.02, function(seed)
    local r = estimate(cell, "auto", {seed = seed})
    check.near(r.importance.x6, 0.197, 0.06)
    check.near(r.design_point.x6, 0, 0.1)
    check.near(r.design_point.x3, 5.2 / math.sqrt(3), 0.1)
  end)
end)

check.slow_test("by_output keeps both modes of a condition in volts and seconds", function()
  local zero = brink.at_most(0)
  local nested = outputs(6, function(x) return {volts(x), seconds(5.5) - seconds(x[6]), 5.5 - x[4]} end,
    brink.any_of{brink.any_of{zero, zero}, zero})
  check.over_seeds(1, 0.02, function(seed)
    local r = estimate(nested, "auto", {seed = seed})
    check.near(r.by_output[1] / 9.65e-8, 1, 0.15)
    check.near(r.cumulative[1] / 9.65e-8, 1, 0.15)
    check.near(r.by_output[2] / 1.90e-8, 1, 0.3)
  end)
end)

-- Two planes at these distances, each in a unit of its own between 1e-12 and 1e12.
local function in_random_units(join, first, second, seed)
  math.randomseed(seed)
  local a, b = 10 ^ (24 * math.random() - 12), 10 ^ (24 * math.random() - 12)
  return outputs(3, function(x) return {a * (7 + 0.6 * x[1] + 0.8 * x[2]), b * math.exp(x[3] / 6)} end,
    join{brink.at_least(a * (7 + first)), brink.at_least(b * math.exp(second / 6))})
end

local function near_all(got, wanted, tolerance)
  for k, value in ipairs(wanted) do check.near(got[k], value, tolerance) end
end

check.slow_test("a series system is the same in any units", function()
  local lesser = 9.9644e-8 -- the tail beyond 5.2
  local p = tail[5] + lesser
  check.over_seeds(4, 0.03, function(seed)
    local problem = in_random_units(brink.any_of, 5, 5.2, seed)
    local r = estimate(problem, "auto", {seed = seed})
    check.near(r.p / p, 1, 0.05)
    near_all(r.importance, {0.36 * tail[5] / p, 0.64 * tail[5] / p, lesser / p}, 0.06)
    near_all(r.design_point, {3, 4, 0}, 0.05)
    check.near(r:margin{0, 0, 0}, 5, 0.05)
    local verified = estimate(problem, "auto", {seed = seed, data = r.data, budget = 200, verify = 200})
    check.near(verified.p / p, 1, 0.2)
  end)
end)

check.slow_test("a parallel system is the same in any units", function()
  check.over_seeds(3, 0.03, function(seed)
    local r = estimate(in_random_units(brink.all_of, 3, 3, seed), "auto", {seed = seed})
    check.near(r.p / tail[3] ^ 2, 1, 0.05)
    near_all(r.importance, {0.18, 0.32, 0.5}, 0.15)
    near_all(r.design_point, {1.8, 2.4, 3}, 0.15)
  end)
end)

check.done()
