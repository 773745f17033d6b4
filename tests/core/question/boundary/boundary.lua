-- brink.boundary, against boxes whose shares and margins have closed forms.
local brink = require "brink"
local check = require "check"
local random = require "brink.question.random"

local folder = check.directory()

local function square(model, more)
  local fields = {design = {brink.range{"a", min = 0, max = 1}, brink.range{"b", min = 0, max = 1}},
    model = model, event = brink.at_most(0)}
  for key, value in pairs(more or {}) do fields[key] = value end
  return brink.problem(fields)
end

-- Acceptable inside the quarter disc of radius 0.8, and left of a = 0.7.
local function two_limits(x) return {math.exp(math.sqrt(x.a ^ 2 + x.b ^ 2)), x.a * (1 + x.a)} end
local plate = square(two_limits, {name = "plate", quantity = {{"stress", unit = "MPa"}, {"mass"}},
  event = brink.any_of{brink.at_least(math.exp(0.8)), brink.at_least(0.7 * 1.7)}})
local PLATE_VOLUME = (0.7 * math.sqrt(0.15) + 0.64 * math.asin(0.7 / 0.8)) / 2

local function wrong_shares(b, accepts)
  local uniform, accepted, wrong, misjudged = random(7), 0, 0, 0
  for _ = 1, 4000 do
    local x = {uniform(), uniform()}
    local said, truth = b:contains(x), accepts(x[1], x[2])
    accepted, wrong = accepted + (said and 1 or 0), wrong + (said and not truth and 1 or 0)
    misjudged = misjudged + (said ~= truth and 1 or 0)
  end
  return wrong / accepted, misjudged / 4000
end

local function holds(low, truth, high)
  check.that(low <= truth and truth <= high, "%g is outside %g to %g", truth, low, high)
end

check.test("the acceptable designs, their share and a margin on either side", function()
  check.over_seeds(3, 0.15, function(seed)
    local b = brink.boundary(plate, {seed = seed})
    check.that(b.converged and b.calls <= 50 and b.uncertainty <= 0.01 and b.wrongly_accepted <= 0.01,
      "%s", b)
    holds(b.low, PLATE_VOLUME, b.high)
    local wrong, misjudged = wrong_shares(b, function(x, y) return x * x + y * y < 0.64 and x < 0.7 end)
    check.that(wrong <= 0.02 and misjudged <= 0.02, "%g and %g are misjudged", wrong, misjudged)
    local margin, nearest, low, high = b:margin{a = 0.3, b = 0.4}
    holds(low, 0.3, high)
    holds(low, margin, high)
    check.near(nearest.a, 0.48, 0.05)
    holds(select(3, b:margin{0.6, 0.8}), -0.2, select(4, b:margin{0.6, 0.8}))
  end)
end)

check.test("a resonance parts the acceptable designs", function()
  local function amplified(x, y) return 1 / math.sqrt((1 - (0.4 + x + 0.3 * y) ^ 2) ^ 2 + 0.04) end
  local problem = square(function(x) return 2.5 - amplified(x.a, x.b) end)
  check.over_seeds(2, 0.15, function(seed)
    local b = brink.boundary(problem, {seed = seed})
    local wrong, misjudged = wrong_shares(b, function(x, y) return amplified(x, y) < 2.5 end)
    check.that(b.converged and wrong <= 0.02 and misjudged <= 0.02, "%g, %g: %s", wrong, misjudged, b)
  end)
end)

check.test("near narrows one margin, and names its limit", function()
  check.over_seeds(2, 0.1, function(seed)
    local b = brink.boundary(plate, {near = {a = 0.6, b = 0.1}, seed = seed})
    check.that(b.converged and b.near.high - b.near.low <= 0.05 * math.max(b.near.margin, 0.1), "%s", b)
    holds(b.near.low, 0.1, b.near.high)
    check.equal(b.near.limit, "mass >= 1.19")
    check.contains(tostring(b), "plate: the design is acceptable;")
  end)
end)

check.test("near converges for a design that lies on the boundary", function()
  local function edge(a) return 0.5 + 0.15 * math.sin(5 * a) end
  local problem = square(function(x) return edge(x.a) - x.b end)
  check.over_seeds(2, 0.1, function(seed)
    local b = brink.boundary(problem, {near = {0.4, edge(0.4)}, budget = 40, seed = seed})
    check.that(b.converged, "%s", b)
    holds(b.near.low, 0, b.near.high)
  end)
end)

-- Planes are learnt exactly, so the search for the nearest point makes all of the error.
check.test("a margin's interval holds where two limits meet", check.random(0.05, function()
  local design = {}
  for j = 1, 4 do design[j] = brink.range{"x" .. j, min = 0, max = 1} end
  local b = brink.boundary(brink.problem{design = design,
    model = function(x) return {x[1] + x[2], x[3] + x[4]} end,
    event = brink.any_of{brink.at_least(1), brink.at_least(1)}})
  local _, _, low, high = b:margin{0.6, 0.7, 0.85, 0.55}
  holds(low, -0.5 / math.sqrt(2), high)
end))

