-- What gp makes of many branches and of jumps.
local brink = require "brink"
local check = require "check"
local planes = require "planes"

local normal, estimate, tail = planes.normal, planes.estimate, planes.tail

local function solves(problem, truth, options)
  local r = estimate(problem, "auto", options)
  check.that(r.converged and r.low <= truth and truth <= r.high, "not %g: %s", truth, r)
  return r
end

local function mean_error(surrogate, runs)
  local sum = 0
  for i, score in ipairs(surrogate:score(runs.x)) do sum = sum + math.abs(score + runs.value[i]) end
  return sum / #runs.x
end

check.slow_test("the worst of seven members converges", function()
  local members = normal(7, function(x) return 4 - math.max(table.unpack(x, 1, 7)) end)
  check.over_seeds(2, 0.1, function(seed)
    check.equal(solves(members, 1 - (1 - tail[4]) ^ 7, {seed = seed}).details.gp_pieces, 7)
  end)
end)

check.slow_test("each of twelve rare modes is sampled", check.random(0.1, function()
  local conditions = {}
  for k = 1, 12 do conditions[k] = brink.at_least(5) end
  local outputs = normal(12, function(x) return {table.unpack(x, 1, 12)} end)
  local r = solves(outputs:with{event = brink.any_of(conditions)}, 12 * tail[5])
  for _, row in ipairs{table.unpack(r.history, #r.history - 5)} do
    check.near(row.p / (12 * tail[5]), 1, 0.2)
  end
end))

check.test("a jump that halves the runs is found from both its sides", check.random(0.15, function()
  local problem = normal(4, function(x)
    return (x[4] > 0.1 and 0.35 or 1) * (8 + x[1] + x[2] * x[3] / 4) * math.exp(x[2] / 5) - 2
  end)
  local surrogate, others = brink.fit("gp", brink.sample("sobol", problem, 80)), {x = {}, value = {}}
  local drawn = brink.sample("random", problem, 200)
  for i, x in ipairs(drawn.x) do
    if math.abs(x[4] - 0.1) > 0.2 and drawn.value[i] < 2 then
      table.insert(others.x, x)
      table.insert(others.value, drawn.value[i])
    end
  end
  check.near(mean_error(surrogate, others), 0, 0.02)
end))

check.test("a safe piece does not swallow one in the event beyond it", check.random(0.1, function()
  local problem = normal(2, function(x)
    return x[1] > 1 and -2 - x[2] / 10 or x[1] > 0.8 and 9 + x[2] / 10 or 3 - x[1] / 3
  end)
  local surrogate = brink.fit("gp", brink.sample("sobol", problem, 80))
  check.equal(surrogate:predict{{2, 0}, {3, 1}, {1.5, -1}, {0, 0}}, {1, 1, 1, -1})
end))

check.slow_test("a jump that looks like the crossing of two branches is told from it", function()
  local problem = brink.problems.RP77()
  check.over_seeds(8, 0.15, function(seed)
    solves(problem:with{gradient = "dual"}, problem.reference, {seed = 100 + seed})
  end)
end)

check.slow_test("a study's runs give the same pieces when they are fitted all at once", function()
  local problem = normal(5, function(x)
    return math.min(3.6 - (x[1] + x[2]) / 2 ^ 0.5, 8 * (3.4 - (x[3] - x[4] + x[5]) / 3 ^ 0.5))
  end)
  check.over_seeds(6, 0.1, function(seed)
    local r = estimate(problem, "auto", {seed = seed})
    local again = estimate(problem, "auto", {data = r.data, budget = 0})
    check.equal({r.details.gp_pieces, again.details.gp_pieces}, {2, 2})
    check.near(again.p / r.p, 1, 0.05)
  end)
end)

-- From 30 runs, half the seeds have an error of up to three times this bound.
check.test("with gradients, each input that bends has a range of its own", check.random(0.65, function()
  local problem = normal(3, function(x) return 9 + math.sin(3 * x[1]) / 5 + x[2] ^ 3 + x[2] * x[3] end)
    :with{gradient = "dual"}
  local surrogate = brink.fit("gp", brink.sample("sobol", problem, 30))
  check.near(mean_error(surrogate, brink.sample("random", problem, 200)), 0, 0.02)
end))

check.done()
