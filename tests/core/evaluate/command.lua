local brink = require "brink"
local check = require "check"
local simulator = dofile(check.source .. "/tests/core/evaluate/simulator.lua")

local scratch = check.directory()

local function problem_of(options, event)
  options.directory = scratch
  return brink.problem{
    inputs = {brink.uniform{"a", min = 1, max = 2}, brink.uniform{"b", min = 3, max = 4}},
    model = brink.command(options), event = event or brink.at_least(5),
  }
end

local function sample(options, more, event)
  more = more or {}
  more.journal, more.quiet, more.on_error = false, true, more.on_error or "stop"
  return brink.sample("sobol", problem_of(options, event), more.jobs or 2, more)
end

local function shell(code) return {"sh", "-c", code, "sh", "{{a}}", "{{b}}"} end

check.test("paths are relative to the script, and each run has a fresh directory", function()
  local home = check.directory() .. "/a $b 'c"
  check.shell("mkdir -p " .. check.quote(home .. "/mesh/parts"))
  check.write(home .. "/mesh/parts/offset", "100\n")
  check.write(home .. "/deck.in", "{{a:%24.16e}}\r\n")
  check.write(home .. "/solve.sh", [[
    [ ! -e out.txt ] && cat in/deck mesh/parts/offset |
      awk '{ s += $1 } END { printf "%.17g", s }' > out.txt; echo 7]])
  check.write(home .. "/study.lua", [[
    local brink = require "brink"
    local data = brink.sample("sobol", brink.problem{
      inputs = {brink.uniform{"a", min = 1, max = 2}}, event = brink.at_most(0),
      model = brink.command{run = {"sh", "solve.sh"}, templates = {["in/deck"] = "deck.in"},
        copy = {"mesh"}, output = "out.txt"}}, 4, {jobs = 2, on_error = "stop"})
    for i = 1, 4 do assert(data.value[i] == data.x[i][1] + 100) end]])
  check.equal({check.shell(check.brink .. " run " .. check.quote(home .. "/study.lua"))}, {"", 0})
  check.equal(check.shell("ls " .. check.quote(home)),
    "deck.in\nmesh\nsolve.sh\nstudy.journal\nstudy.lua\n")
end)

check.test("words reach the program as they are", function()
  local word, seen = "$(touch x); `y` \"'\n* ", nil
  sample{run = {"printf", "%s|%s|%s", word, "", 3}, output = function(text)
    seen = text
    return 1
  end}
  check.equal(seen, word .. "||3")
end)

check.test("several outputs, and gradients", function()
  local both = {brink.at_least(0), brink.at_least(0)}
  for _, output in ipairs{
    {}, {pattern = "u (%S+) (%S+)"}, {{from = "stderr"}, {pattern = "(%S+)\n"}},
    function(_, directory) return check.read(directory .. "/both") end,
  } do
    local data = sample({run = shell("echo $1 >&2; echo $1 $2 > both; echo u $1 $2"),
      output = output}, nil, both)
    check.equal(data.value, data.x)
  end
  local data = sample({run = shell("echo d $2; echo d $1; echo 1"),
    gradient = {pattern = "d (%S+)"}}, {gradient = true})
  check.equal(data.gradient[1], {data.x[1][2], data.x[1][1]})
  data = sample({run = shell([[awk "BEGIN { printf \"%.6g\", $1 * $2 }"]])}, {gradient = true})
  check.near(data.gradient[1][1], data.x[1][2], 0.01)
end)

