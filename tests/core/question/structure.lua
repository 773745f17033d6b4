-- Every question on a Q that is clipped, jumps or gives no value. The answers are exact.
local brink = require "brink"
local check = require "check"

local max = math.max

local function normals(...)
  local inputs = {}
  for k, name in ipairs{...} do inputs[k] = brink.normal{name, mean = 0, sd = 1} end
  return inputs
end

local function check_point(r, at, truth)
  local p, low, high = r:at(at)
  check.that(r.converged and low <= truth and truth <= high and math.abs(p / truth - 1) < 0.2,
    "at %g: %g (%g to %g) is not %g\n%s", at, p, low, high, truth, r)
end

local function check_optimum(r, least)
  check.that(r.converged and r.safe and r.cost >= least and r.cost <= 1.01 * least, "%s\nis not %g", r, least)
end

-- The flooded volume of two sewers, of which the design widens one. P is nearly
-- Phi(-2.75 - 3 (D - 5)) + Phi(-2.9).
local sewers = brink.problem{design = {brink.range{"D", min = 4, max = 7}},
  inputs = normals("a", "b", "c", "d", "e", "f"), event = brink.at_least(0.1), model = function(x)
    return max(0, 0.1 + 2 * (0.66 * x.a + 0.45 * x.b + 0.6 * x.c - 2.75 - 3 * (x.D - 5)))
      + max(0, 0.1 + 2 * (0.917 * x.d + 0.4 * x.e - 2.9))
  end}

check.slow_test("the optimum of a volume that is 0 in most storms", check.random(0.15, function()
  check_optimum(brink.optimise(sewers, {cost = function(d) return d.D ^ 2 end, alpha = 3e-3, quiet = true}),
    5.1 ^ 2)
end))

check.slow_test("its fragility curve", check.random(0.15, function()
  check_point(brink.curve(sewers, {over = "D", from = 4.8, to = 5.6, quiet = true}), 5.3, 2.0e-3)
end))

check.slow_test("an optimum that a jump decides", check.random(0.15, function()
  check_optimum(brink.optimise(brink.problem{design = {brink.range{"m", min = -2, max = 2}},
    inputs = {brink.normal{"a", mean = "m", sd = 1}, brink.normal{"b", mean = 0, sd = 1}},
    event = brink.at_most(0),
    model = function(x) return x.a > 2.5 and -5 - 0.1 * x.b or 4 - x.b + 0.1 * x.a end},
    {cost = function(d) return 3 - d.m end, alpha = 1e-3, quiet = true}), 3.6)
end))

check.slow_test("a limit state without a value counts under anywhere", check.random(0.1, function()
  check_point(brink.curve(brink.problem{inputs = normals("a", "b"), outputs = 2,
    event = brink.anywhere(brink.at_least(3)), model = function(x) return {x.a, 0.1 * x.b} end,
    limit_state = function(y, x) return {y[1], x.b > 2 and 0 / 0 or y[2]} end},
    {from = 2, to = 3, on_error = "fail", quiet = true}), 3, 0.02407)
end))

check.slow_test("each run without a value is counted once", check.random(0.05, function()
  local seen = 0
  local r = brink.quantile(brink.problem{event = brink.at_least(3),
    inputs = {brink.normal{"F", mean = 2, sd = 0.3}, brink.normal{"R", mean = 3.2, sd = 0.2}},
    model = function(x)
      local s = x.F / x.R
      seen = seen + (s >= 1 and 1 or 0)
      return s < 1 and s / math.sqrt(1 - s) or 0 / 0
    end}, {p = 5e-3, on_error = "fail", budget = 30, quiet = true})
  check.that(seen > 0 and r.errors == seen, "%d reported, and %d made", r.errors, seen)
end))

check.slow_test("a band holds between its points, where the curve is steep", check.random(0.1, function()
  local r = brink.curve(brink.problem{design = {brink.range{"a", min = 0.05, max = 5}},
    inputs = {brink.lognormal{"c", mu = math.log(0.6), sigma = 0.43}}, event = brink.at_least(1),
    model = function(x) return x.a / x.c end}, {over = "a", quiet = true})
  for _, at in ipairs{0.21, 0.27, 0.33, 0.5, 0.95} do
    check_point(r, at, require("brink.core").normal_below(math.log(at / 0.6) / 0.43))
  end
end))

local flood = brink.problem{inputs = normals("a", "b"), event = brink.at_least(0.5),
  model = function(x) return max(0, 0.8 * x.a + 0.6 * x.b - 2) end}

