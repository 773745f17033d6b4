local brink = require "brink"
local check = require "check"
local geometry = require "brink.report.geometry"
local truth = require "brink.report.truth"
local views = require "brink.report.view"

local directory = check.directory()
local HOSTILE = "<b>&\"']]></svg><script>\1\255 =1+1 %s"

local function estimate(problem, options)
  options.quiet, options.tolerance = true, options.tolerance or 0.2
  return brink.estimate(problem, options)
end

local function normals(count, model)
  local inputs = {}
  for k = 1, count do inputs[k] = brink.normal{"x" .. k, mean = 0, sd = 1} end
  return brink.problem{inputs = inputs, event = brink.at_most(0), model = model}
end

-- Writes the page and its plots, and gives the plots' names and the page.
local function plots_of(subject, name, options)
  options = options or {}
  options.svg = true
  local files, names = subject:report(("%s/%s.html"):format(directory, name), options), {}
  for i = 2, #files do
    names[i - 1] = files[i]:match("/" .. name .. "%-(.*)%.svg$")
    local drawing = check.read(files[i])
    check.that(not drawing:find('[ "MLa-]nan') and not drawing:find('[ "MLa-]inf'), "%s", files[i])
  end
  return table.concat(names, " "), check.read(files[1])
end

local circle = estimate(brink.problems.circle(), {method = "ppsvmg", budget = 80})

check.slow_test("a report of darts and local planes has every plot, and needs no other file", function()
  local names, html = plots_of(circle, "circle")
  check.equal(names, "history importance boundary samples spheres pairs planes")
  check.contains(html, ">true boundary<")
  check.that(not html:find("src=") and not html:find('href="[^d]') and not html:find("<script"))
  circle:report(directory .. "/one.svg", {plot = "pairs"})
  check.equal(check.read(directory .. "/one.svg"), check.read(directory .. "/circle-pairs.svg"))
end)