check.test("near tells a margin better than the same runs spread over the box", function()
  local wavy, design = square(function(x) return 0.5 + 0.15 * math.sin(14 * x.a) - x.b end), {0.11, 0.55}
  check.over_seeds(2, 0.2, function(seed)
    local function width(near)
      local _, _, low, high = brink.boundary(wavy, {near = near, budget = 17, seed = seed}):margin(design)
      return high - low
    end
    check.that(width(design) < width(nil), "the interval is no narrower")
  end)
end)

check.test("units scale a margin, and the variables' own do not", check.random(0.05, function()
  local b = brink.boundary(brink.problem{
    design = {brink.range{"a", min = 0, max = 1000}, brink.range{"b", min = 0, max = 1e-3}},
    inputs = {brink.constant{"k", 2}}, event = brink.at_least(2),
    model = function(x) return x.k * (x.a / 1000 + x.b * 1000) end})
  local design = {a = 250, b = 0.25e-3}
  check.near(b:margin(design), math.sqrt(0.125), 1e-3)
  check.near(b:margin(design, {units = {a = 100, b = 1e-4}}), 10 * math.sqrt(0.125), 1e-2)
  check.near(b:margin(design, {units = "physical"}), 0.5e-3, 1e-5)
  check.that(b:contains{250, 0.25e-3} and b:contains{250, 0.25e-3, 2})
  check.raises(function() b:contains{a = 1, b = 0, k = 3} end, "the constant 2")
  check.raises(function() b:margin{a = 1001, b = 0} end, "a = 1001, outside its range")
end))

check.test("a tiny region is measured, and an empty one is said to be", check.random(0.1, function()
  local tiny = brink.boundary(square(function(x) return 0.03 ^ 2 - (x.a - 0.7) ^ 2 - (x.b - 0.4) ^ 2 end))
  holds(tiny.low, math.pi * 0.03 ^ 2, tiny.high)
  check.that(tiny.converged and tiny.high < 1.3 * tiny.low, "%s", tiny)
  local empty = brink.boundary(square(function(x) return -1 - x.a - x.b ^ 2 end))
  check.contains(tostring(empty), "no acceptable design was found")
  check.equal(empty:margin{0.5, 0.5}, -math.huge)
end))

-- A smooth surrogate rounds the tip of a cone off, and is then sure that nothing lies beyond the bound.
for _, side in ipairs{1, -1} do
  local kind = side > 0 and "acceptable" or "unacceptable"
  check.test(("a small %s region at a sharp peak is found"):format(kind), function()
    local cone = square(function(x) return side * (0.02 - math.sqrt((x.a - 0.7) ^ 2 + (x.b - 0.4) ^ 2)) end)
    check.over_seeds(3, 0.1, function(seed)
      local b, area = brink.boundary(cone, {seed = seed}), math.pi * 0.02 ^ 2
      holds(b.low, side > 0 and area or 1 - area, b.high)
      check.that(b.converged and b.volume > 0 and b.volume < 1, "%s", b)
    end)
  end)
end

check.test("runs that all give one value settle nothing", function()
  local b = brink.boundary(square(function() return 1 end), {budget = 25, quiet = true})
  check.that(not b.converged and b.low == 0 and b.uncertainty == 0.5, "%s", b)
  check.equal(select(3, b:margin{0.5, 0.5}), -math.huge)
end)

check.test("a region without values is misjudged until on_error labels it", check.random(0.2, function()
  local problem = square(function(x) return x.a > 0.8 and 0 / 0 or x.a + x.b - 0.5 end)
  local b = brink.boundary(problem, {quiet = true, budget = 60})
  check.that(not b.converged and b.stop == "no_value" and b.uncertainty > 0.1, "%s", b)
  b = brink.boundary(problem, {quiet = true, on_error = "fail", near = {0.7, 0.7}})
  holds(b.near.low, 0.1, b.near.high)
  check.equal(b.near.limit, "Q gives no value")
end))

check.test("the runs alone decide that it has converged", check.random(0.1, function()
  local again = brink.boundary(plate, {data = brink.boundary(plate).data, budget = 0})
  check.that(again.converged and again.calls == 0, "%s", again)
end))

check.test("a method without a posterior says that it cannot tell", check.random(0.05, function()
  for _, method in ipairs{"sobol_svm", "ppsvmg"} do
    local b = brink.boundary(plate:with{gradient = "dual"}, {method = method, budget = 80, quiet = true})
    check.near(b.volume, PLATE_VOLUME, 0.1)
    check.that(not (b.converged or b.low or b.uncertainty or select(3, b:margin{0.3, 0.4})))
    check.contains(tostring(b), "it cannot tell")
    b:report(folder .. "/labels.html")
    check.contains(check.read(folder .. "/labels.html"), "stress &gt;= 2.22554 MPa</text>")
  end
end))

