local brink = require "brink"
local check = require "check"
local simulator = dofile(check.source .. "/tests/core/evaluate/simulator.lua")

local calls = 0
local function count() calls = calls + 1 end

local function problem_of(fields)
  return brink.problem{
    inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.lognormal{"b", mean = 1, sd = 0.3}},
    model = function(x)
      count()
      return x.a + x.b ^ 2
    end,
    event = brink.at_least(3), version = 1,
  }:with(fields or {})
end

local function new_journal() return check.directory() .. "/runs.journal" end

-- Gives the result, and the runs of Q that it took.
local function estimate(journal, options, fields)
  calls, options.journal, options.quiet = 0, journal, true
  return brink.estimate(problem_of(fields), options), calls
end

check.test("every kind of method replays to the same numbers, with no run of Q", function()
  for _, options in ipairs{
    {method = "monte_carlo", budget = 200}, {method = "form"}, {method = "subset", budget = 600},
    {budget = 20}, {budget = 40, verify = 20},
    {method = {sampler = "lhs", classifier = "tangent"}, budget = 30},
  } do
    local journal = new_journal()
    local plain, first = estimate(nil, options), estimate(journal, options)
    local again, runs = estimate(journal, options)
    check.equal({first.p, first.high, first.reused}, {plain.p, plain.high, 0})
    check.equal({again.p, again.high, again.calls, again.reused, runs},
      {plain.p, plain.high, plain.calls, plain.calls, 0})
    check.equal(again.data.x, plain.data.x)
  end
end)

