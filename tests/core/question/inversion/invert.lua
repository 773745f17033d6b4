-- Sets that are known in closed form.
local brink = require "brink"
local check = require "check"

local Z95 = 1.6448536269514722
local QUICK = {"qsi_sur", designs = 128, kept = 12, candidates = 40, paths = 64}

-- The event is x + s/10 >= 0.7, so the set is the designs below 0.7 - z/10.
local slope = brink.problem{
  name = "slope",
  design = {brink.range{"x", min = 0, max = 2}},
  inputs = {brink.normal{"s", mean = 0, sd = 1}},
  model = function(x) return math.atan(x.x + x.s / 10 - 0.7) end,
  event = brink.at_least(0),
}
local edge = 0.7 - Z95 / 10

local function invert(problem, options)
  options.budget, options.quiet = options.budget or 24, true
  options.method = options.method or {criterion = QUICK}
  return brink.invert(problem, options)
end

local function check_edge(result, expected, tolerance)
  check.near(result.volume, expected / 2, tolerance)
  check.that(result.low <= result.volume and result.volume <= result.high)
  check.that(result:contains(expected - 4 * tolerance), "a design inside is left out")
  check.that(not result:contains{x = expected + 4 * tolerance}, "a design outside is taken in")
end

local function warns(result, text)
  check.contains(table.concat(result.warnings, "\n"), text)
end

-- A test of a random study. `run` is `invert` on the trial's seed.
local function over_seeds(trial)
  return function()
    check.over_seeds(1, 0.1, function(seed)
      trial(function(problem, options)
        options.seed = seed
        return invert(problem, options)
      end, seed)
    end)
  end
end

local plain = invert(slope, {alpha = 0.05})

