-- The criteria margin and max_min, and the presets that use them.
local brink = require "brink"
local check = require "check"

if not require("brink.core").find("classifier", "svm") then
  check.skip("active learning with an svm", "the plugin is not built")
  return check.done()
end

local function unit_square(model)
  return brink.problem{model = model, event = brink.at_least(0),
    inputs = {brink.uniform{"a", min = 0, max = 1}, brink.uniform{"b", min = 0, max = 1}}}
end

-- A classifier that ignores its data, and puts the boundary at a = 0.5 and the margin within 0.1.
local upright = {fit = function() end, score = function(_, x)
  local scores = {}
  for i, point in ipairs(x) do scores[i] = 10 * (point[1] - 0.5) end
  return scores
end}

local function suggest(criterion, x, count)
  local label = {}
  for i, point in ipairs(x) do label[i] = point[1] >= 0.5 and 1 or -1 end
  return brink.suggest(unit_square(), {x = x, label = label},
    {count = count, method = {classifier = upright, criterion = criterion, start = 1}})
end

local low_pair = {{0.4, 0.1}, {0.6, 0.1}}

check.test("margin picks the score nearest to 0, or the margin's farthest point",
    check.random(0.02, function()
  check.near(suggest({"margin", candidates = 1024}, low_pair)[1].a, 0.5, 1 / 1024)
  local far = suggest({"margin", candidates = 1024, band = 1, pick = "farthest"}, low_pair)[1]
  check.that(math.abs(far.a - 0.5) < 0.1 and far.b > 0.97, "it picked %g, %g", far.a, far.b)
  check.raises(function() suggest({"margin", pick = "farthest"}, low_pair) end, "needs band")
end))

check.test("a max-min point is the boundary's farthest, and a batch halves the gaps",
    check.random(0.02, function()
  local batch = suggest({"max_min", period = 0}, low_pair, 2)
  for i, b in ipairs{1, 0.5444} do
    check.near(batch[i].a, 0.5, 1e-3)
    check.near(batch[i].b, b, 0.01)
  end
end))

check.test("an anti-locking point steps a quarter of the imbalance to the farther class",
    check.random(0.02, function()
  local point = suggest({"max_min", period = 1}, {{0.49, 0.5}, {0.91, 0.5}})[1]
  check.near(point.a, 0.5 + (0.41 - 0.01) / 4, 0.005)
  check.near(point.b, 0.5, 0.03)
end))

local methods = {"hurtado_alvarez", "sobol_svm", {"sobol_svm", criterion = "max_min"}}

-- max_min is further off than this for three seeds in ten, and the others for up to one.
check.test("a small event is found from one class, in batches too", function()
  local corner = unit_square(function(x) return x.a + x.b - 1.9 end)
  for _, method in ipairs(methods) do
    for _, jobs in ipairs{1, 4} do
      check.over_seeds(1, method.criterion and 0.4 or 0.15, function(seed)
        local r = brink.estimate(corner, {method = method, budget = 100, jobs = jobs, seed = seed})
        check.near(r.p / 0.005, 1, 0.15)
      end)
    end
  end
end)

check.test("with one class only, the study never converges", function()
  for _, method in ipairs(methods) do
    local r = brink.estimate(unit_square(function() return -1 end),
      {method = method, budget = 40, quiet = true})
    check.equal({r.converged, r.calls, r.p}, {false, 40, 0})
  end
end)

check.slow_test("few runs are wasted where Q gives no value", check.random(0.15, function()
  local torn = unit_square(function(x) return x.b > 0.7 and 0 / 0 or x.a - 0.4 end)
  for _, method in ipairs(methods) do
    local r = brink.estimate(torn, {method = method, budget = 80, tolerance = 0, quiet = true,
      on_error = "skip"})
    check.that(r.calls == 80 and r.errors < 0.3 * 80, "%d runs gave no value", r.errors)
    check.that(r.low <= 0.6 and 0.6 <= r.high)
  end
end))

check.slow_test("a tolerance stops the study sooner, and 0 never", check.random(0.15, function()
  local problem, calls = brink.problems.thesis_2d(), {}
  for _, method in ipairs{methods[1], methods[3]} do
    for i, tolerance in ipairs{0.3, false, 0} do
      calls[i] = brink.estimate(problem, {method = method, budget = 130, quiet = true,
        tolerance = tolerance or nil}).calls
    end
    check.that(calls[1] < calls[2] and calls[2] < calls[3], "%s", table.concat(calls, " "))
  end
end))

check.test("a score of few values still draws runs to the boundary", check.random(0.05, function()
  local slope = unit_square(function(x) return x.a - x.b end)
  for _, criterion in ipairs{{"margin", candidates = 2048}, "max_min"} do
    local r = brink.estimate(slope, {budget = 60, tolerance = 0, quiet = true,
      method = {classifier = {"knn", tune = false}, criterion = criterion}})
    local near = 0
    for i = 31, 60 do near = near + (math.abs(r.data.value[i]) < 0.1 and 1 or 0) end
    check.that(near >= 18, "%d of 30 are near, against 6 by chance", near)
  end
end))

check.test("the stated resolution bounds the error on a circle", function()
  check.over_seeds(3, 0.1, function(seed)
    for _, budget in ipairs{60, 200} do
      local r = brink.estimate(brink.problems.circle(),
        {method = "sobol_svm", budget = budget, seed = seed, quiet = true})
      local step = 10 * r.details.resolution
      check.that(step < 1, "the resolution is %g", step)
      for degrees = 0, 359 do
        local c, s = math.cos(math.rad(degrees)), math.sin(math.rad(degrees))
        check.equal(r.surrogate:predict{{5 + (3 - step) * c, 5 + (3 - step) * s},
          {5 + (3 + step) * c, 5 + (3 + step) * s}}, {1, -1})
      end
    end
  end)
end)

check.slow_test("both presets come near the references of the thesis's problems", function()
  for _, name in ipairs{"thesis_2d", "thesis_beam", "thesis_oscillator_lognormal"} do
    for _, method in ipairs{"hurtado_alvarez", "sobol_svm"} do
      local problem = brink.problems[name]()
      check.over_seeds(1, 0.1, function(seed)
        local r = brink.estimate(problem, {method = method, seed = seed, quiet = true})
        check.near(r.p / problem.reference, 1, 0.2)
      end)
    end
  end
end)

check.done()