check.slow_test("a quantile that lies on the plateau is its level", check.random(0.1, function()
  local r = brink.quantile(flood, {p = 0.1, quiet = true})
  check.that(r.value == 0 and r.low <= 0 and r.high < 0.1 and r.calls < 100, "%s", r)
  check.contains(r.warnings[1], "P jumps past 0.1")
end))

check.slow_test("a curve may start on the plateau", check.random(0.1, function()
  local r = brink.curve(flood, {from = 0, to = 1, quiet = true})
  check_point(r, 0, 1)
  check_point(r, 0.5, 6.2097e-3)
end))

local function with_lost_run(fields, model)
  local calls = 0
  fields.event, fields.model = brink.at_most(0), function(x)
    calls = calls + 1
    return calls == 4 and 0 / 0 or model(x)
  end
  return brink.problem(fields)
end

check.slow_test("one lost run does not move the optimum", check.random(0.1, function()
  local r = brink.optimise(with_lost_run({design = {brink.range{"d", min = -2, max = 6}},
    inputs = {brink.normal{"R", mean = 7, sd = 1}, brink.normal{"S", mean = 2, sd = 1}}},
    function(x) return x.R - x.S - 0.2 * x.S ^ 2 + x.d end),
    {cost = function(d) return d.d + 3 end, alpha = 1e-3, on_error = "skip", budget = 60, quiet = true})
  check_optimum(r, 6.794)
  check.equal(r.errors, 1)
end))

check.test("nor does it cost an estimate more than a run or two", check.random(0.05, function()
  local r = brink.estimate(with_lost_run({inputs = normals("a", "b", "c", "d")},
    function(x) return 3 - x.a end), {on_error = "skip", budget = 40, quiet = true})
  check.that(r.converged and r.errors == 1 and r.low <= 1.3499e-3 and 1.3499e-3 <= r.high, "%s", r)
end))

check.slow_test("the interval holds for the second least of three margins", check.random(0.2, function()
  local function member(x, k) return 2.5 - math.sqrt(0.3) * x.load - math.sqrt(0.7) * x[k] end
  local r = brink.estimate(brink.problem{inputs = normals("a", "b", "c", "load"), outputs = 3,
    event = brink.at_most(0), model = function(x) return {member(x, 1), member(x, 2), member(x, 3)} end,
    limit_state = function(y)
      local sorted = {table.unpack(y)}
      table.sort(sorted)
      return sorted[2]
    end}, {budget = 80, quiet = true})
  check.that(r.low <= 7.315e-4 and 7.315e-4 <= r.high, "%s", r)
end))

local jumping = brink.problem{inputs = normals("a", "b"), event = brink.at_most(0),
  model = function(x) return x.a > 2 and -5 - 0.1 * x.b or 3 - x.b + 0.1 * x.a end}

local function grid()
  local points = {}
  for i = 0, 1680 do points[i + 1] = {i // 41 / 5 - 4.01, i % 41 / 5 - 4.01} end
  return points
end

check.slow_test("the posterior and the value lie on the side that the score gives", function()
  local without = jumping:with{model = function(x) return x.b < -2 and 0 / 0 or jumping.model(x) end}
  for _, r in ipairs{brink.estimate(jumping, {budget = 40, quiet = true}),
    brink.estimate(without, {budget = 40, on_error = "fail", quiet = true})} do
    local points, upper = grid(), r.surrogate:fitted_form().upper
    local scores, means, values = r.surrogate:score(points), r.surrogate:posterior(points),
      r.surrogate:value(points)
    for i, score in ipairs(scores) do
      check.that((means[i] <= upper) == (score >= 0), "a mean of %g has the score %g", means[i], score)
      check.that(values[i] ~= values[i] and score >= 0 or (values[i] <= 0) == (score >= 0),
        "a value of %g has the score %g", values[i], score)
    end
  end
end)

check.slow_test("the value follows a jump, and its band holds Q", check.random(0.1, function()
  local points, held = grid(), 0
  local median, low, high = brink.estimate(jumping, {quiet = true}).surrogate:value(points)
  for i, x in ipairs(points) do
    local q = jumping:evaluate(x)
    check.that(low[i] <= median[i] and median[i] <= high[i])
    held = held + (low[i] - 1e-3 <= q and q <= high[i] + 1e-3 and math.abs(median[i] - q) < 0.1 and 1 or 0)
  end
  check.that(held >= 0.9 * #points, "%d of %d points are right", held, #points)
end))

check.done()
