local brink = require "brink"
local check = require "check"

local directory = check.directory()

-- The event is the quarter disc of radius 0.8.
local function disc(changes)
  local problem = brink.problem{
    name = "disc",
    inputs = {brink.uniform{"a", min = 0, max = 1}, brink.uniform{"b", min = 0, max = 1}},
    model = function(x) return x.a ^ 2 + x.b ^ 2 end, event = brink.at_most(0.64),
  }
  return problem:with(changes or {reference = math.pi * 0.16})
end

local function compare(options)
  for name, default in pairs{problems = {disc()}, budgets = {20}, repeats = 2, test_points = 512,
                             tolerance = 0.1, quiet = true} do
    if options[name] == nil then options[name] = default end
    options[name] = options[name] or nil
  end
  return brink.compare(options)
end

-- A classifier that calls `act` when fitted, and puts the event at a <= 0.5.
local function lua_classifier(act)
  return {fit = act or function() end, score = function(_, points)
    local scores = {}
    for i, point in ipairs(points) do scores[i] = 0.5 - point[1] end
    return scores
  end}
end

local function without_times(comparison)
  return (comparison:json():gsub('"time[_sd]*":[^,}]*', ""))
end

-- Workers share no memory with the test, so the model leaves a byte in a file for each run.
local function counted(name, body)
  local path = check.write(directory .. "/" .. name, "")
  return disc{model = function(x)
    assert(io.open(path, "a")):write("."):close()
    if body then body() end
    return x.a ^ 2 + x.b ^ 2
  end}, function() return #check.read(path) end
end

check.test("each run is the one that brink.estimate makes, shared design or not", function()
  local methods = {
    {sampler = "darts", classifier = "knn"}, {sampler = "darts", classifier = "tangent"},
    {classifier = "knn"}, {classifier = "pujol"}, {classifier = "tangent"}, "monte_carlo"}
  local comparison = compare{methods = methods, budgets = {45, 30}, seed = 7}
  for m, method in ipairs(methods) do
    for k, run in ipairs(comparison:cell("disc", m, 30).runs) do
      local alone = brink.estimate(disc(), {method = method, budget = 30, seed = 6 + k,
                                            tolerance = 0.1, quiet = true})
      check.equal({run.seed, run.p, run.low, run.calls}, {6 + k, alone.p, alone.low, alone.calls})
    end
  end
end)

check.slow_test("a cell's figures follow from its runs, and accuracy from the truth",
    check.random(0.05, function()
  local cell = compare{methods = {"monte_carlo"}, repeats = 8}.cells[1]
  local sum, squares, covered, truth = 0, 0, 0, math.pi * 0.16
  for _, run in ipairs(cell.runs) do
    sum, squares = sum + run.p, squares + (run.p / truth - 1) ^ 2
    covered = covered + (run.low <= truth and truth <= run.high and 1 or 0)
  end
  check.near(cell.p, sum / 8, 1e-14)
  check.near(cell.error, math.sqrt(squares / 8), 1e-14)
  check.near(cell.coverage, covered / 8, 1e-14)
  check.equal({cell.accuracy, cell.calls}, {nil, 20})
  local both = 0.25 * math.sqrt(0.39) + 0.32 * math.asin(0.625) -- the disc's area left of a = 0.5
  local comparison = compare{methods = {lua_classifier(), "knn"}, test_points = 4096}
  check.near(comparison.cells[1].accuracy, 1 - (0.5 - both) - (truth - both), 0.005)
  check.equal({comparison.cells[1].rank, comparison.cells[2].rank}, {2, 1})
end))

check.slow_test("ranks and tests show it when the methods spent unequal numbers of calls",
    check.random(0.05, function()
  local methods = {early = "monte_carlo", late = "knn"}
  local comparison = compare{methods = methods, budgets = {20, 400}, tolerance = 0.5}
  local early, late = comparison:cell(1, "early"), comparison:cell(1, "late")
  check.that(early.calls < late.calls and early.unequal_calls and late.unequal_calls)
  check.equal(comparison:cell(1, "early", 20).unequal_calls, false)
  local page = check.read(comparison:report(directory .. "/unequal.html")[1])
  local both = ("%.0f, 400"):format(early.calls)
  for _, shown in ipairs{tostring(comparison), page} do
    check.contains(shown, ("%d at %.0f calls"):format(early.rank, early.calls))
    check.contains(shown:gsub("%s+", " "), "unequal numbers of calls at budget 400")
  end
  check.contains(page, both)
  check.contains(tostring(comparison:test("early", "late")), both)
  check.that(comparison:csv():find(",unequal_calls,[^\n]*\n.*,false,[^\n]*\n.*,true,[^\n]*\n$"))
  check.that(not tostring(compare{methods = methods}):find("unequal"))
end))

