-- AK-MCS as published, against Monte Carlo on Q itself with the same population.
local brink = require "brink"
local check = require "check"

local SIZE = 5000
local echard = {"echard", population = SIZE}

local function problem(model, event)
  return brink.problem{model = model, event = event or brink.at_most(0),
    inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}}}
end

local function agrees(case, options)
  local exact = brink.estimate(case, {method = "monte_carlo", budget = SIZE, seed = options.seed})
  local population = {}
  for _, x in ipairs(exact.data.x) do population[x[1]] = x[2] end
  options.method, options.quiet = echard, true
  local r = brink.estimate(case, options)
  for _, x in ipairs(r.data.x) do check.equal(population[x[1]], x[2]) end
  check.near(r.p, exact.p, 0.01 * exact.p)
  check.equal(r.covers, "sampling")
  check.equal(r.details.samples, SIZE)
  return r
end

local curved = problem(function(x) return 0.5 - x.a + math.sin(2 * x.b) / 2 end)

check.test("it runs points of the population, and counts it as Q would", function()
  check.over_seeds(4, 0.02, function(seed)
    local r = agrees(curved, {seed = seed, jobs = seed, tolerance = 0.5})
    check.equal(r.history[1].calls, 12)
    check.equal(r.stop, "tolerance")
    for i, row in ipairs(r.history) do -- Phi(-2) = 0.02275
      check.equal(row.uncertainty <= 0.0227502, i == #r.history)
    end
  end)
end)

check.test("several outputs", check.random(0.02, function()
  agrees(problem(function(x) return {1 - x.a, 1 + x.b - x.a ^ 2 / 10} end,
    brink.any_of{brink.at_most(0), brink.at_most(0)}), {seed = 1})
end))

check.test("a stop at P = 0 is not called converged", function()
  local r = brink.estimate(problem(function(x) return 9 - x.a end), {method = echard, quiet = true})
  check.equal({r.p, r.converged}, {0, false})
end)

check.test("a population that runs out ends the study", function()
  local r = brink.estimate(curved, {method = {"echard", population = 15}, tolerance = 0, quiet = true})
  check.equal({r.calls, r.stop}, {15, "exhausted"})
end)

check.done()
