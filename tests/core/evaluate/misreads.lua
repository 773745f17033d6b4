-- Output, templates and edits that could give a wrong probability with no error.
local brink = require "brink"
local check = require "check"
local reader = require "brink.command.reader"
local template = require "brink.command.template"
local simulator = dofile(check.source .. "/tests/core/evaluate/simulator.lua")

local function read(pattern, text)
  local warning
  local values, fault = reader.parse(reader.new({pattern = pattern}, "output")[1], text, ".", 1,
    function(said) warning = said end)
  return values and values[1] or fault, warning
end

check.test("a later result is read though its columns have shifted", function()
  for _, pattern in ipairs{"margin = (%S+)", "^%s*margin = (%S+)$", "margin = ([-+%d.eE]+)"} do
    check.equal(read(pattern, " margin = 3.0000E+00\n margin =-5.0000E-01\n"), -0.5)
    check.equal(read(pattern, " margin = 3.0000E+00\n margin =    7\n"), 7)
    check.contains(read(pattern, " margin = 3.0000E+00\n margin =*******\n"), "*******")
  end
  check.contains(read("g = ([%d.]+)", "g = 3\ng = -1\n"), "'g = -1' comes after")
  check.equal(read("u (%S+)", "u 4\nuntil 5\n"), 4)
  check.equal({read("u = (%S+) mm", "u = 2 mm\nu = 3 in\n")},
    {2, "lines that start like 'u = (%S+) mm' follow its last match, and do not match it"})
end)

check.test("a capture is not cut inside a number", function()
  check.equal(read("x=([-+%d.eE]+)", "x=1.5D-03"), 1.5e-3)
  check.equal(read("x=(%d+)", "x=12.75e1 m"), 127.5)
  check.equal(read("x=([%d.]+)", "x=1.5-100"), 1.5e-100)
  check.equal(read("(%d+%.%d+)", "g is -0.25"), -0.25)
  check.contains(read("x=([-+%d.eE]+)", "x=1.5k"), "1.5k")
  check.equal(read("x=([%d.]+)mm", "x=1.5mm"), 1.5)
  check.contains(select(2, read("x=([%d.]+)", "x=1.5mm")), "leaves 'mm' out")
end)

local function fill(text, value, spread)
  local warning
  local pieces = template.compile(text, {E = {value - spread, value, value + spread}}, "deck", {},
    function(said) warning = said end)
  return template.fill(pieces, {E = value}), warning
end