check.test("a printed comparison fits 80 columns, and loses none", function()
  local comparison = compare{budgets = {20, 400}, tolerance = 0.5,
    methods = {["a method with a rather long name"] = "monte_carlo", late = "knn"}}
  local shown = tostring(comparison) .. "\n" .. tostring(comparison:test(1, 2))
  for line in shown:gmatch("[^\n]+") do check.that(utf8.len(line) <= 80, "too long: %s", line) end
  for _, column in ipairs{"rank", "accuracy %", "error %", "coverage %", "seconds", "one-sided p"} do
    check.contains(shown, column)
  end
end)

check.slow_test("designs and test points are run once for all the methods", function()
  local problem, count = counted("shared")
  compare{problems = {problem}, methods = {"knn", "pujol", {"knn", tune = false}}, repeats = 3}
  check.equal(count(), 3 * 20 + 512)
end)

check.slow_test("the numbers do not depend on the workers, even if closures keep state", function()
  local calls = 0
  local noisy = disc{model = function(x)
    calls = calls + 1
    return x.a + x.b + math.random() / 10 + calls / 1e4 - 0.3
  end}
  local function on(workers)
    return without_times(compare{problems = {noisy}, methods = {"knn", "pujol", "monte_carlo"},
                                 repeats = 3, workers = workers})
  end
  check.equal(on(1), on(3))
end)

check.test("an error, an exit and a crash each mark one cell", function()
  local comparison = compare{methods = {
    "knn",
    raises = lua_classifier(function() error("no fit today") end),
    exits = lua_classifier(function() os.exit(3) end),
    dies = lua_classifier(function() os.execute("kill -KILL $PPID") end),
    unfit = {classifier = "knn", criterion = "u"},
  }}
  check.equal({comparison:cell(1, "knn").finished, comparison:cell(1, "knn").rank}, {2, 1})
  for name, message in pairs{raises = "no fit today", exits = "status 3", dies = "signal 9",
                             unfit = "needs a classifier"} do
    local cell = comparison:cell(1, name)
    check.equal({cell.failed, cell.finished, cell.p, cell.rank}, {2, 0})
    check.contains(cell.message, message)
    check.contains(tostring(comparison), name .. " failed in 2 of 2 runs")
  end
  check.equal(comparison:test("knn", "dies")[1], {problem = "disc", budget = 20})
end)

check.test("a costly Q gets no test points unasked, and no reference means no error", function()
  local problem, count = counted("costly", function() os.execute("sleep 0.01") end)
  local comparison = compare{problems = {problem}, methods = {"knn"}, budgets = {6}, repeats = 1,
                             test_points = false}
  local cell = comparison.cells[1]
  check.equal({cell.finished, cell.accuracy, cell.error, cell.coverage}, {1})
  check.equal(count(), 6 + 5)
  check.contains(tostring(comparison), "set test_points")
  check.contains(tostring(comparison), "no reference")
end)

check.slow_test("methods are named as they were written", function()
  local comparison = compare{repeats = 1, sampler = "random", methods = {
    "knn", "knn", {"pujol", tune = false}, {"ppsvmg", tune = false},
    {sampler = "lhs", classifier = "knn"}, {"psvmg", sampler = "lhs", name = "mine"},
    other = "monte_carlo"}}
  check.equal(comparison.methods, {"knn", "knn (2)", "pujol(tune = false)", "ppsvmg(tune = false)",
                                   "lhs + knn", "mine", "other"})
  for _, cell in ipairs(comparison.cells) do check.equal(cell.message, nil) end
  check.equal(comparison.cells[1].p, brink.estimate(disc(), {
    method = {sampler = "random", classifier = "knn"}, budget = 20, tolerance = 0.1,
    quiet = true}).p)
end)

