local brink = require "brink"
local check = require "check"

local function q(x) return math.exp(math.sin(x[1]) + x[3] / 20) end
local problem = brink.problem{
  inputs = {brink.uniform{"a", min = 0, max = 4}, brink.constant{"c", 1},
            brink.uniform{"b", min = 10, max = 30}},
  model = q, event = brink.at_least(5),
}
local data = brink.sample("sobol", problem, 15)
local fixed = {"gp", kernel = "gaussian", trend = "constant", warp = "none", coordinates = "physical",
               range = {1, 6}, variance = 3}

local function fit(classifier, x, value)
  return brink.fit(classifier, {x = x, value = value}, {problem = problem})
end

check.test("one run gives the closed form of ordinary kriging", function()
  local mean, sd = fit(fixed, {{1, 1, 12}}, {2}):posterior{{a = 2, c = 1, b = 15}}
  check.near(mean[1], 2, 1e-9)
  check.near(sd[1], math.sqrt(2 * 3 * (1 - math.exp(-1 - 0.5 ^ 2))), 1e-8)
end)

check.test("the form repeats what was fixed, in the options' units", function()
  local form = brink.fit(fixed, data):fitted_form()
  for _, name in ipairs{"kernel", "trend", "warp", "coordinates"} do
    check.equal(form[name], fixed[name])
  end
  for k, range in ipairs(fixed.range) do check.near(form.ranges[k], range, 1e-12) end
  check.near(form.variance, 3, 1e-12)
  check.equal({#form.ranges, form.lower, form.upper}, {2, 5, math.huge})
end)

check.test("leave-one-out errors are those of fits without each run", function()
  local errors, sds = brink.fit(fixed, data):leave_one_out()
  check.equal(#errors, #data.x)
  for i = 1, #errors do
    local x, value = {table.unpack(data.x)}, {table.unpack(data.value)}
    local point, truth = table.remove(x, i), table.remove(value, i)
    local mean, sd = fit(fixed, x, value):posterior{point}
    check.near(errors[i], truth - mean[1], 1e-6)
    check.near(sds[i], sd[1], 1e-6)
  end
end)

check.test("unwarp leads back to Q at the runs, and to the bound", function()
  for _, warp in ipairs{"none", "mild", "strong", "log"} do
    local surrogate = brink.fit({"gp", warp = warp, noise = 0, kernel = "matern32"}, data)
    local mean = surrogate:posterior(data.x)
    for i, value in ipairs(surrogate:unwarp(mean)) do check.near(value, data.value[i], 1e-3) end
    check.near(surrogate:unwarp{surrogate:fitted_form().lower}[1], 5, 1e-12)
  end
end)

check.test("a loaded surrogate answers as the result's did, for each output", function()
  local both = problem:with{model = function(x) return {q(x), x.b} end,
                            event = brink.any_of{brink.at_least(5), brink.at_least(28)}}
  local r = brink.estimate(both, {method = {classifier = "gp"}, budget = 15, quiet = true})
  local path, x = check.directory() .. "/saved", {{2, 1, 17}}
  r.surrogate:save(path)
  local loaded = brink.load_surrogate(path)
  for k = 1, 2 do
    check.equal(loaded:fitted_form(k).ranges, r.surrogate:fitted_form(k).ranges)
    check.near(loaded:posterior(x, k)[1], r.surrogate:posterior(x, k)[1], 1e-6)
    check.near(loaded:leave_one_out(k)[15], r.surrogate:leave_one_out(k)[15], 1e-6)
  end
  check.near(loaded:unwarp(loaded:posterior(x, 2), 2)[1], 17, 0.1)
  check.raises(function() loaded:fitted_form() end, "from 1 to 2")
  check.raises(function() loaded:fitted_form(3) end, "from 1 to 2")
end)

check.test("the value is in Q's units, and stops at a bound at which Q is clipped", function()
  local surrogate = brink.fit({"gp", warp = "log", noise = 0}, data)
  local median, low, high = surrogate:value(data.x)
  for i, value in ipairs(data.value) do
    check.near(median[i], value, 1e-3)
    check.that(low[i] <= median[i] and median[i] <= high[i] and high[i] - low[i] < 0.01)
  end
  local clipped = problem:with{model = function(x) return math.max(0, 3 - x.a) end, event = brink.at_most(0)}
  check.equal(brink.fit("gp", brink.sample("sobol", clipped, 15)):value{{3.9, 1, 20}}, {0})
end)

check.test("what cannot be answered is an error", function()
  check.raises(function() brink.fit("knn", data):posterior(data.x) end, "does not offer :posterior",
    "brink.posterior/1")
  local labels = brink.fit("gp", {x = data.x, label = data.label}, {problem = problem})
  check.equal(labels:fitted_form().warp, "labels")
  check.raises(function() labels:unwarp{0} end, "passes or fails")
end)

check.done()