check.test("a command's journal serves a boundary, and an estimate over the same ranges", function()
  local model = brink.command{run = {"awk", "BEGIN {print {{a}} + {{b}} - 0.5}"}, output = {from = "stdout"},
    directory = folder .. "/runs"}
  local options = {journal = folder .. "/journal.db", quiet = true, budget = 14}
  brink.boundary(square(model), options)
  check.equal(brink.boundary(square(model), options).reused, 14)
  local r = brink.estimate(brink.problem{model = model, event = brink.at_most(0),
    inputs = {brink.uniform{"a", min = 0, max = 1}, brink.uniform{"b", min = 0, max = 1}}}, options)
  check.that(r.reused >= 12, "%s", r)
end)

check.test("the summary and the report speak of designs and limits", function()
  local b = brink.boundary(plate, {budget = 20})
  b:report(folder .. "/plate.html", {design = {0.3, 0.4}})
  local page = check.read(folder .. "/plate.html")
  for _, part in ipairs{"stress &gt;= 2.22554 MPa</text>", "mass &gt;= 1.19</text>", "the design</text>",
    "nearest edge</text>", "a = 0.3, b = 0.4"} do check.contains(page, part) end
  for _, word in ipairs{"robabilit", "distribution", "uniform", "likely"} do
    check.that(not (page .. tostring(b)):find(word), "it says %s", word)
  end
  check.contains(b:json(), '"wrongly_accepted"')
end)

check.test("the slices of a larger box pass through the design", function()
  local ranges = {}
  for j = 1, 5 do ranges[j] = brink.range{"x" .. j, min = 0, max = 1} end
  local b = brink.boundary(brink.problem{design = ranges, event = brink.at_least(1),
    model = function(x) return x[4] + 0.8 * x[5] end}, {near = {0.1, 0.2, 0.3, 0.4, 0.5}, budget = 18})
  b:report(folder .. "/five.html")
  local page = check.read(folder .. "/five.html")
  check.that(page:match("<title>(x%d against x%d)") == "x5 against x4")
  check.contains(page, "At x1 = 0.1, x2 = 0.2, x3 = 0.3.")
end)

check.test("compare ranks methods by the misjudged share", check.random(0.05, function()
  local c = brink.compare{problems = {plate:with{reference = PLATE_VOLUME}}, methods = {"sobol_svm", "auto"},
    budgets = {16, 24}, repeats = 2, workers = 1, test_points = 2000}
  local svm, auto = c:cell(1, "sobol_svm"), c:cell(1, "auto")
  check.that(auto.rank == 1 and auto.misjudged < 0.01 and svm.misjudged > auto.misjudged, "%s", c)
  check.that(auto.error < 0.02 and auto.wrongly_accepted < 0.02 and not svm.coverage and svm.warned == 0)
  check.contains(tostring(c), "misjudged %")
  check.contains(c:csv(), "misjudged,wrongly_accepted")
  c:report(folder .. "/compared.html")
  check.contains(check.read(folder .. "/compared.html"), "misjudged share of the box")
end))

check.test("a question and a problem that do not fit are refused", function()
  local random_input = {brink.normal{"z", mean = 0, sd = 1}}
  for _, name in ipairs{"estimate", "invert", "optimise", "quantile", "curve"} do
    check.raises(function() brink[name](plate) end, "brink." .. name, "brink.boundary finds")
  end
  check.raises(function() brink.boundary(plate:with{inputs = random_input}) end, "use brink.invert")
  check.raises(function() brink.boundary(brink.problems.circle()) end, "use brink.estimate")
  check.raises(function() brink.boundary(plate, {method = "monte_carlo"}) end, "with a classifier")
  check.raises(function() brink.boundary(plate, {near = {2, 0}}) end, "'near' has a = 2")
  check.raises(function() brink.boundary(plate, {units = "sd"}) end, "range")
  check.raises(function() brink.boundary(plate, {tolerance = 5}) end, "is a share")
  check.raises(function() brink.problem{model = two_limits, event = brink.at_most(0)} end, "'inputs'")
  check.raises(function() brink.compare{problems = {plate, brink.problems.circle()}, methods = "auto"} end,
    "boundaries need a comparison of their own")
end)

check.slow_test("the bracket example writes its report", function()
  local output, status = check.shell(("%s %s/scripts/examples/bracket.lua %s/bracket.html"):format(
    check.run(), check.source, folder))
  check.that(status == 0, "%s", output)
  check.contains(output, "formed by     deflection >= 0.35 mm")
  check.contains(check.read(folder .. "/bracket.html"), "mass &gt;= 0.55 kg</text>")
end)

check.done()