check.slow_test("the tests set the first method against the second", function()
  local comparison = compare{methods = {"monte_carlo", "knn"}, budgets = {20, 40}, repeats = 6}
  local rows = comparison:test("monte_carlo", "knn")
  local a, b = comparison:cell(1, 1, 40), comparison:cell(1, 2, 40)
  check.equal({#rows, rows[2].budget}, {2, 40})
  check.near(rows[2].t, (a.p - b.p) / math.sqrt((a.p_sd ^ 2 + b.p_sd ^ 2) / 6), 1e-12)
  check.near(rows[2].variance_ratio, (a.p_sd / b.p_sd) ^ 2, 1e-9)
  check.contains(tostring(rows), "Welch p")
  check.raises(function() comparison:test(1, 2, "acuracy") end, "accuracy")
end)

check.slow_test("inversions are scored by step, against the reference of their own alpha",
    check.random(0.05, function()
  -- P(x + s >= 1) = x, so the set is x <= alpha.
  local slope = brink.problem{
    name = "slope", design = {brink.range{"x", min = 0, max = 1}}, reference = 0.25,
    inputs = {brink.uniform{"s", min = 0, max = 1}}, event = brink.at_least(1),
    model = function(x) return x.x + x.s end}
  local comparison = brink.compare{problems = {slope}, methods = {"random"}, alpha = 0.25,
                                   budgets = {16}, repeats = 2, test_points = 128}
  local cell = comparison.cells[1]
  check.near(cell.volume, 0.25, 0.02)
  check.near(cell.accuracy, 1, 0.02)
  local curve = cell.runs[1].misclassified
  check.equal({curve[1].step, curve[#curve].calls}, {0, 16})
  comparison:report(directory .. "/steps.svg", {plot = "misclassified-slope"})
  check.contains(check.read(directory .. "/steps.svg"), ">random<")
  check.contains(comparison:csv(), ",volume,volume_sd,")
  check.equal(brink.compare{problems = {brink.problems.qsi_f1()}, methods = {"random"}, alpha = 0.3,
    budgets = {8}, repeats = 1, test_points = 0}.cells[1].error, nil)
  check.raises(function() compare{problems = {slope}, methods = {"random"}} end, "'alpha'")
end))

check.slow_test("CSV keeps names as text, and numbers as numbers", check.random(0.05, function()
  local comparison = compare{problems = {disc{name = '<b>&", x'}}, repeats = 1, methods = {
    ["=1+1"] = "knn", ["-a\nb"] = "knn", ["@x"] = "knn", [" +y"] = "knn"}}
  local written = comparison:csv(directory .. "/cells.csv")
  check.equal(check.read(directory .. "/cells.csv"), written)
  for _, field in ipairs{"'=1+1", "'-a b", "'@x", "' +y"} do
    check.contains(written, '\n"<b>&"", x",' .. field .. ",20,1,1,0,")
  end
  local runs = compare{methods = {lua_classifier()}, problems = {disc{reference = 0.9}}}
    :csv(nil, {runs = true})
  check.equal(select(2, runs:gsub(",%-0%.4%d*,false,20,", "")), 2)
end))

check.test("bad options are refused before Q runs", function()
  local problem, count = counted("refused")
  for message, options in pairs{
    ["'knn'"] = {methods = {"pujol", "kmn"}}, ["'repeats'"] = {repeats = 0},
    ["'budgets'"] = {budget = 5}, ["each budget"] = {budgets = {10, 2.5}},
    ["at least one"] = {methods = {}}, ["braces"] = {methods = {classifier = "knn"}},
    ["is a part"] = {methods = {"darts"}}, ["limit"] = {repeats = 1e7},
    ["on_error"] = {on_error = "skipp"}, ["'goal'"] = {goal = "mean"},
    ["call it first"] = {problems = {brink.problems.circle}},
    ["share a journal"] = {journal = directory .. "/j", workers = 2},
    ["nonsense"] = {methods = {{"knn", nonsense = 1}}},
  } do
    options.problems, options.methods = options.problems or {problem}, options.methods or {"knn"}
    check.raises(function() compare(options) end, "compare.lua:", message)
  end
  check.equal(count(), 0)
end)

check.slow_test("an interrupt ends the workers, and shows what had finished", function()
  local script = check.write(directory .. "/interrupt.lua", [[
    local brink = require "brink"
    local parent = io.open("/proc/self/stat"):read("n")
    local stuck = {score = print, fit = function()
      io.open(arg[1], "w"):write(io.open("/proc/self/stat"):read("n")):close()
      os.execute("kill -INT " .. parent)
      while true do end
    end}
    brink.compare{problems = {brink.problems.circle()}, methods = {"monte_carlo", stuck},
                  budgets = {10}, repeats = 1, workers = 1, test_points = 0}
    print("went on")
  ]])
  local printed, status = check.shell(("%s run %s %s/pid"):format(check.brink, script, directory))
  check.that(status ~= 0 and not printed:find("went on"), "%s", printed)
  check.contains(printed, "interrupted")
  check.that(printed:find("monte_carlo +10 +1 "), "%s", printed)
  check.equal(io.open("/proc/" .. check.read(directory .. "/pid") .. "/stat"), nil)
end)

check.done()
