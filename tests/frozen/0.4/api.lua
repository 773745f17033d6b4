-- Every question of 0.4.0, with the options and fields of its manual. Never change these files.
-- It asserts what holds for any seed, and so nothing of how well a study ends. It writes files in
-- the current folder.
local brink = require "brink"

local function has(value, kind, names)
  for name in names:gmatch("%S+") do
    assert(type(value[name]) == kind, ("'%s' is a %s"):format(name, type(value[name])))
  end
end

local function ordered(middle, low, high)
  assert(low <= middle and middle <= high, ("%g is not in [%g, %g]"):format(middle, low, high))
end

local function answered(r, budget)
  has(r, "number", "calls")
  has(r, "boolean", "converged")
  has(r, "string", "stop")
  has(r, "table", "warnings")
  assert(r.calls <= budget and #tostring(r) > 0 and r:json():find('"calls"'))
  return r
end

local function reported(r, name)
  r:report(name .. ".html", {title = "Frozen " .. name})
  local page <close> = assert(io.open(name .. ".html"))
  assert(page:read("a"):find("Frozen " .. name))
end

-- The run options that every question takes.
local function run(name, problem, options)
  options.seed, options.jobs, options.on_error, options.quiet = 3, 2, "skip", true
  options.journal, options.data = name .. ".journal", problem and brink.sample("sobol", problem, 4)
  return options
end

local R, S = brink.lognormal{"R", mean = 10, cov = 0.1}, brink.gumbel{"S", mean = 5, cov = 0.2}
local bar = brink.problem{name = "bar", version = 1, inputs = {R, S}, reference = 0.0027,
  model = function(x) return x.R - x.S end, event = brink.at_most(0)}
local pair = brink.problem{version = 1, inputs = {R, S}, outputs = 2,
  model = function(x) return {x.S, 14 - x.R} end, event = brink.anywhere(brink.at_least(8))}

do -- The probability, and what is read off its surrogate.
  local r = answered(brink.estimate(bar, run("estimate", bar,
    {method = {"auto", criterion = "u", start = 10, name = "mine"}, budget = 60, tolerance = 0.2, verify = 10,
      reach = 7})), 60)
  ordered(r.p, r.low, r.high)
  has(r, "number", "beta reused errors")
  has(r, "table", "data history importance design_point unseen details surrogate problem")
  has(r.history[#r.history], "number", "calls p low high")
  has(r.unseen, "number", "p chance")
  assert(r.covers == "total" and r.method and r.seed == 3 and r.errors == 0)
  assert(r.importance.R == r.importance[1] and r.design_point.S == r.design_point[2])
  assert(r:classify{R = 8, S = 10} and not r:classify{10, 5} and r:margin{10, 5} > 0)
  ordered(r:accuracy(200), 0, 1)
  reported(r, "estimate")

  local plain = brink.estimate(bar, {quiet = true})
  local sensitivity, factors = plain:sensitivity(), plain:partial_factors{R = 0.05, S = 0.98}
  for _, name in ipairs{"R", "S"} do
    has(sensitivity[name], "number", "mean sd first total")
    has(factors[name], "number", "characteristic design factor")
  end
  assert(sensitivity.R.mean < 0 and sensitivity.S.mean > 0 and #tostring(sensitivity) > 0)
  assert(factors.R.role == "resistance" and factors.S.role == "load")

  local surrogate = plain.surrogate
  local mean, sd = surrogate:posterior{{10, 5}, {R = 8, S = 10}}
  local errors, error_sd = surrogate:leave_one_out()
  assert(mean[1] > mean[2] and sd[1] >= 0 and #surrogate:unwarp(mean) == 2)
  assert(#errors == #plain.data.x and #error_sd == #errors)
  has(surrogate:fitted_form(), "string", "kernel trend coordinates warp")
  has(surrogate:fitted_form(), "number", "gradients ridges variance noise lower upper")
  assert(#surrogate:fitted_form().ranges == 2 and type(surrogate.classifier) == "string")

  r = answered(brink.estimate(pair, {budget = 16, quiet = true}), 16)
  assert(#r.by_output == 2 and #r.cumulative == 2)

  local echo = brink.command{run = {"echo", "{{S}}"}}
  answered(brink.estimate(bar:with{model = echo, event = brink.at_least(6)},
    {method = "monte_carlo", budget = 3, executor = "local", journal = false, quiet = true}), 3)
end

do -- Quantiles, of one output and of the greatest of several.
  local r = answered(brink.quantile(bar, run("quantile", bar,
    {p = 1e-2, method = "auto", budget = 40, tolerance = 0.2, reach = 7})), 40)
  ordered(r.value, r.low, r.high)
  reported(r, "quantile")
  assert(#r.surrogate:unwarp((r.surrogate:posterior{{10, 5}})) == 1)

  r = answered(brink.quantile(pair, {p = 1e-2, budget = 30, quiet = true}), 30)
  ordered(r.value, r.low, r.high)
  local mean, sd = r.surrogate:posterior({{9, 7}, {11, 4}}, 1)
  assert(mean[1] > mean[2] and sd[1] >= 0)
end

local sized = brink.problem{version = 1, design = {brink.range{"size", min = 0.8, max = 2}}, inputs = {R, S},
  model = function(x) return x.size * x.R - x.S end, event = brink.at_most(0)}

do -- An exceedance curve, and a fragility curve.
  local r = answered(brink.curve(bar, run("exceedance", bar,
    {from = 1, to = 3, method = "auto", budget = 24, tolerance = 0.4, reach = 7})), 24)
  ordered(r:at(2))
  assert(#r.points >= 2 and r:at(1) <= r:at(3))
  reported(r, "exceedance")

  r = answered(brink.curve(sized, run("fragility", nil,
    {over = "size", from = 0.8, to = 1.1, budget = 20, tolerance = 0.4, reach = 7})), 20)
  ordered(r:at(0.9))
  assert(#r.points >= 2)
  reported(r, "fragility")
end

do -- The cheapest safe design, for one target and for several.
  local stops = {tolerance = true, budget = true, stalled = true, infeasible = true}
  local r = answered(brink.optimise(sized, run("optimum", nil, {cost = function(d) return d.size ^ 2 end,
    alpha = 1e-2, subject_to = function(d) return d[1] >= 0.85 end, tolerance = 0.05, budget = 30, reach = 7,
    method = {classifier = "gp", start = 12}})), 30)
  ordered(r.p, r.low, r.high)
  ordered(r.design.size, 0.85, 2)
  assert(r.design[1] == r.design.size and r.cost == r.design.size ^ 2 and stops[r.stop])
  assert(r.safe == (r.high <= 1e-2) and (not r.safe or type(r.least_cost) == "number"))
  reported(r, "optimum")

  local alpha = {1e-2, 5e-2}
  r = answered(brink.optimize(brink.problem{design = {brink.range{"mean", min = 6, max = 16}},
    inputs = {brink.lognormal{"R", mean = "mean", cov = 0.1}, S},
    model = function(x) return {x.R - x.S, x.R} end,
    event = brink.any_of{brink.at_most(0), brink.at_most(7)},
  }, {cost = function(d) return d.mean end, alpha = alpha, budget = 20, quiet = true}), 20)
  for k = 1, 2 do
    ordered(r.p[k], r.low[k], r.high[k])
    assert(r.targets[k].p == r.p[k] and r.targets[k].low == r.low[k] and r.targets[k].high == r.high[k])
  end
  assert(r.safe == (r.high[1] <= alpha[1] and r.high[2] <= alpha[2]) and stops[r.stop])
end

local slope = brink.problem{version = 1, design = {brink.range{"x", min = 0, max = 1}}, reference = 0.25,
  inputs = {brink.uniform{"s", min = 0, max = 1}},
  model = function(x) return x.x + x.s end, event = brink.at_least(1)}

do -- The designs that are safe enough.
  local r = answered(brink.invert(slope, run("inversion", slope, {alpha = 0.25, goal = "quantile",
    budget = 14, tolerance = 0.01, method = {criterion = {"qsi_sur", measure = "entropy"}, start = 10}})), 14)
  ordered(r.volume, r.low, r.high)
  has(r, "number", "uncertainty start reused errors")
  has(r, "table", "data details surrogate problem")
  has(r.history[#r.history], "number", "calls volume low high uncertainty")
  assert(r.goal == "quantile" and r.alpha == 0.25 and r.seed == 3 and r.method)
  ordered(r:probability{x = 0.5})
  assert(r:contains(0.1) == (r:probability{0.1} <= 0.25))
  for _, ends in ipairs(r:intervals()) do assert(ends[1] <= ends[2]) end
  ordered(r:accuracy(32), 0, 1)
  has(r:misclassified{steps = {0}, designs = 32}[1], "number", "step calls share")
  reported(r, "inversion")
  for _, goal in ipairs{"worst", "mean"} do
    assert(brink.invert(slope, {goal = goal, method = "random", budget = 8, quiet = true}).goal == goal)
  end
end

do -- Runs made by hand.
  local points = brink.suggest(brink.problem{inputs = {R, S}, event = bar.event},
    brink.sample("sobol", bar, 16), {count = 3, method = "auto", seed = 2, quiet = true})
  assert(#points == 3 and points[3].R == points[3][1] and points[3].S == points[3][2])
end

do -- Comparisons, of estimates and of inversions.
  local c = brink.compare{problems = {brink.problems.circle()}, sampler = "lhs",
    methods = {"knn", mine = {"pujol", tune = false}}, budgets = {20, 30}, repeats = 3, seed = 4,
    test_points = 100, workers = 1, tolerance = 0.2, verify = 0, jobs = 1, journal = false, on_error = "stop",
    quiet = true}
  local cell = c:cell(1, "mine")
  assert(#c.cells == 4 and cell == c:cell(1, 2, 30) and cell.finished == 3 and cell.failed == 0)
  has(cell, "number", "accuracy accuracy_sd p p_sd error bias error_sd coverage calls calls_sd time time_sd")
  has(cell, "number", "rank warned")
  assert(cell.covers == "sampling" and cell.unequal_calls == false and cell.message == nil)
  assert(cell.runs[3].seed == 6 and cell.runs[3].warnings and cell.runs[3].converged ~= nil)
  has(c:test("knn", "mine")[2], "number",
    "difference first_calls second_calls t df p variance_ratio variance_p variance_p_greater")
  for _, measure in ipairs{"accuracy", "error", "calls", "time"} do assert(#c:test(1, 2, measure) == 2) end
  assert(c:csv("cells.csv") ~= c:csv(nil, {runs = true}) and c:json("cells.json") and #tostring(c) > 0)
  assert(c:report("comparison.html"))

  cell = brink.compare{problems = {slope}, methods = {"random"}, alpha = 0.25, goal = "quantile",
    budgets = {8}, repeats = 2, test_points = 16, quiet = true}.cells[1]
  has(cell, "number", "volume volume_sd accuracy")
  assert(cell.runs[1].misclassified)
end