check.slow_test("a fixed field gets the most digits that fit", function()
  check.equal({fill("{{E:%8.3e}}|", 210040, 1e4)}, {" 210000.|"})
  check.contains(select(2, fill("{{E:%8.3e}}", -1.2345e-11, 1e-12)), "use %8w")
  check.equal(fill("{{E:%8w}}", 210000.56, 1e4), "210000.6")
  check.equal(fill("{{E:%8w}}", -1.23456e-11, 1e-11), "-1.2E-11")
  check.equal(fill("{{E:%8n}}", 7.85432e-9, 1e-10), "7.8543-9")
  math.randomseed(1)
  for _ = 1, 200 do
    local value = (math.random() - 0.5) * 10 ^ math.random(-30, 30)
    local text = fill("{{E:%16w}}", value, math.abs(value))
    check.that(#text == 16 and math.abs(tonumber(text) / value - 1) < 1e-9, "%g as '%s'", value, text)
  end
  check.contains(select(2, fill("{{E:%8.1e}}", 210000, 1e4)), "coarse for 'E'")
end)

check.test("an expression is refused, and UTF-16 is filled", function()
  for _, text in ipairs{"{{E*2}}", "{{E*2:%8.3f}}"} do
    check.raises(function() fill(text, 1, 1) end, "is an expression", "derived = {")
  end
  check.equal(fill("{{E, 2}} {{other*E}}", 1, 1), "{{E, 2}} {{other*E}}")
  local function wide(text) return "\255\254=\216\0\222" .. text:gsub(".", "%0\0") end
  check.equal(fill(wide("E = {{E}}\r\n"), 2.5, 1), wide("E = 2.5\r\n"))
  check.equal(fill(("E {{E}}"):gsub(".", "%0\0"), 2.5, 1), (("E 2.5"):gsub(".", "%0\0")))
end)

check.test("a name is found in a deck of another encoding, whose other bytes stay", function()
  local function filled(text, name)
    return template.fill(template.compile(text, {[name] = {1, 2, 3}}, "deck", {}), {[name] = 2.5})
  end
  check.equal(filled("\176 {{L\228nge a}} {{L\228nge a:%.3f}}", "Länge a"), "\176 2.5 2.500")
  check.equal(filled("{{Länge}}", "L\228nge"), "2.5")
  check.equal(filled("{{\u{A0}E\u{A0}}}", "E"), "2.5")
  check.raises(function() filled("{{Länge*2}}", "Länge") end, "is an expression")
  check.raises(function() filled("a\rb\r{{F}}", "E") end, "deck:3")
end)

local inputs = {brink.normal{"a", mean = 0, sd = 1}}

local function study(model, options)
  options.quiet = true
  local r = brink.estimate(brink.problem{inputs = options.inputs or inputs, model = model,
    event = brink.at_least(2)}, {budget = options.budget, journal = options.journal, quiet = true})
  return r, table.concat(r.warnings, "\n")
end

check.test("a second result of a Lua model is not dropped in silence", function()
  check.contains(select(2, study(function(x) return x.a, -x.a end, {budget = 3})), "return {g1, g2}")
end)

check.test("editing an imported, sourced or included file is noticed", function()
  for _, case in ipairs{
    {"main.py", "import sys\nfrom physics import k\nprint(k * float(sys.argv[1]))", "physics.py", "k = %d",
      "python3"},
    {"main.sh", '. "$(dirname "$0")/k.env"\necho "$k$1" >>"$(dirname "$0")/log"; echo "$1"', "k.env", "k=%d",
      "sh"},
    {"main.sh", "echo $1 # *INCLUDE, INPUT=mesh.inp", "mesh.inp", "%d", "sh"},
  } do
    local directory = check.directory()
    local function run(k)
      check.write(directory .. "/" .. case[3], case[4]:format(k))
      return study(brink.command{run = {case[5], check.write(directory .. "/" .. case[1], case[2]), "{{a}}"}},
        {budget = 2, journal = directory .. "/runs"})
    end
    run(1)
    check.equal(run(1).reused, 2)
    check.raises(function() run(2) end, case[3] .. " has changed")
  end
end)

check.test("a #! line that ends in CRLF is named", function()
  local script = check.write(check.directory() .. "/solve", "#!/bin/sh\r\necho 1\r\n")
  check.raises(function() study(brink.command{run = {script, "{{a}}"}}, {journal = false}) end, "CRLF")
end)

check.test("a trial run does not block the next edit", function()
  local directory = check.directory()
  for k = 1, 2 do
    check.write(directory .. "/try.lua", ([[local brink = require "brink"
      print(brink.problem{inputs = {brink.normal{"a", mean = 0, sd = 1}}, event = brink.at_most(0),
        model = brink.command{run = {"echo", "{{a}}", "%d"}}}:evaluate{0})]]):format(k))
    check.equal(check.shell(("%s run %s/try.lua"):format(check.brink, directory)), k .. ".0\n")
  end
end)

check.test("a report that cannot be written leaves the last one, and a PDF is refused", function()
  local directory = check.directory()
  check.write(directory .. "/report.html", "good")
  check.write(directory .. "/write.lua", [[local brink = require "brink"
    brink.estimate(brink.problems.RP22(), {method = "form", quiet = true}):report("report.html")]])
  check.contains(check.shell(("cd %s; trap '' XFSZ; ulimit -f 1; %s run write.lua"):format(directory,
    check.brink)),
    "cannot write")
  check.equal(check.read(directory .. "/report.html"), "good")
  local r = study(function(x) return x.a end, {budget = 3})
  check.raises(function() r:report(directory .. "/x.pdf") end, "not PDF")
end)

check.test("runs of another distribution are reused as data, if the inputs can take them",
    check.random(0.05, function()
  local journal = check.directory() .. "/runs"
  local function model(x) return x.a * x.c end
  local function with(a, c, budget)
    return study(model, {inputs = {a, brink.constant{"c", c}}, journal = journal, budget = budget})
  end
  local first = with(inputs[1], 1)
  -- A wider law, which can take every run of the first.
  local r, warnings = with(brink.normal{"a", mean = -1, sd = 1.5}, 1, 0)
  check.contains(warnings, "the distribution of 'a' has changed")
  check.equal({r.calls, r.reused}, {0, first.calls})
  check.near(r.p, 0.02275, 5e-4)
  for _, x in ipairs(with(brink.uniform{"a", min = 0, max = 3}, 1, 0).data.x) do check.that(x[1] >= 0) end
  check.equal(with(inputs[1], 2, 3).reused, 0)
end))

check.test("a run that finished as brink was killed is collected, whatever the next study", function()
  for _, budget in ipairs{4, 3} do
    -- The runs wait until brink is stopped, so it never hears of their end.
    local site = simulator.site('until [ -e "$3/go" ]; do sleep 0.02; done')
    local options = '{method = "monte_carlo", tolerance = 0, jobs = 4, budget = %d}'
    site:shell(("%s & %s; kill -STOP $!; touch go; %s; kill -KILL $!; wait"):format(
      site:command(options:format(4)), simulator.await("[ $(wc -l < started) -ge 4 ]"),
      simulator.await("[ $(ls study.journal.runs/*/brink.done 2>/dev/null | wc -l) -ge 4 ]")))
    check.equal(#site:rows(), 0)
    site:run(options:format(budget))
    check.equal({site:started(), #site:rows()}, {4, 4})
  end
end)

check.test("the local executor passes its cores on", function()
  local r = brink.estimate(brink.problem{inputs = inputs, event = brink.at_least(0),
    model = brink.command{run = {"sh", "-c", "echo $OMP_NUM_THREADS", "{{a}}"}}},
    {method = "monte_carlo", budget = 1, executor = {"local", cores = 3}, journal = false, quiet = true})
  check.equal(r.data.value, {3})
end)

if (os.getenv("BRINK_CFLAGS") or ""):find("sanitize") then
  check.skip("a limit on virtual memory", "the sanitizers need terabytes of it")
else
  check.test("under a limit on virtual memory a study ends, or says why it cannot", function()
    local script = check.write(check.directory() .. "/a.lua",
      'local brink = require "brink"; print(brink.estimate(brink.problems.RP22()))')
    for megabytes = 150, 750, 100 do
      local output = check.shell(("ulimit -v %d; timeout 60 %s run %s"):format(megabytes * 1024, check.brink,
        script))
      check.that(output:find("; converged") or megabytes < 450 and output:find("memory"), "%d MB: %s",
        megabytes,
        output)
    end
  end)
end

check.done()
