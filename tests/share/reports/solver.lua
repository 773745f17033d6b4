-- What a report says of a command: its steps, the digests of its files, its time and its kept directories.
local brink = require "brink"
local check = require "check"
local checksum = require "brink.command.checksum"
local files = require "brink.command.files"
local merge = require("brink.base.arguments").merge

local function sha256sum(path)
  return check.shell("sha256sum <" .. check.quote(path)):match("^%x+")
end

check.test("SHA-256 gives the standard's examples", function()
  for message, digest in pairs{
    abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
    abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq =
      "248d6a61d20638b8e5c026930c3e6039a33ce45964ff2167f6ecedd419db06c1",
    [("a"):rep(1000000)] = "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0",
  } do check.equal(files.sha256(message), digest) end
end)

check.test("SHA-256 agrees with sha256sum at every length of the padding", function()
  local directory, message, lines = check.directory(), "", {}
  math.randomseed(1)
  for length = 0, 200 do
    check.write(("%s/%03d"):format(directory, length), message)
    lines[#lines + 1] = ("%s  %03d\n"):format(files.sha256(message), length)
    message = message .. string.char(math.random(0, 255))
  end
  check.equal((check.shell(("cd %s && sha256sum *"):format(directory))), table.concat(lines))
end)

local function problem_of(command, changes)
  return brink.problem(merge({model = brink.command(command), event = brink.at_least(2),
    inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}}}, changes or {}))
end

local function sample(problem, journal, budget)
  return brink.estimate(problem, {method = "monte_carlo", tolerance = 0, budget = budget or 4, jobs = 2,
    journal = journal or false, quiet = true})
end

local function page_of(result)
  return check.read(result:report(check.directory() .. "/page.html")[1])
end

local function holds(text, ...)
  for _, part in ipairs{...} do check.contains(text, part) end
end

local ADD = {"awk", 'BEGIN { printf "%.17g", ARGV[1] + ARGV[2] }', "{{a}}", "{{b}}"}

check.test("a report gives the steps, and each file as its own study found it", function()
  local home = check.directory()
  check.shell(("mkdir -p %s/mesh/part"):format(home))
  for _, name in ipairs{"mesh/b", "mesh/B c", "mesh/part/a\\\n", "mesh/part.x"} do
    check.write(home .. "/" .. name, name)
  end
  local deck, loads = check.write(home .. "/<deck>.in", "{{twice}}"), check.write(home .. "/loads", "1")
  local problem = problem_of{templates = {deck}, copy = {home .. "/mesh"}, steps = {{"cat", loads}, ADD},
    derived = {twice = function(x) return 2 * x.a end}}
  local function digests()
    return {sha256sum(deck), sha256sum(loads),
      check.shell(("cd %s/mesh && %s"):format(home, checksum.OF_DIRECTORY)):match("^%x+")}
  end
  local before, first = digests(), sample(problem)
  for _, path in ipairs{deck, loads, home .. "/mesh/b"} do check.write(path, check.read(path) .. " ") end
  local after, second = digests(), sample(problem)
  local old, new = page_of(first), page_of(second)
  holds(old, "Step 1</td><td>cat " .. loads, "Step 2</td><td>awk ", "Derived values</td><td>twice<",
    "&lt;deck&gt;.in</td><td>template, as &lt;deck&gt;<", "/mesh/</td><td>copied", "/loads</td><td>named")
  for i, digest in ipairs(before) do
    holds(old, ">" .. digest .. "<")
    holds(new, ">" .. after[i] .. "<")
    check.that(not new:find(digest) and not old:find(after[i]))
  end
end)

check.test("a file past the limit has no checksum", function()
  local home = check.directory()
  check.shell(("truncate -s %d %s/large"):format(files.LIMIT + 1, home))
  check.equal({checksum.of(home .. "/large", "") or false, checksum.of(home, "") or false}, {false, false})
end)

check.test("the solver's time sums the runs, and those of the journal too", function()
  local problem = problem_of({steps = {{"sleep", "0.1"}, ADD}}, {version = "rev B"})
  local journal = check.directory() .. "/runs.journal"
  local fresh, again = page_of(sample(problem, journal, 12)), page_of(sample(problem, journal, 12))
  local seconds = fresh:match("total time</td><td>(%S+) s, summed over the runs<")
  check.that(tonumber(seconds) >= 1.2)
  holds(again, seconds .. " s, summed over the runs, with the 12 that the journal gave", ">rev B<",
    "brink has not checked")
end)

local KEEPER = {steps = {{"sh", "-c", 'echo $1 >a.dat; awk "BEGIN { exit $1 < -0.5 }"', "sh", "{{a}}"}, ADD},
  keep = {"*.dat"}}

-- Follows each worst run to its directory, whose file must hold that run's input.
local function check_directories(result)
  local page, rows = page_of(result), 0
  local folder, a = page:match("The directories are in ([^<]+)"), #result.data.x[1] - 1
  for line in page:match("The worst runs.-<tbody>(.-)</table>"):gmatch("<tr>(.-)</tr>") do
    local run, name = line:match("^<td>(%d+)<.*>([^<]+)</td>$")
    check.equal(tonumber(check.read(folder .. name .. "/a.dat")), result.data.x[tonumber(run)][a])
    rows = rows + 1
  end
  check.equal(rows, math.min(10, #result.data.x))
  return page
end

check.test("the worst and the failed runs lead to their directories, also on resuming", function()
  local journal, problem = check.directory() .. "/runs.journal", problem_of(KEEPER)
  for _, budget in ipairs{30, 40} do
    local r = sample(problem, journal, budget)
    local page, failed = check_directories(r), 0
    for name in page:gmatch("<td>(failed%-[^<]+)</td><td>step 1 %(sh%)") do
      failed = failed + 1
      check.that(tonumber(check.read(page:match("left their files in ([^< ]+)") .. name .. "/a.dat")) < -0.5)
    end
    check.that(failed > 0 and failed == math.min(20, r.errors))
  end
  check.shell(("rm -r %s.runs/kept-*"):format(journal))
  holds(page_of(sample(problem, journal, 40)), " (since removed)")
end)

check.test("every question's report has the solver", function()
  local sized = problem_of(merge(KEEPER, {steps = {KEEPER.steps[1], {"true", "{{d}}"}, ADD}}),
    {design = {brink.range{"d", min = 0, max = 1}}})
  local moved = problem_of(KEEPER, {design = {brink.range{"m", min = -4, max = 0}},
    inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = "m", sd = 1}}})
  for _, case in ipairs{
    {brink.estimate, problem_of(KEEPER), {}}, {brink.quantile, problem_of(KEEPER), {p = 0.01}},
    {brink.curve, problem_of(KEEPER), {from = 1, to = 2}}, {brink.curve, sized, {over = "d"}},
    {brink.optimise, moved, {alpha = 0.01, cost = function(d) return -d.m end}},
    {brink.invert, sized, {alpha = 0.1}},
  } do
    local options = merge(case[3], {budget = 16, quiet = true, journal = check.directory() .. "/journal"})
    holds(check_directories(case[1](case[2], options)), "Step 1", "total time")
  end
end)

check.test("what is not there is not mentioned", function()
  local page = page_of(sample(problem_of{run = ADD}))
  holds(page, "Command</td><td>awk ")
  check.that(not page:find("director") and not page:find("SHA%-256"))
  check.that(not page_of(sample(brink.problems.composed1())):find("The solver"))
end)

check.done()