check.test("a failed run keeps its directory, and shows the end of its standard error", function()
  local message = check.raises(function()
    sample{run = shell("seq 5000 >&2; echo singular matrix >&2; echo 1 > state; exit 3")}
  end, "at a = ", "exited with status 3", "4999\n5000\nsingular matrix")
  check.equal(check.read(message:match("files are in ([^,]+),") .. "/state"), "1\n")
  check.that(#message < 2000)
  check.raises(function() sample{run = shell("echo 1; kill -SEGV $$")} end, "signal 11")
  check.raises(function() sample{run = shell("echo 1"), output = "u.txt"} end,
    "u.txt does not exist")
  check.raises(function() sample{run = shell("truncate -s 257M u.txt"), output = "u.txt"} end,
    "limit of 256 MiB")
  check.raises(function() sample{run = shell("mkfifo u.txt"), output = "u.txt"} end, "not a file")
end)

check.test("retries", function()
  local code = ("echo >> %s/$1; [ $(wc -l < %s/$1) = 3 ] && echo $1"):format(scratch, scratch)
  check.equal(#sample{run = shell(code), retries = 2}.x, 2)
  check.raises(function() sample({run = shell(code), retries = 1}, {seed = 2}) end, "status 1")
end)

check.test("jobs run side by side, and no more than asked", function()
  local directory = check.directory()
  local code = ("cd %s; touch $1; %s; echo 1"):format(directory,
    simulator.await("[ $(ls | wc -l) = 3 ]"))
  check.equal(#sample({run = shell(code), timeout = 30}, {jobs = 3}).x, 3)
  local site = simulator.site([[seat=$3/one; mkdir "$seat" || { seat=$3/two; mkdir "$seat"; } ||
    { seat=$3/one; mkdir "$seat"; } || exit 1; sleep 0.01; rmdir "$seat"]])
  check.equal(site:run('{method = "monte_carlo", budget = 12, jobs = 2}').errors, 0)
end)

check.test("a command whose first runs all fail stops early, and may then be mended", function()
  local site = simulator.site("echo no licence >&2; exit 1")
  local output, status = site:shell(site:command('{method = "monte_carlo", budget = 500}'))
  check.contains(output, "the first 8 runs all failed")
  check.contains(output, "no licence")
  check.equal({status, site:started()}, {1, 8})
  site:shell("sed -i /licence/d sum.sh")
  check.equal(site:run('{method = "monte_carlo", budget = 9}').errors, 0)
end)

check.test("quick failures do not stop a study whose successes are slow", function()
  local site = simulator.site(('[ "$1" = "${1#-}" ] || exit 1; %s'):format(
    simulator.await('[ $(ls -d ../failed-* | wc -l) -ge 9 ]')))
  local r = site:run('{method = "monte_carlo", budget = 40, jobs = 40}')
  check.that(r.errors >= 9 and r.errors < 31 and r.calls == 40)
end)

check.slow_test("crashes, hangs and rubbish leave an honest interval, and no process",
  check.random(0.1, function()
  local site = simulator.site([[
    case $1 in
      *0?1? | *1?1? | *2?1?) kill -KILL $$ ;;
      *3?1? | *4?1? | *5?1?) setsid sleep 600 & sleep 600 ;;
      *1?) sleep 600 & echo 'sum = #@!'; exit ;;
    esac]], 'timeout = 1, directory = ".", output = {pattern = "sum = (%S+)"}')
  for _, options in ipairs{'method = "monte_carlo", budget = 200, jobs = 12',
    "budget = 40, tolerance = 0"} do
    local r = site:run("{journal = false, " .. options .. "}")
    check.that(r.errors > 0 and r.errors < r.calls / 3, "%d errors", r.errors)
    check.that(r.low <= simulator.truth and simulator.truth <= r.high and r.high - r.low < 0.5,
      "%g to %g", r.low, r.high)
    check.equal(site:processes(), "")
  end
  -- With several jobs the default method's runs depend on the order in which they end.
  check.equal({site:run("{journal = false, budget = 30, tolerance = 0, jobs = 4}").calls, site:processes()},
    {30, ""})
end))

check.test("a time-out ends even a program that ignores SIGTERM", function()
  local site = simulator.site("trap '' TERM; sleep 600", "timeout = 0.1")
  check.contains(site:shell(site:command('{on_error = "stop"}')), "timed out after 0.1 s")
  check.equal(site:processes(), "")
end)

check.test("mistakes are named before anything runs", function()
  for message, options in pairs{
    ["'run' is missing"] = {}, ["timeout"] = {run = {"true"}, timout = 1},
    ["No shell splits it"] = {run = "solver -b deck"},
    ["cannot run 'no-solver'"] = {run = "no-solver"},
    ["cannot find"] = {run = {"true"}, templates = {deck = "none.in"}},
    ["no name inside"] = {run = {"true"}, copy = {["../up"] = "command.lua"}},
    ["holds the script"] = {run = {"true"}, copy = {all = "."}},
    ["among the copied"] = {run = {"true"}, copy = "command.lua", output = "command.lua"},
    ["outside the run's"] = {run = {"true"}, output = "/tmp/shared"},
    ["unknown input 'A'"] = {run = {"echo", "{{A}}"}},
    ["lists 2 outputs"] = {run = {"true"}, output = {"u", "v"}},
  } do
    check.raises(function() sample(options) end, message)
  end
  local r = brink.estimate(problem_of{run = {"echo", "{{a}}"}},
    {method = "monte_carlo", budget = 2, journal = false, quiet = true})
  check.contains(table.concat(r.warnings), "{{b}}")
end)

check.done()
