-- The default method with the model's own gradients.
local brink = require "brink"
local check = require "check"
local planes = require "planes"

local normal, estimate, tail = planes.normal, planes.estimate, planes.tail

local function holds(r, truth)
  check.that(r.low <= truth and truth <= r.high, "%g is not in [%g, %g]", truth, r.low, r.high)
end

-- Fails where the inputs' sum, over the root of their number, passes 3.
local function curved(count)
  return normal(count, function(x)
    local sum = 0
    for k = 1, count do sum = sum + x[k] end
    return (3 - sum / math.sqrt(count)) * (2 + math.sin(x[1] / 2))
  end)
end

check.test("the posterior has the given values and slopes, and gains from them", check.random(0.1, function()
  local problem = normal(3, function(x) return math.sin(x[1]) * x[2] + math.exp(x[3] / 3) end)
    :with{gradient = "dual"}
  local data, others = brink.sample("sobol", problem, 20), brink.sample("random", problem, 200)
  local with, without = brink.fit("gp", data), brink.fit({"gp", gradients = false}, data)
  check.equal({with:fitted_form().gradients, without:fitted_form().gradients}, {3, 0})
  for k = 1, 3 do
    local ahead, behind = {table.unpack(data.x[7])}, {table.unpack(data.x[7])}
    ahead[k], behind[k] = ahead[k] + 1e-3, behind[k] - 1e-3
    local mean = with:unwarp((with:posterior{ahead, behind}))
    check.near((mean[1] - mean[2]) / 2e-3, data.gradient[7][k], 1e-3)
    check.near((mean[1] + mean[2]) / 2, data.value[7], 1e-3)
  end
  local function error_of(surrogate)
    local sum = 0
    for i, mean in ipairs(surrogate:unwarp((surrogate:posterior(others.x)))) do
      sum = sum + math.abs(mean - others.value[i])
    end
    return sum
  end
  check.that(error_of(with) < error_of(without) / 3, "%g against %g", error_of(with), error_of(without))
  local path = check.directory() .. "/saved"
  with:save(path)
  check.near(brink.load_surrogate(path):score(others.x)[1], with:score(others.x)[1], 1e-6)
end))

check.test("forty inputs take fewer runs than there are inputs", check.random(0.1, function()
  local r = estimate(curved(40):with{gradient = "dual"}, "auto")
  check.that(r.converged and r.calls < 40, "%s", r)
  holds(r, tail[3])
end))

check.test("finite differences are never taken unasked", function()
  local r = estimate(curved(3):with{gradient = "finite_differences"}, "auto")
  check.equal({#r.data.x, r.data.gradient}, {r.calls})
end)

check.test("a wrong gradient is reported and dropped", check.random(0.15, function()
  local function bent(x) return 3 - x[1] - 0.1 * x[2] ^ 2 * (x[1] - 3) / (3 + x[2] ^ 2) end
  for _, wrong in ipairs{function() return {1, 0} end, function() return {-2, 0} end} do
    local r, warnings = estimate(normal(2, bent):with{gradient = wrong}, "auto")
    check.contains(warnings, "disagrees with its values")
    check.equal(r.surrogate:fitted_form().gradients, 0)
    holds(r, tail[3])
  end
  check.equal(estimate(normal(2, bent):with{gradient = "dual"}, "auto").warnings, {})
end))

check.test("a gradient that fails costs no value", check.random(0.05, function()
  local r, warnings = estimate(curved(2):with{gradient = function() error("no adjoint") end}, "auto")
  check.that(r.converged and r.errors == 0, "%s", r)
  check.contains(warnings, "no adjoint")
  holds(r, tail[3])
end))

check.slow_test("old runs without gradients mix with new ones, from data and from a journal",
    check.random(0.05, function()
  local problem, journal = curved(6), check.directory() .. "/runs"
  local r = estimate(problem:with{gradient = "dual"}, "auto", {data = brink.sample("sobol", problem, 8)})
  check.that(r.surrogate:fitted_form().gradients > 0)
  holds(r, tail[3])
  estimate(problem, "auto", {budget = 10, journal = journal})
  check.equal(estimate(problem:with{gradient = "dual"}, "auto", {journal = journal}).reused, 10)
end))

check.slow_test("an inversion and a suggestion use them too", check.random(0.1, function()
  local problem = brink.problem{
    design = {brink.range{"a", min = 0, max = 4}}, inputs = {brink.normal{"s", mean = 0, sd = 1}},
    model = function(x) return math.sin((x.a - x.s) / 4) end, event = brink.at_most(0), gradient = "dual",
  }
  local r = brink.invert(problem, {alpha = tail[2], budget = 12, quiet = true})
  check.that(r.surrogate:fitted_form().gradients > 0)
  check.near(r.volume, 0.5, 0.02)
  local smooth = curved(3):with{gradient = "dual"}
  local data = brink.sample("sobol", smooth, 8)
  local given, bare = brink.suggest(smooth, data), brink.suggest(smooth, {x = data.x, value = data.value})
  check.that(table.concat(given[1], " ") ~= table.concat(bare[1], " "))
end))

local function random_field()
  package.path = check.source .. "/scripts/bench/?.lua;" .. package.path
  local case
  for _, family in ipairs(require("calibration.sets").hard()) do
    case = family.name == "random_field_50" and family.case(1) or case
  end
  return brink.problem{inputs = case.inputs, model = case.model, event = case.event, gradient = "dual",
    reference = case.reference}
end

check.slow_test("few values in many inputs, fitted by luck, do not displace the gradients", function()
  local problem = random_field()
  check.over_seeds(1, 0.1, function(seed)
    for _, row in ipairs(brink.estimate(problem, {budget = 40, seed = 100 + seed, quiet = true}).history) do
      if row.calls > 15 then check.near(row.p / problem.reference, 1, 0.5) end
    end
  end)
end)

check.slow_test("a few gradients in many inputs do not give a narrow, biased interval", function()
  local problem = random_field()
  -- The estimates are a fifth too low at so few runs, so the upper ends decide.
  check.over_seeds(2, 0.2, function(seed)
    local high = brink.estimate(problem, {budget = 14, seed = seed, quiet = true}).high
    check.that(high > problem.reference, "the upper end is %g", high)
  end)
end)

check.slow_test("a right gradient of a Q that levels off is not called wrong", function()
  check.over_seeds(2, 0.05, function(seed)
    local r = brink.estimate(brink.problems.composed2(), {budget = 100, tolerance = 0, seed = 2 + seed,
      method = {classifier = "gp", criterion = "u", estimator = "posterior"}, quiet = true})
    check.that(not table.concat(r.warnings):find("disagrees"), "it is called wrong")
  end)
end)

check.test("FORM and SORM run no point twice", function()
  for _, method in ipairs{"form", "sorm"} do
    for _, gradient in ipairs{false, function(x) return {-1, 0.2 * x[2], -math.cos(x[3]) / 2} end} do
      local repeated = false
      check.over_seeds(1, 0.15, function(seed)
        local seen, calls = {}, 0
        local r = estimate(normal(3, function(x)
          local key = string.pack("ddd", x[1], x[2], x[3])
          repeated, seen[key], calls = repeated or seen[key], true, calls + 1
          return 3 - x[1] + 0.1 * x[2] ^ 2 - math.sin(x[3]) / 2
        end):with{gradient = gradient or nil}, method, {seed = seed})
        check.that(r.converged and r.calls == calls, "%s", r)
      end)
      check.that(not repeated, "a repeat")
    end
  end
end)

check.done()
