-- Commands with steps, derived values and kept files; the run that counts outputs; and comparisons.
local brink = require "brink"
local check = require "check"

local function problem_of(command, fields)
  local given = {inputs = {brink.normal{"a", mean = 1, sd = 1}, brink.normal{"b", mean = 2, sd = 0.1}},
    model = brink.command(command), event = brink.at_least(4)}
  for key, value in pairs(fields or {}) do given[key] = value end
  return brink.problem(given)
end

local function sample(problem, journal, options)
  options = options or {}
  options.method, options.budget = "monte_carlo", options.budget or 6
  options.journal, options.quiet, options.tolerance = journal, true, 0
  return brink.estimate(problem, options)
end

local function new_journal() return check.directory() .. "/runs.journal" end

local function export(journal) return (check.shell(check.brink .. " export " .. journal)) end

local function sh(line, ...) return {"sh", "-c", line, "sh", ...} end

local ADD = {"awk", 'BEGIN { printf "%.17g", {{a}} + {{b}} }'}

check.test("steps run in turn in one directory, and their words stay data", function()
  local odd = "it's $(touch x) `y` \"z\"\n*"
  local r = sample(problem_of{steps = {sh('echo 99 nodes; printf %s "$1" >name; echo $2 >a', odd, "{{a}}"),
    sh('printf "#!/bin/sh\\nawk \'{ printf \\"%%.17g\\", \\$1 * 2 }\' a" >made; chmod +x made; cat name >&2'),
    sh('[ "$(cat name)" = "$1" ] && [ ! -e x ]', odd), {"./made"}}}, false, {on_error = "stop"})
  for i, x in ipairs(r.data.x) do check.near(r.data.value[i], 2 * x[1], 1e-12) end
  check.equal(#r.data.x, 6)
end)

check.test("the error names the step, later ones do not run, and an earlier print is no result", function()
  local folder = check.directory()
  local function fault(steps, timeout)
    return check.raises(function()
      sample(problem_of{steps = steps, timeout = timeout, directory = folder}, false, {on_error = "stop"})
    end)
  end
  local said = fault{{"echo", "{{a}}", "{{b}}"}, sh("echo no mesh >&2; exit 3"), {"touch", folder .. "/ran"}}
  check.contains(said, "step 2 (sh) exited with status 3")
  check.contains(said, "no mesh")
  check.that(not io.open(folder .. "/ran"))
  check.contains(fault({{"true"}, {"sleep", "60"}, ADD}, 0.3), "step 2 (sleep) timed out")
  check.contains(fault{{"no-such-mesher"}, ADD}, "step 1 (no-such-mesher) exited with status 127")
  check.contains(fault{ADD, {"true"}}, "reading the standard output")
end)

check.test("the steps and their division count in the fingerprint, and keep does not", function()
  local journal = new_journal()
  sample(problem_of{steps = {{"true", "true"}, {"true"}, ADD}}, journal)
  check.equal(sample(problem_of{steps = {{"true", "true"}, {"true"}, ADD}, keep = true}, journal).reused, 6)
  check.raises(function() sample(problem_of{steps = {{"true"}, {"true", "true"}, ADD}}, journal) end,
    "the command line has changed")
end)

check.test("derived values are numbers, texts and lists, and may use each other", function()
  local deck = check.write(check.directory() .. "/deck", "{{I:%.12e}}\n{{word}}\n{{nodes}}\n")
  local r = sample(problem_of{templates = {deck = deck}, run = {"cat", "deck"}, derived = {
    area = function(x) return x.a * x[2] end, I = function(x) return x.area * x.b ^ 2 / 12 end,
    word = function(x) return x.a > 1 and "THICK" or "THIN" end, nodes = function(x) return {0, x.b} end,
  }, output = function(text)
    local inertia, word, last = text:match("^(%S+)\n(%u+)\n0\n(%S+)\n$")
    return inertia + #word + last
  end}, false, {on_error = "stop"})
  for i, x in ipairs(r.data.x) do
    check.near(r.data.value[i], x[1] * x[2] ^ 3 / 12 + (x[1] > 1 and 5 or 4) + x[2], 1e-9)
  end
  check.that(not table.concat(r.warnings):find("derived"))
end)

check.test("a derived value that is not finite makes a run without a value", function()
  local problem = problem_of{run = {"echo", "{{b}}", "{{root}}"},
    derived = {root = function(x) return math.sqrt(x.a - 0.9) end}}
  for _, options in ipairs{{method = "monte_carlo", tolerance = 0}, {jobs = 2}} do
    options.budget, options.journal, options.quiet = 40, false, true
    local r = brink.estimate(problem, options)
    check.that(r.errors > 0 and r.errors + #r.data.x == r.calls, "%s", r)
    check.contains(table.concat(r.warnings), "the derived value 'root' is NaN")
  end
end)

check.test("mistakes in the new options are named", function()
  local function twice(x) return 2 * x.a end
  for reason, command in pairs{
    ["not both"] = {run = ADD, steps = {ADD}}, ["list of lists"] = {steps = {"mesher", "solver"}},
    ["plain list of lists"] = {steps = {ADD, last = ADD}},
    ["must start with a program"] = {steps = {ADD, {}}},
    ["needs names"] = {run = ADD, derived = {twice}}, ["must be a function"] = {run = ADD, derived = {c = 2}},
    ["the name of an input"] = {run = ADD, derived = {a = twice}},
    ["depends on itself"] = {run = ADD, derived = {c = function(x) return x.c end}},
    ["unknown input 'z'"] = {run = ADD, derived = {c = function(x) return x.z end}},
    ["too coarse"] = {run = {"echo", "{{c:%.2f}}"}, derived = {c = function(x) return x.a * 1e-9 end}},
    ["list of patterns"] = {run = ADD, keep = "all"}, ["keep[1] must"] = {run = ADD, keep = {"../*"}},
  } do
    check.raises(function() sample(problem_of(command), false) end, reason)
  end
  check.contains(sample(problem_of{run = ADD, derived = {c = twice}}, false).warnings[1], "{{c}}")
end)

local WRITER = sh('mkdir -p out; echo $1 | tee a.dat out/b.dat out/c.frd >big.tmp; '
  .. 'ln -s "$3" link; awk "BEGIN { exit $1 < 1 }" && echo $2', "{{a}}", "{{b}}", "")

check.test("keep leaves what it names, and the export leads from a run to its files", function()
  for keep, expected in pairs{[true] = "a.dat big.tmp", [{"*.dat"}] = "./a.dat ./out/b.dat",
    [{"out/*.frd", "a.*"}] = "./a.dat ./out/c.frd"} do
    local journal, outside = new_journal(), check.directory()
    WRITER[7] = check.write(outside .. "/precious", ""):match("(.*)/")
    local problem = problem_of{run = WRITER, keep = keep}
    local r = sample(problem, journal, {budget = 30, jobs = 2})
    local rows = 0
    for a, value, directory in export(journal):gmatch("\n([^,]+),[^,]+,([^,]+),([^\n]+)") do
      rows = rows + 1
      check.equal(tonumber(check.read(directory .. "/a.dat")), tonumber(a))
      check.contains(directory, value == "NaN" and "/failed-" or "/kept-")
      local listing = check.shell(("cd %s; echo $(%s)"):format(directory,
        (keep == true or value == "NaN") and "ls a.dat big.tmp" or "find . ! -type d | sort"))
      check.equal(listing, (value == "NaN" and "a.dat big.tmp" or expected) .. "\n")
    end
    check.equal({rows, check.read(outside .. "/precious")}, {30, ""})
    local table_path = check.write(outside .. "/runs.csv", export(journal))
    check.equal(#brink.read_csv(table_path, problem).x, #r.data.x + r.errors)
  end
end)

check.test("keep = false leaves nothing, and by default the export has no further column", function()
  local journal = new_journal()
  local r = sample(problem_of{run = WRITER, keep = false}, journal, {budget = 30})
  check.that(r.errors > 0 and not table.concat(r.warnings):find("Its files"))
  check.equal(check.shell("ls " .. journal:match(".*/")), "runs.journal\n")
  sample(problem_of{run = WRITER}, journal, {budget = 31})
  check.equal(export(journal):match("[^\n]*"), "a,b,value")
end)

-- Three outputs, and none at the medians.
local function series(log)
  return problem_of({run = sh('pwd | tee -a $3 >&2; [ $1 != 1 ] && printf "%s\\n" $1 $2 0',
    "{{a}}", "{{b}}", log), output = {column = 1}}, {event = brink.anywhere(brink.at_least(4))})
end

check.test("the run that counts the outputs follows on_error, and lies beside the journal", function()
  local journal = new_journal()
  local log = journal .. ".log"
  check.raises(function() sample(series(log), journal, {on_error = "stop"}) end, "gave no value at a = 1")
  for _, reused in ipairs{0, 8} do
    local r = sample(series(log), journal, {on_error = "fail", budget = 8})
    check.equal({r.calls, r.errors, r.reused, #r.data.value[1]}, {8, 1, reused, 3})
  end
  local _, beside = check.read(log):gsub(journal:gsub("%p", "%%%0") .. "%.runs/[^\n]+\n", "")
  check.equal({beside, select(2, check.read(log):gsub("\n", ""))}, {9, 9})
end)

check.test("so does that of a Lua model", function()
  local problem = problem_of({run = ADD}, {event = brink.anywhere(brink.at_least(4)), model = function(x)
    return {assert(x.a ~= 1, "singular") and x.a, x.b}
  end})
  check.raises(function() sample(problem, false) end, "singular", "set on_error")
  local r = sample(problem, false, {on_error = "skip"})
  check.equal({r.calls, r.errors, #r.data.x}, {6, 1, 5})
end)

check.test("a command's warning is printed once", function()
  local script = check.write(check.directory() .. "/study.lua", [[local brink = require "brink"
    brink.estimate(brink.problem{inputs = {brink.normal{"a", mean = 0, sd = 1},
      brink.normal{"b", mean = 0, sd = 1}}, model = brink.command{run = {"echo", "{{a}}"}},
      event = brink.anywhere(brink.at_least(2))}, {budget = 5})]])
  check.equal(select(2, check.shell(check.run() .. " " .. script):gsub("never receives", "")), 1)
end)

check.slow_test("a comparison is the same with and without a journal, in any order", function()
  local problem = problem_of({run = ADD}, {reference = 0.1599})
  local function cells(methods, journal)
    local found = {}
    for _, cell in ipairs(brink.compare{problems = {problem}, methods = methods, budgets = {8, 14},
      repeats = 2,
      journal = journal, quiet = true}.cells) do
      check.equal(cell.failed, 0)
      found[cell.method .. cell.budget] = {cell.error, cell.calls}
    end
    return found
  end
  local methods, journal = {"auto", "sobol_svm", "monte_carlo"}, new_journal()
  local plain = cells(methods, false)
  check.equal(cells(methods, journal), plain)
  check.equal(cells({methods[3], methods[2], methods[1]}, journal), plain)
  check.equal(cells({methods[2], methods[3], methods[1]}, new_journal()), plain)
end)

check.done()
