-- The two sides of brink.outside share one process, and keep their own bounds.
local brink = require "brink"
local check = require "check"
local planes = require "planes"
local records = require "brink.surrogate.records"

local function two_sided(model, lower, upper)
  return planes.normal(2, model):with{event = brink.outside(lower, upper)}
end

local function fit(problem, runs)
  return brink.fit("gp", brink.sample("sobol", problem, runs or 40))
end

local function skewed(x) return 2 + math.exp(0.6 * x[1] + 0.2 * math.sin(x[2])) end
local function kinked(x) return math.max(x[1], 0.8 * x[2] - 0.5) end
local function jump(x) return x[1] + 0.2 * x[2] + (x[2] > 0.7 and 1.5 or 0) end

local fresh = brink.sample("random", two_sided(jump, -1, 1), 200).x

local function check_sides(surrogate, model, lower, upper)
  local wrong = 0
  for i, score in ipairs(surrogate:score(fresh)) do
    local value = model(fresh[i])
    wrong = wrong + ((score >= 0) ~= (value <= lower or value >= upper) and 1 or 0)
  end
  check.that(wrong <= 15, "%d of %d are on the wrong side", wrong, #fresh)
end

local function check_saved_copy(surrogate)
  local path, scores = check.directory() .. "/saved", surrogate:score(fresh)
  surrogate:save(path)
  for i, score in ipairs(brink.load_surrogate(path):score(fresh)) do check.near(score, scores[i], 1e-6) end
  return records.decode(check.read(path))
end

check.test("both outputs have the same process, each with its own bound", function()
  local surrogate = fit(two_sided(skewed, 2.6, 3.8))
  local under, over = surrogate:fitted_form(1), surrogate:fitted_form(2)
  check.equal({under.warp, under.ranges, under.variance}, {over.warp, over.ranges, over.variance})
  check.equal({under.lower, over.upper}, {-math.huge, math.huge})
  check.that(under.upper < over.lower, "the bounds are %g and %g", under.upper, over.lower)
  check.equal(surrogate:posterior(fresh, 1), (surrogate:posterior(fresh, 2)))
end)

check.test("a warp, branches and a gate serve both sides, and are saved with two outputs", function()
  for _, case in ipairs{{skewed, 2.6, 3.8}, {kinked, -0.6, 1}, {jump, -1, 1.5}} do
    local surrogate = fit(two_sided(table.unpack(case)))
    check_sides(surrogate, table.unpack(case))
    check.equal(check_saved_copy(surrogate).output, {{-math.huge, case[2], 0}, {case[3], math.huge, 0}})
  end
end)

check.test("a logarithm may leave out a bound that is far off, and no other", function()
  local function growth(x) return math.exp(0.5 * x[1] + 0.2 * math.sin(x[2])) end
  local surrogate = fit(two_sided(growth, -20, 2))
  check.equal(surrogate:fitted_form(2).warp, "log")
  check.that(surrogate:fitted_form(1).upper > -math.huge, "the far bound is lost")
  check_sides(surrogate, growth, -20, 2)
  check.that(fit(two_sided(growth, -0.1, 2)):fitted_form(2).warp ~= "log", "the near bound is lost")
end)

check.test("a value that is clipped at its bounds, or has sentinels, keeps its sides", function()
  local function clipped(x) return math.max(-1, math.min(x[1] + 0.3 * x[2], 1.2)) end
  local function broken(x) return x[1] > 1.2 and 1e30 or x[1] end
  for _, model in ipairs{clipped, broken} do
    local surrogate = fit(two_sided(model, -1, 1.2), 60)
    check_sides(surrogate, model, -1, 1.2)
    check_saved_copy(surrogate)
  end
end)

check.test("pairs stand among other outputs, and in a field", function()
  local mixed = fit(planes.normal(2, function(x) return {x[2], jump(x), x[1] * x[2], skewed(x)} end):with{
    event = brink.any_of{brink.at_most(-2), brink.outside(-2, 3), brink.at_least(3), brink.outside(2.3, 5)}})
  check.equal(mixed:posterior(fresh, 5), (mixed:posterior(fresh, 6)))
  check.equal(#check_saved_copy(mixed).output, 6)
  local field = fit(planes.normal(2, function(x)
    local values = {}
    for t = 1, 9 do values[t] = x[1] * math.cos(t / 3) + math.sin(x[2] + t / 4) end
    return values
  end):with{event = brink.anywhere(brink.outside(-2, 2.5))})
  for i, mean in ipairs((field:posterior(fresh, 18))) do
    check.near(mean, fresh[i][1] * math.cos(3) + math.sin(fresh[i][2] + 2.25), 0.3)
  end
  check.equal(#check_saved_copy(field).output, 18)
end)

check.test("outputs with such bounds but other values stay apart", function()
  local surrogate = fit(planes.normal(2, function(x) return {x[1], x[2]} end)
    :with{event = brink.any_of{brink.at_most(-1), brink.at_least(1)}})
  check.near(surrogate:posterior({{0.5, -0.5}}, 2)[1], -0.5, 1e-3)
end)

-- As 0.4.0 saved them, with a fit for each side. Never write these files again.
check.test("two sides in format 4 score as they did", function()
  for _, kind in ipairs{"outside", "outside-field", "history"} do
    local frozen = ("%s/tests/frozen/surrogate-4-%s.txt"):format(check.source, kind)
    local loaded = brink.load_surrogate(frozen)
    for _, probe in ipairs(records.decode(check.read(frozen)).probe) do
      check.near(loaded:score{{table.unpack(probe, 2)}}[1], probe[1], 1e-5)
    end
  end
end)

check.test("the interval holds with a branch that bears on both sides", function()
  local tail = planes.tail
  local problem = two_sided(function(x) return math.max(x[1], x[2] / 2 + 1) end, 0, 3)
  local truth = tail[3] + tail[4] - tail[3] * tail[4] + tail[2] / 2
  check.over_seeds(3, 0.1, function(seed)
    local r = brink.estimate(problem, {seed = seed, quiet = true})
    check.that(r.converged and r.calls < 60 and r.low <= truth and truth <= r.high, "not %g: %s", truth, r)
  end)
end)

check.done()