check.test("the result gives the set, the probability and the history", over_seeds(function(run)
  local result = run(slope, {alpha = 0.05})
  check_edge(result, edge, 0.003)
  check.equal({result.calls, result.start, #result.history, result.stop}, {24, 12, 13, "budget"})
  check.near(result.history[13].volume, edge / 2, 0.02)
  for x, tail in pairs{[0.5] = 0.02275013194817921, [0.7] = 0.5, [0.8] = 0.8413447460685429} do
    local p, low, high = result:probability(x)
    check.near(p, tail, 0.03)
    check.that(low <= tail and tail <= high and high - low < 0.1, "%g to %g at %g", low, high, x)
  end
  check.contains(tostring(result), "slope: the designs with P(Q >= 0) <= 0.05")
  check.contains(result:json(), '"alpha":0.05')
end))

check.slow_test("the paper's first case is solved, and scoring shows the progress", over_seeds(function(run)
  local problem = brink.problems.qsi_f1()
  local result = run(problem, {budget = 60, method = "qsi_sur"})
  check.near(result.volume, problem.reference, 0.005)
  for x, tau in pairs{[5] = 0.02735294, [8] = 0.03858735} do
    check.near(result:probability(x), tau, 0.005)
  end
  local wrong = 0
  for i = 1, 500 do
    local x = (i - 0.5) / 50
    local inside = x > 4.73640758 and x < 5.86337339 or x > 7.99383878 and x < 8.42852425
    wrong = wrong + (result:contains(x) == inside and 0 or 1 / 500)
  end
  check.that(wrong < 0.005, "%g is misclassified", wrong)
  local curve = result:misclassified{steps = {0, 40}}
  check.equal({curve[1].calls, curve[2].calls}, {20, 60})
  check.that(curve[1].share > 0.02 and curve[2].share < 0.005)
  check.near(result:accuracy(1024), 1 - curve[2].share, 1e-15)
end))

-- The probability is 0.45 + x/20, and 25 scenarios give it to 0.04. Were they the same at every
-- design, the volume would be uniform on 0.3 to 0.7: an error of 0.115 in the root mean square.
check.slow_test("few scenarios do not shift the edge where the probability is nearly flat", function()
  local flat = slope:with{inputs = {brink.uniform{"s", min = 0, max = 1}},
                          model = function(x) return math.atan(x.s + x.x / 20 - 0.55) end}
  check.over_seeds(3, 0.1, function(seed)
    local history = invert(flat, {alpha = 0.5, seed = seed, method = {
      criterion = {"qsi_sur", scenarios = 25, designs = 256, kept = 12, candidates = 40}}}).history
    local squares = 0
    for _, step in ipairs(history) do squares = squares + (step.volume - 0.5) ^ 2 end
    check.near(math.sqrt(squares / #history), 0, 0.115 / 2)
  end)
end)

check.test("every preset works in batches of distinct points", over_seeds(function(run)
  for _, name in ipairs{"qsi_sur", "qsi_eem", "joint_sur", "misclassification", "random"} do
    local result = run(slope, {alpha = 0.05, method = name, jobs = 5})
    check_edge(result, edge, 0.01)
    check.equal({#result.data.x, #result.history}, {24, 4})
  end
end))

check.slow_test("a rare event is resolved by weighted scenarios", over_seeds(function(run)
  local result = run(slope, {alpha = 1e-6, budget = 30})
  check_edge(result, 0.7 - 0.4753424308822899, 0.004)
  check.near(result:probability(0.2) / 2.866515718791939e-7, 1, 0.25)
end))

check.slow_test("the worst case and the mean", over_seeds(function(run)
  local bounded = slope:with{inputs = {brink.triangular{"s", min = -1, mode = 0, max = 2}}}
  check_edge(run(bounded, {goal = "worst"}), 0.5, 0.004)
  local skewed = slope:with{model = function(x) return math.exp(x.x + x.s / 2) end,
                            event = brink.at_least(3)}
  local result = run(skewed, {goal = "mean"})
  check_edge(result, math.log(3) - 0.125, 0.005)
  check.that(result:accuracy(256) > 0.99)
end))

check.slow_test("series and parallel systems, and an interval", over_seeds(function(run)
  local pair = slope:with{model = function(x) return {x.x + x.s / 10, x.x - x.s / 10} end,
                          event = brink.any_of{brink.at_least(0.7), brink.at_least(0.7)}}
  check_edge(run(pair, {alpha = 0.1}), edge, 0.004)
  -- Both exceed 0.7 when |s| <= 10 (x - 0.7).
  local both = pair:with{event = brink.all_of{brink.at_least(0.7), brink.at_least(0.7)}}
  check_edge(run(both, {alpha = 0.9}), 0.7 + Z95 / 10, 0.004)
  local band = slope:with{event = brink.between(0, math.atan(0.6))}
  check.near(run(band, {alpha = 0.05}).volume, 1 - (0.6 + Z95 / 5) / 2, 0.005)
end))

check.test("noisy observations", over_seeds(function(run, seed)
  math.randomseed(seed)
  local noisy = slope:with{noise = 0.02, model = function(x)
    return x.x + x.s / 10 - 0.7 + 0.02 * math.sqrt(3) * (2 * math.random() - 1)
  end}
  check_edge(run(noisy, {alpha = 0.05, budget = 40}), edge, 0.012)
end))

check.slow_test("qsi_eem finds a set of relative volume 1e-4", over_seeds(function(run)
  local radius = math.sqrt(1e-4 / math.pi)
  local result = run(brink.problem{
    design = {brink.range{"a", min = 0, max = 1}, brink.range{"b", min = 0, max = 1}},
    inputs = {brink.uniform{"s", min = 0, max = 1}},
    model = function(x) return math.sin((x.a - 0.3) ^ 2 + (x.b - 0.6) ^ 2 - radius ^ 2 * x.s) end,
    event = brink.at_least(0.5 * radius ^ 2),
  }, {alpha = 0.5, budget = 44, jobs = 2, method = {criterion = {"qsi_eem", scenarios = 32}}})
  check.near(result.volume / 1e-4, 1, 0.3)
  check.contains(check.read(result:report(check.directory() .. "/small.html")[1]), "set-2.svg")
  check.that(result:contains{0.3, 0.6 + 0.8 * radius} and not result:contains{0.3 + 1.2 * radius, 0.6})
end))

check.slow_test("an empty set and the whole box", over_seeds(function(run)
  local empty = run(slope:with{event = brink.at_least(-1.5)}, {alpha = 0.05, budget = 16})
  check.equal({empty.volume, empty.low, empty:contains(0)}, {0, 0, false})
  warns(empty, "no design was found")
  local whole = run(slope:with{event = brink.at_least(1.5)}, {alpha = 0.05, budget = 16})
  check.equal({whole.volume, whole.high, whole:contains(2)}, {1, 1, true})
  check.that(whole.low < 1 and whole.low > 0.99)
  warns(whole, "every design")
  local flat = run(slope:with{model = function() return 1 end}, {alpha = 0.05, budget = 16})
  check.equal({flat.volume, flat.high, flat.calls}, {0, 1, 16})
  warns(flat, "the same value")
  local blind = run(slope, {alpha = 0.05, budget = 2})
  check.equal({blind.low, blind.high}, {0, 1})
  warns(blind, "too few runs")
end))

check.test("a tolerance stops the study, or is said to be unmet", over_seeds(function(run)
  local result = run(slope, {alpha = 0.05, budget = 100, tolerance = 0.01})
  check.that(result.converged and result.calls < 50 and result.stop == "tolerance")
  check_edge(result, edge, 0.0035)
  warns(run(slope, {alpha = 0.05, budget = 8, tolerance = 0.01}), "was not met")
end))

check.slow_test("runs without a value follow the error policy", over_seeds(function(run)
  local broken = slope:with{model = function(x) return x.x < 0.25 and 0 / 0 or slope.model(x) end}
  local found = {}
  for _, policy in ipairs{"fail", "safe", "skip"} do
    found[policy] = run(broken, {alpha = 0.05, budget = 28, on_error = policy})
    warns(found[policy], "gave no value")
  end
  check.that(found.safe:contains(0.05) and found.safe.low <= edge / 2 + 0.001)
  check.that(found.fail.volume < (edge - 0.1) / 2 and not found.fail:contains(0.05))
  check.that(found.skip.low < (edge - 0.1) / 2 and found.skip.high >= edge / 2 - 0.005)
  check.that(select(3, found.skip:probability(0.05)) > 0.5)
end))

check.slow_test("a journal resumes a study, and data alone give a set", function()
  local journal = check.directory() .. "/journal"
  invert(slope, {alpha = 0.05, journal = journal})
  local again = invert(slope, {alpha = 0.05, journal = journal})
  check.equal({again.reused, again.data.x, again.volume}, {24, plain.data.x, plain.volume})
  local longer = invert(slope, {alpha = 0.05, budget = 26, journal = journal})
  check.equal({longer.reused, #longer.data.x}, {24, 26})
  check.over_seeds(1, 0.1, function(seed)
    local data = seed == 1 and plain.data or invert(slope, {alpha = 0.05, seed = seed}).data
    local old = invert(slope, {alpha = 0.5, data = data, budget = 0})
    check_edge(old, 0.7, 0.005)
    check.equal(old.calls, 0)
  end)
end)

check.test("bad requests are refused before Q runs", function()
  local unused = slope:with{model = function() error("Q ran") end}
  local function refused(options, ...)
    check.raises(function() brink.invert(unused, options) end, "invert.lua:", ...)
  end
  refused({}, "'alpha' is missing")
  refused({alpha = 5}, "below 1")
  refused({alpha = 0.001, method = {criterion = {"qsi_sur", scenarios = 10}}}, "'scenarios' to at least")
  refused({alpha = 1e-15}, "too near 0")
  refused({alpha = 0.999999}, "too near 1")
  refused({goal = "worst"}, "unbounded input 's'")
  refused({goal = "maen"}, "mean")
  refused({goal = "mean", alpha = 0.1}, "takes no 'alpha'")
  refused({goal = "mean", method = {classifier = {"gp", warp = "log"}}}, "warp")
  refused({alpha = 0.1, method = "qsi_eam"}, "qsi_eem")
  refused({alpha = 0.1, method = {classifier = "knn"}}, "posterior")
  refused({alpha = 0.1, verify = 3}, "verify")
  check.raises(function() brink.invert(slope:with{design = {}}, {alpha = 0.1}) end, "no design")
  check.raises(function() plain:contains(3) end, "x = 3, outside the range 0 to 2")
  check.raises(function() plain:probability{0.5, 0} end, "needs 1")
  check.raises(function() plain:misclassified{steps = {13}} end, "no step 13")
end)

check.slow_test("the report draws the set, the runs and the progress, and escapes names", function()
  local directory = check.directory()
  local wide = invert(slope:with{name = "<b>", design = {
    brink.range{"x", min = 0, max = 2}, brink.range{"y&", min = 0, max = 1},
    brink.range{"z", min = 5, max = 6}}}, {alpha = 0.05, budget = 20, jobs = 5})
  for result, plots in pairs{[plain] = "set runs volume uncertainty",
                             [wide] = "set probability set-2 probability-2 runs volume"} do
    local html = check.read(result:report(directory .. "/report.html")[1])
    for plot in plots:gmatch("%S+") do check.contains(html, ('download="%s.svg"'):format(plot)) end
    check.that(not html:find("<b>") and not html:find("y&[^a]") and not html:find("%f[%a]nan%f[%A]"))
  end
end)

check.done()
