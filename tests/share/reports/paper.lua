local brink = require "brink"
local check = require "check"
local convergence = require "brink.compare.convergence"
local figure = require "brink.report.plot.figure"
local latex = require "brink.compare.latex"
local pdf = require "brink.report.plot.pdf"

local directory = check.directory()

local function compare(methods)
  return brink.compare{problems = {brink.problems.RP22(), brink.problems.R_minus_S()}, methods = methods,
    budgets = {500, 2000}, repeats = 3, test_points = 0, quiet = true, workers = 1}
end
local comparison = compare{"monte_carlo", ["a_b & 5%"] = "subset"}

-- Each run is a list of calls and estimates, against a reference of 10.
local function cell(...)
  local runs = {}
  for k, steps in ipairs{...} do
    local history = {}
    for i = 1, #steps, 2 do history[#history + 1] = {calls = steps[i], p = steps[i + 1]} end
    runs[k] = steps[1] and {history = history, calls = steps[#steps - 1], error = steps[#steps] / 10 - 1}
      or {message = "failed"}
  end
  return {method = "m", runs = runs}
end

check.test("a study counts in the profile once it stays within the bound, and a failed one never", function()
  local section = {reference = 10, cells = {
    cell({5, 10, 6, 20, 7, 10.5, 9, 10}, {5, 10, 8, 9.5}, {5, 10, 9, 13}, {})}}
  check.equal(convergence.profile({section, {cells = section.cells}}, "m", 0.1), {
    method = "m", studies = 4, calls = {5, 7}, share = {0.25, 0.5}, reached = 0.5, median_calls = 7})
end)

check.test("without a history, the error against runs comes from the budgets", function()
  local section = {reference = 10, cells = {
    cell({5, 20}, {5, 30}, {5, 50}), cell({8, 15}, {9, 12.5}, {9, 10})}}
  check.equal(convergence.quartiles(convergence.traces(section, "m"), 0.125),
    {x = {5, 8, 9}, y = {2, 2, 0.25}, low = {1.5, 1.25, 0.1875}, high = {3, 3, 0.375}})
  check.equal(convergence.quartiles({{{calls = 1, value = 1}}, {{calls = 1, value = 2}}, {}}, 0),
    {x = {1}, y = {2}, low = {1.5}, high = {}})
end)

check.test("a method that fails ranks last, has no pairs, and is marked in the table", function()
  local broken = compare{"monte_carlo", broken = {estimator = {estimate = function() error("no") end}}}
  check.equal(broken:friedman().ranks, {1, 2})
  check.equal(broken:test(1, 2, "error", {test = "wilcoxon"})[1], {problem = "RP22", budget = 500, pairs = 0})
  check.equal(broken:profile()[2].reached, 0)
  check.contains(broken:latex(), "& --$^\\dagger$ \\\\")
  check.that(#broken:figures(directory .. "/broken") > 0)
end)

check.test("LaTeX has the cells' figures, and names stay text", function()
  local first = comparison:cell(1, 1, 500)
  local written = comparison:latex(nil, {budget = 500})
  check.contains(written, "Problem & monte\\_carlo & a\\_b \\& 5\\% \\\\")
  local percent, calls = written:match("\nRP22 & [^$]*%$(.-)%$}? %((%d+)%)")
  check.near(tonumber(percent) / 100 / first.error, 1, 0.005)
  check.near(tonumber(calls), first.calls, 0.5)
  local missing = {}
  check.equal(latex.escape("\\x{#}^^\n$é中β", missing),
    "\\textbackslash{}x\\{\\#\\}\\textasciicircum{}\\textasciicircum{} \\$é(U+4E2D)$\\beta$")
  check.equal(missing, {["中"] = true})
end)

check.test("a PDF's index points at its objects, and its text stays text", function()
  local missing = {}
  local file = pdf.from_svg(figure.new{title = "a)<\\中"}:line{x = {1, 2}, y = {1, 2}}:svg(), missing)
  check.contains(file, "<61293C5C3F> Tj")
  check.equal(missing, {["中"] = true})
  local count = 0
  for offset in file:sub(file:match("startxref\n(%d+)") + 1):gmatch("(%d+) 00000 n") do
    count = count + 1
    check.that(file:find("^" .. count .. " 0 obj", tonumber(offset) + 1))
  end
  check.equal(count, select(2, file:gsub("endobj", "")))
  check.equal(#file:match("stream\n(.*)\nendstream"), tonumber(file:match("/Length (%d+)")))
end)

check.test("the figures go to a new directory, and their lines differ without colour", function()
  local written = comparison:figures(directory .. "/new/figures/")
  check.equal(written[#written], directory .. "/new/figures/ranks.pdf")
  check.contains(check.read(directory .. "/new/figures/convergence-rp22.pdf"), "[ 7 3 ] 0 d")
end)

check.test("the report has its title and its record, and the CSV every step", function()
  local page = check.read(comparison:report(directory .. "/report.html", {title = "<mine>"})[1])
  for _, words in ipairs{"<h1>&lt;mine&gt;</h1>", "<td>1 to 3</td>", "monte_carlo: estimator", "Release"} do
    check.contains(page, words)
  end
  local steps = 0
  for _, each in ipairs(comparison.cells) do
    for _, run in ipairs(each.runs) do steps = steps + #run.history end
  end
  check.equal(select(2, comparison:csv(nil, {history = true}):gsub("\n", "")), 1 + steps)
  check.contains(comparison:json(), '"history":[{"calls":')
end)

check.test("what cannot be given is refused by name", function()
  for message, call in pairs{
    ["'wilcoxon'"] = {"test", 1, 2, "p", {test = "wilcox"}}, ["two problems"] = {"friedman", "accuracy"},
    ["no budget 7"] = {"friedman", "error", {budget = 7}}, ["positive"] = {"profile", {within = 0}},
    ["no cell has accuracy"] = {"latex", directory .. "/x.tex", {measure = "accuracy"}},
    ["not both"] = {"csv", directory .. "/x.csv", {runs = true, history = true}}, ["directory"] = {"figures"},
  } do
    check.raises(function() comparison[call[1]](comparison, table.unpack(call, 2)) end, message)
  end
end)

check.done()
