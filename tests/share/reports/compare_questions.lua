local brink = require "brink"
local check = require "check"

-- R - S is normal, with a mean of 2 and a variance of 2.
local plain = brink.problems.R_minus_S()
local sized = brink.problem{design = {brink.range{"t", min = 0, max = 5}},
  inputs = {brink.normal{"S", mean = 0, sd = 1}}, model = function(x) return x.t - x.S end,
  event = brink.at_most(0)}
local box = brink.problem{design = {brink.range{"a", min = 0, max = 1}, brink.range{"b", min = 0, max = 1}},
  model = function(x) return x.a - 0.25 + 0 * x.b end, event = brink.at_most(0), reference = 0.75}
local function cost(design) return design.t end

local function compare(problem, question, options)
  options = options or {}
  options.problems, options.question, options.quiet = {problem}, question, true
  options.methods, options.budgets, options.repeats = options.methods or "auto", options.budgets or 20, 1
  return brink.compare(options)
end

local function direct(problem, question)
  local options = {budget = 20, quiet = true}
  for key, value in pairs(question) do options[key] = key ~= 1 and key ~= "at" and value or nil end
  return brink[question[1]](problem, options)
end
local function own(field) return function(r) return r[field], r.low, r.high end end

-- Rows of the problem, the question, the figure, the truth, whether the problem tells it, and how to read the
-- same study when it is made directly.
for _, row in ipairs{
  {plain, {"estimate"}, "p", plain.reference, true, own "p"},
  {plain, {"quantile", p = 1e-3}, "value", 2 - 3.090232 * math.sqrt(2), false, own "value"},
  {plain, {"curve", from = -1, to = 1, at = 0}, "p", plain.reference, true, function(r) return r:at(0) end},
  {sized, {"curve", over = "t", at = 1}, "p", 0.158655, false, function(r) return r:at(1) end},
  {sized, {"optimise", cost = cost, alpha = 0.01}, "cost", 2.326348, false,
    function(r) return r.cost, r.least_cost, r.cost end},
  {sized, {"invert", alpha = 0.05}, "volume", 1 - 1.644854 / 5, false, own "volume"},
  {box, {"boundary"}, "volume", 0.75, true, own "volume"},
  {box, {"boundary", near = {0.75, 0.5}}, "margin", 0.5, false,
    function(r) return r.near.margin, r.near.low, r.near.high end},
} do
  local problem, question, figure, truth, told, read = table.unpack(row)
  local title = ("%s gives its %s, interval, error and history"):format(question[1], figure)
  check.test(title, check.random(0.05, function()
    local inverts = question[1] == "invert"
    local c = compare(problem, question, {references = not told and truth or nil, test_points = 0,
      methods = inverts and "qsi_sur" or nil})
    local cell, found, low, high = c.cells[1], read(direct(problem, question))
    local run = cell.runs[1]
    check.equal(run.message, nil)
    check.that(cell[figure] == found and run.low == low and run.high == high)
    check.equal(cell.reference, truth)
    check.near(run.error, (found - truth) / math.abs(truth), 1e-12)
    check.near(run.error, 0, 0.25)
    check.equal(run.covered, low <= truth and truth <= high)
    local last = run.history[#run.history]
    check.that(last.calls == run.calls and last.p == found and last.low == low and last.high == high)
    for i = 2, #run.history do check.that(run.history[i - 1].calls < run.history[i].calls) end
    check.equal(#run.history > 1, question[1] ~= "quantile" and question[1] ~= "curve")
    check.contains(c:csv(), "," .. figure .. "_sd,")
    check.contains(tostring(c), "error %")
    c:report(check.directory() .. "/report.html")
  end))
end

check.test("a problem's probability is never taken for another question's answer", function()
  check.equal(compare(plain, {"quantile", p = 1e-3}).cells[1].reference, nil)
  check.equal(compare(plain, {"quantile", p = plain.reference}).cells[1].reference, 0)
  check.equal(compare(plain, {"curve", from = -1, to = 1, at = 0.5}).cells[1].reference, nil)
  check.equal(compare(box, {"boundary", near = {0.75, 0.5}}).cells[1].reference, nil)
end)

check.test("verdicts are judged by the reference", check.random(0.05, function()
  local cell = compare(plain, {"estimate", alpha = 0.3}, {budgets = 40}).cells[1]
  check.that(cell.runs[1].verdict == "safe" and cell.wrong_verdict == 0 and cell.undecided == 0)
  check.equal(compare(plain, nil, {alpha = 0.3, references = 0.5, budgets = 40}).cells[1].wrong_verdict, 1)
end))

check.test("the record has the seeds, and the options that were left to their defaults", function()
  local record = compare(plain, nil, {methods = {"knn"}, seed = 7, test_points = 0})._record
  check.that(record.release == brink.version and record.seeds[1] == 7 and #record.seeds == 1)
  check.contains(record.methods[1].parts.classifier, "knn(neighbours = [1, ")
  check.contains(record.methods[1].parts.sampler, "sobol")
end)

check.test("a bad question is refused before any run", function()
  for message, row in pairs{
    ["'quantile'"] = {plain, "quantil"}, ["needs 'p'"] = {plain, "quantile"},
    ["'from' and 'to'"] = {plain, {"curve", from = 0, to = 1, at = 2}},
    ["given twice"] = {plain, {"estimate", alpha = 0.1}, {alpha = 0.1}},
    ["no 'verify'"] = {plain, {"quantile", p = 0.1}, {verify = 5}},
    ["no 'test_points'"] = {plain, {"quantile", p = 0.1}, {test_points = 5}},
    ["2 numbers"] = {plain, "estimate", {references = {1, 2}}},
    ["no random input"] = {box, "estimate"}, ["a boundary needs"] = {plain, "boundary"},
  } do check.raises(function() compare(table.unpack(row)) end, message) end
end)

check.done()
