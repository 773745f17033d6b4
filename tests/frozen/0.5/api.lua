-- What 0.5.0 added to the Lua API, with the options and fields of its manual. Never change these files.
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

local function near(got, wanted, tolerance) ordered(got, wanted - tolerance, wanted + tolerance) end

local function write(path, text)
  local file <close> = assert(io.open(path, "w"))
  assert(file:write(text))
  return path
end

local function read(path)
  local file <close> = assert(io.open(path))
  return file:read("a")
end

local a, b = brink.normal{"a", mean = 0, sd = 1, unit = "kN"}, brink.normal{"b", mean = 0, sd = 1}
local low = brink.at_most(0)
local function margin(x) return 2 - 0.6 * x.a - 0.8 * x.b end
local plane = brink.problem{inputs = {a, b}, model = margin, event = low, quantity = {"reserve", unit = "mm"},
  reference = 0.02275}

do -- A verdict, units, and Q's own values.
  local r = brink.estimate(plane, {alpha = 0.3, budget = 24, quiet = true})
  assert(r.alpha == 0.3 and r.safe == (r.verdict == "safe") and (r.safe or r.verdict == "undecided"))
  assert(a.unit == "kN" and tostring(r):find("reserve") and r:json():find('"kN"') and r.spent == r.calls)
  local median, lower, upper = r.surrogate:value({{1, 1}}, 1)
  ordered(median[1], lower[1], upper[1])
  near(median[1], 0.6, 0.2)
  assert(#r.surrogate:value{{a = 0, b = 0}, {1, 0}} == 2)
  local fixed = plane:with{inputs = {a, brink.constant{"b", value = 1}}}
  near(fixed:evaluate{a = 1}, 0.6, 1e-12)
  r = brink.quantile(plane, {p = 0.1, method = {"auto", criterion = "u"}, budget = 16, quiet = true})
  has(r, "table", "unseen")
end

do -- k out of n.
  for _, event in ipairs{brink.k_of(2, low), brink.k_of(2, {low, low, low})} do
    local three = brink.problem{inputs = {a, b}, outputs = 3, event = event,
      model = function(x) return {x.a, x.b, 1} end}
    near(brink.estimate(three, {method = "monte_carlo", budget = 2000, tolerance = 0, quiet = true}).p, 0.25,
      0.08)
  end
end

do -- Cheaper models.
  local function biased(x) return 1.2 * margin(x) + 0.3 end
  local old = brink.sample({"sobol", spread = 2}, plane:with{model = biased}, 12)
  local pair = plane:with{coarse = {{model = biased, relative_cost = 0.05, version = 1}, {data = old}}}
  local r = brink.estimate(pair, {budget = 14, quiet = true})
  has(r.coarse[1], "number", "calls reused errors relative_cost")
  has(r.coarse[1], "boolean", "used")
  assert(r.coarse_calls[1] == r.coarse[1].calls and r.coarse_calls[2] == 0)
  near(r.spent, r.calls + 0.05 * r.coarse_calls[1], 1e-9)
  ordered(r.spent, 1, 14 + 1e-9)
end

local box = brink.problem{model = function(x) return x.w + x.h end, event = brink.at_least(1),
  reference = 0.5,
  design = {brink.range{"w", min = 0, max = 1, unit = "m"}, brink.range{"h", min = 0, max = 1}}}

do -- The acceptable designs.
  local r = brink.boundary(box, {tolerance = 0.05, budget = 20, seed = 2, quiet = true})
  ordered(r.volume, r.low, r.high)
  near(r.volume, 0.5, 0.1)
  has(r, "number", "uncertainty wrongly_accepted calls")
  has(r, "table", "data surrogate warnings")
  has(r.history[#r.history], "number", "calls volume uncertainty wrongly_accepted")
  assert(type(r.converged) == "boolean" and type(r.stop) == "string" and r:json():find('"volume"'))
  assert(r:contains{w = 0.1, h = 0.1} and not r:contains{0.9, 0.9})
  local distance, nearest, least, most = r:margin({0.2, 0.2}, {units = "physical"})
  ordered(distance, least, most)
  near(nearest.w + nearest.h, 1, 0.1)
  r:report("boundary.html", {design = {0.2, 0.2}})
  assert(read("boundary.html"):find("<svg"))

  r = brink.boundary(box, {near = {w = 0.2, h = 0.2}, units = {1, 2}, budget = 16, quiet = true})
  ordered(r.near.margin, r.near.low, r.near.high)
  has(r.near, "table", "design nearest")
  has(r.history[#r.history], "number", "calls margin low high")
  assert(r.near.limit)
end

do -- Fitted inputs, and the predictive probability.
  local measured = {412, 388, 431, 405, 379, 420, 398, 409}
  local R = brink.fit_input("R", measured, {families = {"normal"}, unit = "MPa", quiet = true})
  has(R.fit, "table", "values ranking intervals warnings")
  has(R.fit.ranking[1], "number", "log_likelihood aic weight ks")
  has(R.fit.ranking[1], "table", "input parameters")
  assert(R.fit.count == 8 and R.fit.doubt == 0 and R.fit.ranking[1].likeliest and R.unit == "MPa")
  ordered(405.25, table.unpack(R.fit.intervals.mean))
  ordered(R.fit:quantile(0.05, true))
  R:report("fit.html")
  assert(read("fit.html"):find("<svg"))

  local cut = brink.fit_input("R", measured, {families = {"lognormal"}, location = true, above = {440},
    below = {370}, absent = false, quiet = true})
  assert(cut.fit.above[1] == 440 and cut.fit.below[1] == 370)
  assert(brink.fit_input("R", write("coupons.csv", "1;37,5\n2;38\n3;-1\n4;36,5\n5;40\n6;37\n7;39\n"),
    {names = {"coupon", "yield"}, column = "yield", missing = -1, decimal = ",", families = {"normal"},
      quiet = true}).fit.count == 6)

  local bar = brink.problem{inputs = {R, brink.normal{"S", mean = 340, sd = 15}}, event = low,
    model = function(x) return x.R - x.S end}
  local predictive = brink.estimate(bar, {predictive = true, budget = 16, quiet = true}).predictive
  ordered(predictive.p, predictive.p_low, predictive.p_high)
  ordered(predictive.high_if_smooth, predictive.low, predictive.high)
  assert(predictive.measure == "R" and type(predictive.shares) == "table")
  local sized = bar:with{design = {brink.range{"size", min = 1, max = 2}},
    model = function(x) return x.size * x.R - x.S end}
  has(brink.optimise(sized, {cost = function(d) return d.size end, alpha = 1e-2, predictive = true,
    budget = 14, quiet = true}), "table", "predictive unseen")
end

do -- New kinds of input.
  local inputs = brink.problem{event = low, inputs = {a,
    brink.normal{"T", given = "a", mean = function(value) return 5 + value end, sd = 1},
    brink.interpolated{"R", values = {1, 2, 4}, scores = {-8, 0, 8}},
    brink.poisson{"n", mean = 3, lower = 2, upper = 4}, brink.uniform{"S", min = 0, max = 1, max_of = 0.5}}}
  near(inputs:quantile("T", 0.8413447), 5 + math.sqrt(2), 0.05)
  near(inputs:quantile("R", 0.5), 2, 1e-6)
  near(inputs:quantile("S", 0.5), 0.25, 1e-6)
  assert(inputs:quantile("n", 1e-6) == 2 and inputs:quantile("n", 1e-6, true) == 4)

  local function field(name, with)
    return brink.field{name, points = {0, 1, 2, 3}, length = 1, marginal = {"normal", mean = 0, sd = 1},
      terms = 1, with = with, unit = "kPa"}
  end
  local r = brink.estimate(brink.problem{inputs = {field("c", {phi = -0.5}), field("phi")}, event = low,
    model = function(x) return 1 + x.c[2] + x.phi[2] end}, {budget = 14, quiet = true})
  assert(r.covers == "truncated")
  near(r.p, 0.1587, 0.05)
end

do -- A command in steps.
  local command = brink.command{derived = {twice = function(x) return 2 * x.a end}, keep = {"deck"},
    steps = {{"awk", 'BEGIN { print "{{twice}}" > "deck" }'}, {"cat", "deck"}}}
  local data = brink.sample("sobol", plane:with{inputs = {a}, model = command}, 2, {journal = "api.journal"})
  near(data.value[2], 2 * data.x[2][1], 1e-9)
end

do -- Runs made by hand.
  local data = brink.read_csv(write("runs.csv", "a [kN],b,reserve\n0,0,2\n1,1,9999\n"), plane,
    {missing = {9999}, quiet = true})
  assert(data.value[1] == 2 and data.value[2] ~= data.value[2])
  data = brink.sample("sobol", plane, 14)
  local points = brink.suggest(plane, data, {count = 2, pending = {{1, 2}}, stop = false, alpha = 0.02,
    tolerance = 0.2, reach = 4, on_error = "skip", quiet = true})
  assert(#points == 2 and math.abs(points[1].a) <= 4 + 1e-9)
  ordered(points.answer.p, points.answer.low, points.answer.high)
  has(points.answer.unseen, "number", "beyond_reach")
  has(brink.suggest(plane, data, {question = {"quantile", p = 0.1}, quiet = true}).answer, "number", "value")
end

do -- A surrogate with a posterior, and a merit of the point and its density, in Lua.
  local function each(rows, value)
    local list = {}
    for i, row in ipairs(rows) do list[i] = type(value) == "function" and value(row) or value end
    return list
  end
  local known = {fit = function(self, data) self.x = data.x end}
  function known.posterior(_, points)
    return each(points, function(x) return margin{a = x[1], b = x[2]} end), each(points, 0.01)
  end
  function known:leave_out() return each(self.x, 0.005), each(self.x, 0.01) end
  function known.covariance(_, rows, columns) return each(rows, each(columns, 1e-4)) end
  local merits = 0
  local weighted = {merit = function(_, mean, sd, x, density)
    assert(x.a == x[1] and 0 <= density and density <= 1)
    merits = merits + 1
    return density * (sd - math.abs(mean))
  end}
  local r = brink.estimate(plane, {method = {"auto", classifier = known, criterion = weighted, start = 8},
    budget = 12, tolerance = 0, quiet = true})
  assert(merits > 0)
  near(r.p, 0.02275, 0.01)
end

do -- Comparisons: questions, a store, and what a paper needs.
  for _, suite in ipairs{"textbook", "simulators", "boundaries"} do assert(#brink.suites[suite]() > 1) end
  local c = brink.compare{
    problems = {plane:with{event = brink.at_most(2)}, plane:with{event = brink.at_most(1)}},
    references = {0.5, 0.158655},
    methods = {"monte_carlo", {estimator = "qmc", name = "qmc", version = 1}},
    budgets = {256}, repeats = 3, question = "estimate", store = "api.store", workers = 1, quiet = true}
  has(c.cells[1], "number", "coverage_low coverage_high")
  has(c.cells[1].runs[1].history[1], "number", "calls p")
  has(c:test(1, 2, "error", {test = "wilcoxon"})[1], "number", "pairs difference effect statistic p p_holm")
  local ranks = c:friedman("error", {budget = 256})
  has(ranks, "number", "statistic df p critical_difference")
  assert(#ranks.methods == 2 and #ranks.problems == 2 and ranks.ranks[1] + ranks.ranks[2] == 3)
  local profile = c:profile{within = 0.9}[1]
  has(profile, "number", "studies reached median_calls")
  assert(profile.method == "monte_carlo" and #profile.calls == #profile.share)
  assert(c:latex("cells.tex", {measure = "calls", budget = 256}):find("tabular"))
  assert(read(c:figures("figures", {within = 0.5})[1]):find("^%%PDF"))
  assert(c:csv(nil, {history = true}):find("calls") and read("api.store"):find("^brink comparison store"))

  local function cell(problem, question, references)
    return brink.compare{problems = {problem}, question = question, references = references,
      methods = {"auto"}, budgets = {14}, repeats = 1, workers = 1, quiet = true}.cells[1]
  end
  has(cell(plane, {"estimate", alpha = 0.3}), "number", "undecided wrong_verdict")
  has(cell(plane, {"quantile", p = 0.158655}, {1}), "number", "value error")
  has(cell(plane, {"curve", from = 0, to = 1, at = 0}), "number", "p error")
  has(cell(plane:with{inputs = {a}, design = {brink.range{"b", min = -2, max = 2}}},
    {"optimise", cost = function(d) return -d.b end, alpha = 0.1}), "number", "cost")
  has(cell(box), "number", "volume misjudged wrongly_accepted")
end