check.test("what is drawn lies where it should, in physical units", function()
  local view = views.choose(circle)[1]
  local function off_circle(point) return math.sqrt((point[1] - 5) ^ 2 + (point[2] - 5) ^ 2) - 3 end
  local curves = truth.curves(view, true, 41)
  check.equal(#curves, 1)
  for _, point in ipairs(curves[1]) do check.near(off_circle(point), 0, 0.005) end
  for _, pair in ipairs(geometry.pairs(view)) do
    check.that(off_circle(pair[1]) <= 0 and off_circle(pair[2]) > 0)
  end
  local outline, radii = geometry.spheres(view)[1][1], circle._study:radii()
  local row = 1
  while circle.data.label[row] ~= 1 do row = row + 1 end
  check.near(outline[10][1], circle.data.x[row][1], 1e-9)
  check.near(outline[10][2], math.min(10, circle.data.x[row][2] + 10 * radii[row]), 1e-9)
  for _, stretch in ipairs((geometry.planes(view))) do
    local point, nearest, height = stretch[7], math.huge, nil
    for _, plane in ipairs(circle:planes()) do
      local distance = (plane.centre[1] - point[1]) ^ 2 + (plane.centre[2] - point[2]) ^ 2
      if distance < nearest then
        nearest = distance
        height = plane.normal[1] * point[1] + plane.normal[2] * point[2] + plane.offset
      end
    end
    check.near(height, 0, 1e-9)
  end
end)

check.slow_test("a costly Q runs only on request, and as often as was said", function()
  local path, slow = check.write(directory .. "/runs", ""), true
  local result = estimate(normals(3, function(x)
    assert(io.open(path, "a")):write("."):close()
    if slow then os.execute("sleep 0.002") end
    return 1 - x[1]
  end), {budget = 16})
  slow = false
  check.contains(select(2, plots_of(result, "costly")), "truth = true, and 441 runs")
  check.equal(#check.read(path), 16)
  check.contains(select(2, plots_of(result, "costly", {truth = true})), ">true boundary<")
  check.equal(#check.read(path), 16 + 441)
end)

check.slow_test("a Q that proved cheap gives the true boundary, and leaves the script alone", function()
  local calls = 0
  local result = estimate(normals(2, function(x)
    calls = calls + 1
    return 1 - x[1]
  end), {method = "monte_carlo", budget = 20000, tolerance = 0})
  local before = calls
  check.contains(select(2, plots_of(result, "cheap")), ">true boundary<")
  check.equal(calls, before)
  check.that(not select(2, plots_of(result, "cheap", {truth = false})):find("rue boundary"))
end)

check.slow_test("one input, constants, many inputs, no failure and no classifier",
    check.random(0.05, function()
  local single = brink.problem{
    inputs = {brink.constant{"c", value = 2}, brink.lognormal{"x", mean = 1, sd = 3}},
    model = function(x) return x.c - x.x end, event = brink.at_most(0)}
  local result = estimate(single, {method = {classifier = "knn"}, budget = 20})
  check.equal(plots_of(result, "single"), "history boundary")
  check.near(truth.curves(views.choose(result)[1], true, 101, true)[1][1][1], 2, 0.01)

  local wide = normals(40, function(x) return 1 - x[7] - 0.5 * x[30] end)
  local names, html = plots_of(estimate(wide, {method = "form"}), "wide", {truth = false})
  check.contains(names, "history importance")
  check.contains(html, "the other 26")
  check.equal(views.choose(estimate(wide, {method = "form"}))[1].y.label, "x30")

  local safe = estimate(normals(3, function() return 1 end), {method = "ppsvmg", budget = 40})
  check.contains(select(2, plots_of(safe, "safe", {truth = true})), "at most")
end))

check.slow_test("data alone make a report, and runs that give no value do not stop one", function()
  local data = brink.sample("sobol", brink.problems.circle(), 30)
  local bare = brink.problem{inputs = circle.problem.inputs, event = circle.problem.event}
  local result = estimate(bare, {data = data, method = {classifier = "knn"}})
  check.contains(plots_of(result, "bare"), "history importance boundary samples")
  check.raises(function() result:report(directory .. "/x.html", {truth = true}) end, "no model")

  local holed = normals(2, function(x) return x[2] > 1 and error("diverged") or 1 - x[1] end)
  result = estimate(holed, {method = {classifier = "knn"}, budget = 30, on_error = "skip"})
  for _, curve in ipairs(truth.curves(views.choose(result)[1], true, 31, true)) do
    for _, point in ipairs(curve) do check.near(point[1], 1, 0.01) end
  end
  check.contains(select(2, plots_of(result, "holed")), "Runs without a value")
end)

check.test("a verified interval is not passed off as that of the earlier estimates", function()
  local verified = estimate(circle.problem,
                            {method = {classifier = "knn"}, budget = 60, verify = 20})
  local _, html = plots_of(verified, "verified", {truth = false})
  check.contains(html, ">95% interval<")
  check.contains(html, ">95% interval, sampling only<")
end)

local hostile = brink.problem{
  name = HOSTILE, reference = 0.5, event = brink.at_most(0), model = function(x) return x[1] end,
  inputs = {brink.uniform{HOSTILE, min = -1, max = 1}, brink.uniform{"y", min = 0, max = 1}}}

check.slow_test("names stay text in both kinds of report", function()
  local _, html = plots_of(estimate(hostile, {method = {name = HOSTILE, classifier = "knn"},
                                              budget = 20}), "hostile")
  local names, compared = plots_of(brink.compare{
    problems = {hostile}, budgets = {10, 20}, repeats = 2, test_points = 64, tolerance = 0.2,
    quiet = true, methods = {[HOSTILE] = "knn", broken = {score = print, fit = function()
      error(HOSTILE)
    end}}}, "compared")
  check.equal(names:gsub("%-%S*", ""), "accuracy error convergence estimates profile")
  for _, page in ipairs{html, compared} do
    check.contains(page, "&lt;b&gt;&amp;&quot;&#39;]]&gt;&lt;/svg&gt;&lt;script&gt;")
    check.that(not page:find("<b>") and not page:find("<script") and utf8.len(page))
  end
end)

local PARSE = [[
import glob, sys, urllib.parse, xml.etree.ElementTree as xml
for path in glob.glob(sys.argv[1] + "/*.html"):
    for link in xml.parse(path).iter("a"):
        drawing = urllib.parse.unquote_to_bytes(link.get("href").split(",", 1)[1])
        assert drawing == open(path[:-5] + "-" + link.get("download"), "rb").read()
        xml.fromstring(drawing)
        print("well formed")
]]

if select(2, check.shell("/usr/bin/python3 -c ''")) ~= 0 then
  check.skip("every page and plot is well-formed XML", "Python is missing")
else
  check.slow_test("every page and plot is well-formed XML, and the links hold the plots", function()
    local printed, status =
      check.shell(("/usr/bin/python3 -c %s %s"):format(check.quote(PARSE), directory))
    check.that(status == 0 and select(2, printed:gsub("well formed", "")) > 30, "%s", printed)
  end)
end

check.test("a report has its title, the sensitivities, a leave-one-out plot and the version",
    check.random(0.05, function()
  local names, html = plots_of(brink.estimate(brink.problems.RP22()), "review", {title = "Review <1>"})
  check.equal(names, "history importance leave-one-out boundary samples")
  for _, words in ipairs{"<h1>Review &lt;1&gt;</h1>", "dP/dmean", "What could be missed", brink.version} do
    check.contains(html, words)
  end
  check.that(not html:find("2.0606601", 1, true), "a setting has all its digits")
end))

check.test("a fitted surrogate has a report", function()
  local names = plots_of(brink.fit({"ppsvmg", tune = false}, circle.data), "fit")
  check.equal(names, "boundary samples pairs planes")
end)

check.slow_test("an inversion in one variable gives the ends of its set", check.random(0.1, function()
  local r = brink.invert(brink.problem{design = {brink.range{"a", min = 0, max = 4}},
    inputs = {brink.uniform{"u", min = 0, max = 1}}, event = brink.at_least(2),
    model = function(x) return (x.a - 2) ^ 2 + x.u end}, {alpha = 0.25, budget = 30, quiet = true})
  check.near(r:intervals()[1][1], 2 - 1.25 ^ 0.5, 0.02)
  check.near(r:intervals()[1][2], 2 + 1.25 ^ 0.5, 0.02)
  check.contains(select(2, plots_of(r, "ends")), "0.88")
end))

check.done()