check.test("a larger budget pays for the new runs alone", function()
  for _, method in ipairs{"monte_carlo", "auto", {sampler = "lhs", classifier = "knn"},
    {sampler = "sobol", classifier = "knn"}} do
    local journal = new_journal()
    estimate(journal, {method = method, budget = 14, tolerance = 0})
    local larger = {method = method, budget = 20, tolerance = 0, jobs = 2}
    local r, runs = estimate(journal, larger)
    check.equal({r.calls, r.reused, runs, #r.data.x}, {20, 14, 6, 20})
    local again, none = estimate(journal, larger)
    check.equal({again.p, again.reused, none}, {r.p, 20, 0})
  end
end)

check.test("another method or event has the runs for free, and the first replays", function()
  local journal = new_journal()
  local first = estimate(journal, {budget = 15})
  estimate(journal, {method = "monte_carlo", budget = 30})
  local other, runs = estimate(journal, {budget = 0}, {event = brink.at_least(2)})
  check.equal({other.reused, #other.data.x, runs}, {first.calls + 30, first.calls + 30, 0})
  check.equal(estimate(journal, {budget = 15}).p, first.p)
end)

check.test("a replay that leaves its path keeps the runs of the old one", function()
  local journal, shift = new_journal(), 0
  local function run(points)
    local study <close> = require("brink.method.study").open(problem_of(), {classifier = "knn"},
      {journal = journal, budget = 10})
    for i = 1, points do study:evaluate({{i + (i > 1 and shift or 0), 0}}, true) end
    return #study:data().x
  end
  check.equal(run(4), 4)
  shift = 0.5
  check.equal({run(2), run(0)}, {5, 5})
end)

check.test("a method that has changed since its study stays within the budget", function()
  local shift, last
  local function points(data, wanted)
    local list, known = {}, #data.x
    assert(known < last, "killed")
    for i = 1, wanted do list[i] = {(known + i) / 10, shift} end
    return list
  end
  local sampler = {propose = function(_, data, wanted) return points(data, math.min(wanted, 2)) end}
  local criterion = {choose = function(_, step) return points(step.data, step.wanted), false end}
  for _, method in ipairs{{sampler = sampler}, {start = 4, criterion = criterion}} do
    method.classifier = "knn"
    for _, killed_at in ipairs{8, math.huge} do
      local journal, options = new_journal(), {method = method, budget = 12, jobs = 2}
      shift, last = 0, killed_at
      pcall(estimate, journal, options)
      local made = calls
      check.equal(made, math.min(killed_at, 12))
      shift, last = 0.5, math.huge
      for _, expected in ipairs{12 - made, 0} do
        local r, runs = estimate(journal, options)
        check.equal({runs, r.calls, r.reused, #r.data.x}, {expected, 12, 12 - expected, 12})
      end
    end
  end
end)

check.test("last bits make no new point, and each noisy run answers once", function()
  local journal = new_journal()
  local function run(a)
    local study <close> = require("brink.method.study").open(problem_of{noise = true, model = function()
      count()
      return calls
    end}, {}, {journal = journal})
    study:evaluate({{a, 0}, {a, 0}}, true)
    return study:data().value
  end
  calls = 0
  check.equal({run(0.3), run(0.1 + 0.2), run(0.3 + 1e-9)}, {{1, 2}, {1, 2}, {3, 4}})
end)

check.test("failed runs are replayed under skip, and tried again under stop", check.random(0.005, function()
  local journal, broken = new_journal(), true
  local fields = {model = function(x)
    count()
    return assert(not broken or x.a < 1) and x.a
  end}
  local options = {method = "monte_carlo", budget = 40, on_error = "skip"}
  local first = estimate(journal, options, fields)
  broken = false
  local again, runs = estimate(journal, options, fields)
  check.equal({first.errors > 0, again.errors, runs}, {true, first.errors, 0})
  options.on_error = "stop"
  again, runs = estimate(journal, options, fields)
  check.equal({again.errors, runs}, {0, first.errors})
  check.contains(check.shell(check.brink .. " status " .. journal), "40 with a value, 0 failed")
end))

check.test("a changed model or input list is refused, with the way out", function()
  local journal = new_journal()
  estimate(journal, {method = "form"})
  local before = check.read(journal)
  local a, b = table.unpack(problem_of().inputs)
  for reason, fields in pairs{
    ["the model has changed"] = {version = 2}, ["no longer has 'b'"] = {inputs = {a}},
    ["input 1 is 'b' where it was 'a'"] = {inputs = {b, a}},
    ["'c' is new"] = {inputs = {a, b, brink.normal{"c", mean = 0, sd = 1}}},
  } do
    check.raises(function() estimate(journal, {}, fields) end, reason, "move the journal away")
  end
  check.equal(check.read(journal), before)
  local site = simulator.site("", 'templates = "deck.in"')
  check.write(site.directory .. "/deck.in", "{{a}}")
  site:run('{method = "monte_carlo", budget = 2}')
  site:shell("echo >> deck.in")
  check.contains(site:shell(site:command("{}")), "the template for deck has changed")
  check.write(site.directory .. "/deck.in", "{{a}}")
  site:shell("echo >> sum.sh")
  check.contains(site:shell(site:command("{}")), "the program ./sum.sh has changed")
end)

check.test("an idle journal shows each study's event and last answer", function()
  local journal = new_journal()
  local first = estimate(journal, {method = "monte_carlo", budget = 200})
  local second = brink.quantile(problem_of{event = brink.at_most(0)}, {p = 0.01, budget = 5,
    journal = journal, quiet = true})
  local status = check.shell(check.brink .. " status " .. journal)
  for _, part in ipairs{"idle", "event  Q >= 3", "event  Q <= 0", ("%.4g"):format(first.high),
    ("P(Q <= %.5g) = 0.01; 95%% interval %.5g to %.5g"):format(second.value, second.low, second.high)} do
    check.contains(status, part)
  end
  journal = new_journal()
  local set = brink.invert(brink.problems.qsi_f1(), {method = "random", budget = 12, journal = journal,
    quiet = true})
  check.contains(check.shell(check.brink .. " status " .. journal),
    ("answer %.4g of the box, with a 95%% interval of %.4g to %.4g"):format(set.volume, set.low, set.high))
end)

local function with_c(c, design)
  local a, b = table.unpack(problem_of().inputs)
  return {design = design, inputs = {a, c, b}, model = function(x)
    count()
    return x.a + x.b - x.c
  end}
end

check.slow_test("a constant that becomes an input keeps the runs, and is still explored", function()
  check.over_seeds(3, 0.1, function(seed)
    local journal, b = new_journal(), brink.normal{"b", mean = 0, sd = 1}
    local function ask(c)
      local fields = with_c(c)
      fields.inputs[3] = b
      return estimate(journal, {seed = seed}, fields)
    end
    local before = ask(brink.constant{"c", value = 0})
    local r = ask(brink.normal{"c", mean = 0, sd = math.sqrt(7)})
    check.equal(r.reused, before.calls)
    check.that(r.converged and r.low <= 0.158655 and 0.158655 <= r.high, "%s", r)
  end)
end)

check.test("a constant that becomes a design variable keeps the runs, and so does the way back", function()
  local journal, fixed = new_journal(), with_c(brink.constant{"c", value = 0.5})
  local before = estimate(journal, {budget = 12, tolerance = 0}, fixed)
  local free = with_c(nil, {brink.range{"c", min = 0, max = 2}})
  free.inputs = {fixed.inputs[1], fixed.inputs[3]}
  local curve = brink.curve(problem_of(free), {over = "c", budget = 3, journal = journal, quiet = true})
  check.equal({curve.reused, #curve.data.x}, {12, 15})
  for i, x in ipairs(curve.data.x) do check.near(curve.data.value[i], x[2] + x[3] - x[1], 1e-12) end
  local again, runs = estimate(journal, {budget = 0}, fixed)
  check.equal({table.move(again.data.x, 1, 12, 1, {}), runs}, {before.data.x, 0})
  free.model = function(x) return x[1] + x[3] - x[2] end
  check.raises(function() brink.curve(problem_of(free), {over = "c", journal = journal}) end,
    "input 1 is 'c'")
end)

check.test("a file that is no journal, or a newer one, is left alone", function()
  local journal = new_journal()
  estimate(journal, {method = "form"})
  local whole = check.read(journal)
  for text, reason in pairs{
    x = "not a brink journal", [("a,b\n"):rep(500)] = "not a brink journal",
    [whole:sub(1, 68) .. "else" .. whole:sub(73)] = "not a brink journal",
    [whole:sub(1, 63) .. "\2" .. whole:sub(65)] = "from a newer brink",
  } do
    check.write(journal, text)
    check.raises(function() estimate(journal, {}) end, reason)
    check.contains(check.shell(check.brink .. " status " .. journal), reason)
    check.equal(check.read(journal), text)
  end
  check.equal(select(2, check.shell(check.brink .. " export " .. journal .. ".none")), 1)
  check.that(not io.open(journal .. ".none"))
end)

check.test("export gives every digit, and names as text", function()
  local journal = new_journal()
  local r = estimate(journal, {method = "monte_carlo", budget = 5}, {
    inputs = {brink.normal{'=a,"b"', mean = 0, sd = 1}}, model = function(x) return x[1] / 3 end})
  local header, body = check.shell(check.brink .. " export " .. journal):match("(.-)\n(.*)")
  local rows = {x = {}, value = {}}
  for x, value in body:gmatch("(.-),(.-)\n") do
    rows.x[#rows.x + 1], rows.value[#rows.value + 1] = {tonumber(x)}, tonumber(value)
  end
  check.equal({header, rows.x, rows.value}, {[["'=a,""b""",value]], r.data.x, r.data.value})
end)

check.test("a journal of format 1 resumes", function()
  local home = check.directory()
  check.shell(("cp %s/tests/frozen/journal-1/* %s && chmod u+w %s/*"):format(
    check.quote(check.source), home, home))
  local function run(budget)
    return check.shell(("%s run %s/study.lua %d 2>/dev/null"):format(check.brink, home, budget))
  end
  check.equal(check.shell(("%s export %s/study.journal"):format(check.brink, home)),
    check.read(home .. "/runs.csv"))
  check.equal(run(16), "16 calls, 16 reused\n")
  check.equal(run(20), "20 calls, 16 reused\n")
end)

check.done()
