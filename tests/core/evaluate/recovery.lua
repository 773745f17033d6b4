-- Studies that are killed, interrupted or short of disk. An argument sets the number of kills.
local check = require "check"
local simulator = dofile(check.source .. "/tests/core/evaluate/simulator.lua")

local kills = tonumber(arg[1]) or 5
math.randomseed(1)

local function sample(budget, jobs)
  return ('{method = "monte_carlo", tolerance = 0, budget = %d, jobs = %d}'):format(budget, jobs)
end

local function await_starts(count)
  return simulator.await(("[ $(wc -l < started) -ge %d ]"):format(count))
end

local function await_no_process(site)
  check.shell(simulator.await(('[ -z "$(find /proc/[0-9]*/cwd -maxdepth 0 -lname %s)" ]'):format(
    check.quote(site.directory .. "/*"))))
  check.equal(site:processes(), "")
end

-- Kills the study at a random moment after so many more runs have started.
local function kill_once(site, options, starts, budget)
  local wait = await_starts(math.min(site:started() + starts, budget))
  site:shell(("%s & %s; sleep %.4f; kill -KILL $!; wait"):format(site:command(options),
    wait, 0.04 * math.random()))
  await_no_process(site)
end

local budget = 12 + 3 * kills
for name, plan in pairs{
  ["a sample"] = {sample(budget, 1), 1}, ["four jobs"] = {sample(4 * budget, 4), 4},
  ["an adaptive design"] = {("{tolerance = 0, budget = %d}"):format(budget), 1},
} do
  check.test(("SIGKILL at %d random moments of %s loses no run"):format(kills, name), function()
    local options, jobs = table.unpack(plan)
    local site = simulator.site(([[sleep 0.02 # and the last run waits, so that no kill is too late
      [ -e "$3/go" ] || [ $(sort -u "$3/started" | wc -l) -lt %d ] || sleep 600]]):format(
      jobs * budget))
    local kept, repeated = {}, 0
    for kill = 1, kills do -- one start more than the jobs means that a run has finished
      kill_once(site, options, kill == 2 and jobs + 1 or math.random(0, jobs + 1), jobs * budget)
      local rows = site:rows()
      check.equal(table.move(rows, 1, #kept, 1, {}), kept)
      check.that(site:started() - #rows <= repeated + jobs, "more than those in flight were lost")
      kept, repeated = rows, site:started() - #rows
    end
    site:shell("touch go")
    local resumed, unbroken = site:run(options), simulator.site():run(options)
    check.that(#kept > 0, "every kill came before the first run")
    -- Of those in flight at the last kill, any that had finished are collected and not repeated.
    local collected = unbroken.calls + repeated - site:started()
    check.that(collected >= 0 and collected <= jobs, "%d runs were collected", collected)
    check.that(resumed.reused >= #kept and resumed.reused <= #kept + collected, "a run was not reused")
    resumed.reused = 0
    check.equal(resumed, unbroken)
    check.equal(site:shell("ls -d study.journal*"), "study.journal\n")
  end)
end

local hang_after_five =
  '[ -e "$3/go" ] || [ $(wc -l < "$3/started") -le 5 ] || { sleep 600 & wait; }'

check.test("during a run, status works and a second study is refused; Ctrl-C ends it", function()
  local site = simulator.site(hang_after_five)
  local output = site:shell(([[%s > log 2>&1 & %s; echo "process $! on"
    %s status study.journal; %s; kill -INT $!; wait $!; echo "exit $?"; cat log]]):format(
    site:command(sample(9, 1)), await_starts(6), check.brink, site:command("{}")))
  local process = output:match("process %d+ on")
  for _, part in ipairs{"running, as " .. process, "5 with a value", "in use by another process ("
    .. process, "exit 1", "interrupted", "holds 5 finished runs. Run the script again"} do
    check.contains(output, part)
  end
  check.equal(site:processes(), "")
  check.contains(site:shell("touch go; " .. check.brink .. " status study.journal"), "idle")
  check.equal({site:run(sample(9, 1)).reused, site:started()}, {5, 10})
end)

check.test("a killed study takes its simulators with it", function()
  local site = simulator.site(hang_after_five)
  site:shell(("%s & %s; kill -KILL $!"):format(site:command(sample(9, 3)), await_starts(6)))
  await_no_process(site)
end)

check.test("a journal that cannot grow gives a clear error, and loses nothing", function()
  local site = simulator.site()
  site:run(sample(3, 1))
  local output, status = site:shell(("ulimit -f %d; %s"):format(
    #check.read(site.journal) // 512, site:command(sample(80, 1))))
  local rows = #site:rows()
  check.contains(output, "cannot write the journal")
  check.contains(output, "disk or your quota is full")
  check.contains(output, "The journal lacks the run at a = ")
  check.equal({status, rows > 3, site:started()}, {1, true, rows + 1})
  check.contains(site:shell("cat study.journal.runs/unrecorded-*/brink.stdout"), "sum = ")
  check.equal(site:run(sample(80, 1)).reused, rows)
end)

check.test("a result stays if there is no room left after its run", function()
  -- A link to a full device stands where brink tries the disk.
  local site = simulator.site('[ $(wc -l < "$3/started") -ne 3 ] || ln -s /dev/full brink.room')
  local output, status = site:shell(site:command(sample(6, 1)))
  check.contains(output, "Is the disk or your quota full")
  check.contains(check.read(output:match("has just finished are in (%S+)%.") .. "/brink.stdout"), "sum = ")
  check.equal({status, #site:rows()}, {1, 2})
end)

check.test("if the journal's folder is deleted, its runs are rescued", function()
  local site = simulator.site('[ $(wc -l < "$3/started") -ne 6 ] || rm -r "$3/results"')
  local output = site:shell("mkdir results; " .. site:command('{journal = "results/a.journal", budget = 20}'))
  check.contains(output, "has been deleted or moved")
  check.contains(output, "5 finished runs are saved in")
  check.that(not output:find("resume"), "%s", output)
  check.equal(site:shell("cat brink-rescued-*.csv | wc -l"), "6\n")
end)

check.test("a run that was recorded just before a kill leaves no directory", function()
  local site = simulator.site('[ -e "$3/saved" ] || { mkdir "$3/saved"; cp -r "$PWD" "$3/saved"; }')
  site:run(sample(3, 1))
  site:shell("touch $(echo saved/*)/brink.done; mv saved study.journal.runs; mkdir saved")
  check.equal({site:run(sample(3, 1)).reused, (site:shell("ls -d study.journal*"))}, {3, "study.journal\n"})
end)

check.test("a truncated journal is refused and left alone, and its first runs export", function()
  local site = simulator.site()
  site:run(sample(150, 2))
  local whole, rows = check.read(site.journal), "\n" .. table.concat(site:rows(), "\n") .. "\n"
  for _, size in ipairs{1, 100, 1000, 4096, #whole // 2, #whole - 4096, #whole - 700, #whole - 1} do
    check.write(site.journal, whole:sub(1, size))
    local output, status = site:shell(site:command(sample(150, 2)))
    check.contains(output, "damaged")
    check.equal({status, check.read(site.journal) == whole:sub(1, size)}, {1, true})
    local saved = site:rows()
    for _, row in ipairs(saved) do check.contains(rows, "\n" .. row .. "\n") end
    check.that(#saved >= 50 or size < #whole - 4096, "only %d rows of %d bytes", #saved, size)
  end
  check.equal(site:started(), 150)
end)

check.test("a journal with random bytes changed is read or refused, and never crashes", function()
  local site = simulator.site()
  site:run(sample(3, 1))
  local whole = check.read(site.journal)
  for _ = 1, 2 * kills do
    local text = whole
    for _ = 1, 4 do -- the ends of pages hold the rows, and their starts the pointers
      local at = (4096 * math.random(#whole // 4096) + math.random(-200, 30)) % #whole
      text = text:sub(1, at) .. string.char(math.random(0, 255)) .. text:sub(at + 2)
    end
    check.write(site.journal, text)
    for _, command in ipairs{check.brink .. " status study.journal",
      check.brink .. " export study.journal", site:command(sample(3, 1))} do
      local output, status = site:shell(command)
      check.that(status == 0 or status == 1 and output:find("brink: .*journal"), "%s", output)
    end
  end
end)

check.done()
