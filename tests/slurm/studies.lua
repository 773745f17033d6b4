-- Studies through the Slurm cluster that ./run starts. Its arrays hold at most 5 tasks.
local check = require "check"
local simulator = dofile(check.source .. "/tests/core/evaluate/simulator.lua")

local function options(budget, executor)
  return ('{method = "monte_carlo", tolerance = 0, jobs = 5, budget = %d, executor = %s}'):format(
    budget, executor or '"slurm"')
end

local function await_starts(count)
  return simulator.await(("[ $(wc -l < started) -ge %d ]"):format(count))
end

local await_empty_queue = simulator.await('[ -z "$(squeue --noheader)" ]')
local wait_for_go = 'until [ -e "$3/go" ]; do sleep 0.1; done'

check.test("a study spans several arrays, with its resources, and one job cancelled", function()
  local site = simulator.site([[
    task=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
    squeue --noheader --job "$task" --format "%P %l %C" >> "$3/asked"
    if mkdir "$3/victim" 2>/dev/null; then scancel "$task"; sleep 600; fi]])
  local r = site:run(options(12, '{"slurm", partition = "p", time = "7", cores = 2}'))
  check.equal({r.calls, r.errors, site:started()}, {12, 1, 12})
  check.equal(site:shell("sort -u asked"), "p 7:00 2\n")
  check.contains(site:shell(check.brink .. " status study.journal"), "was cancelled in Slurm")
  local here = simulator.site()
  here:run(options(12, '"local"'))
  local known = table.concat(here:rows(), "\n")
  for _, row in ipairs(site:rows()) do check.contains(known, (row:gsub("NaN$", ""))) end
end)

check.test("jobs that finished while brink was dead are collected, not run again", function()
  local site = simulator.site(wait_for_go)
  site:shell(("%s & %s; kill -KILL $!; wait; touch go; %s"):format(site:command(options(7)),
    await_starts(5), await_empty_queue))
  check.equal({#site:rows(), site:started()}, {0, 5})
  local r = site:run(options(7))
  check.equal({r.calls, r.errors, site:started()}, {7, 0, 7})
end)

check.test("Ctrl-C cancels the jobs, and they are submitted again on resuming", function()
  local site = simulator.site(wait_for_go)
  check.contains(site:shell(("%s & %s; kill -INT $!; wait; %s; squeue --noheader; echo end"):format(
    site:command(options(3)), await_starts(3), await_empty_queue)), "interrupted\nend")
  site:shell("touch go")
  local r = site:run(options(3))
  check.equal({r.calls, r.errors, site:started()}, {3, 0, 6})
end)

check.test("a job that reaches Slurm's time limit gives no value", function()
  local site = simulator.site([[scontrol update "JobId=$SLURM_JOB_ID" EndTime=now; sleep 600]])
  check.contains(site:shell(site:command(options(1))), "reached Slurm's time limit")
end)

check.test("what sbatch refuses is reported", function()
  local site = simulator.site()
  check.contains(site:shell(site:command(options(1, '{"slurm", partition = "none"}'))),
    "invalid partition")
end)

-- Puts a script before one of Slurm's programs, which is then $real.
local function wrap(site, program, body)
  site:shell("mkdir -p bin")
  check.write(("%s/bin/%s"):format(site.directory, program),
    ("#!/bin/sh\nreal=%s\ncd %s\n%s\nexec $real \"$@\"\n")
    :format(check.shell("command -v " .. program):match("%S+"), site.directory, body))
  site:shell("chmod +x bin/*")
  return "PATH=$PWD/bin:$PATH "
end

check.test("the user's settings and allocation do not reach Slurm, and squeue is asked seldom", function()
  local site = simulator.site('srun true && sleep 13 || exit 1')
  local output = site:shell(wrap(site, "squeue", 'echo "$*" >>asked')
    .. wrap(site, "sbatch", 'echo "$*" >>sent')
    .. "SQUEUE_PARTITION=short SQUEUE_ACCOUNT=other SLURM_JOB_ID=999 SLURM_MEM_PER_CPU=99999 "
    .. site:command(options(2, '{"slurm", memory = "100M", tasks = 2, options = "--comment=\'a b\'"}')))
  check.contains(output, "calls = 2, reused = 0, errors = 0")
  local asked, sent = site:shell("cat asked"), site:shell("cat sent")
  check.that(asked:find("--user=", 1, true) and select(2, asked:gsub("\n", "")) <= 6, "%s", asked)
  check.that(sent:find("--ntasks 2 .*comment=a b /dev/stdin %S+%.list\n$"), "%s", sent)
end)

check.test("settings of scancel do not defeat Ctrl-C", function()
  local site = simulator.site(wait_for_go)
  check.contains(site:shell(("SCANCEL_PARTITION=short SCANCEL_INTERACTIVE=1 %s & %s; kill -INT $!; wait; %s; "
    .. "squeue --noheader; echo end"):format(site:command(options(2)), await_starts(2), await_empty_queue)),
    "interrupted\nend")
end)

check.test("a stall at submission is waited out, and nothing is submitted twice", function()
  local site = simulator.site()
  local stall =
    "echo >>sent; kill -STOP $SLURM_TEST_CONTROLLER; (sleep 15; kill -CONT $SLURM_TEST_CONTROLLER) &"
  local output = site:shell(wrap(site, "sbatch", "if mkdir once; then " .. stall .. " fi")
    .. site:command(options(3)))
  check.contains(output, "calls = 3, reused = 0, errors = 0")
  check.contains(output, "did not answer")
  check.equal(site:started(), 3)
end)

check.test("a limit on submitted jobs is met with smaller arrays", function()
  local site = simulator.site()
  local output =
    site:shell(wrap(site, "sbatch", 'case "$*" in *0-[34]%*) echo QOSMaxSubmitJobPerUserLimit >&2; '
    .. "exit 1; esac") .. site:command(options(5)))
  check.contains(output, "calls = 5, reused = 0, errors = 0")
end)

check.test("a requeued job starts again in a clean directory", function()
  local site = simulator.site([[[ ! -e dirt ] || exit 1; touch dirt
    if mkdir "$3/once" 2>/dev/null; then echo "$SLURM_JOB_ID" >"$3/id"
      scontrol requeue "$SLURM_JOB_ID"; sleep 600; fi]])
  -- Slurm would wait two minutes. A node refuses a job in the second in which it was stopped there.
  local hurry = simulator.await('[ "$(squeue --noheader --format %T)" = PENDING ]')
    .. '; sleep 2; scontrol update "JobId=$(cat id)" StartTime=now'
  check.contains(site:shell(("%s & %s; %s; wait"):format(site:command(options(1)),
    simulator.await("[ -s id ]"), hurry)),
    "calls = 1, reused = 0, errors = 0")
end)

check.test("a job that ends with no exit status is submitted again", function()
  local site = simulator.site('if mkdir "$3/once" 2>/dev/null; then kill -TERM "$SLURM_TASK_PID"; fi')
  local r = site:run(options(1))
  check.equal({r.calls, r.errors, site:started()}, {1, 0, 2})
end)

check.test("a job that cannot start says why", function()
  local site = simulator.site()
  check.contains(site:shell(site:command(options(1, '{"slurm", partition = "short", time = "9"}'))),
    "never start these jobs (PartitionTimeLimit)")
  check.contains(site:shell((
    "%s 2>said & %s; scontrol release $(squeue --noheader --format %%F); wait; cat said")
    :format(site:command(options(1, '{"slurm", options = "--hold"}')), simulator.await("grep -q Held said"))),
    "scontrol release starts it")
end)

check.test("a job that its partition has no nodes for starts once it has", function()
  local site = simulator.site()
  local output = site:shell(("scontrol update PartitionName=short MinNodes=2; %s 2>said & %s; "
    .. "scontrol update PartitionName=short MinNodes=0; wait; cat said"):format(
    site:command(options(1, '{"slurm", partition = "short", nodes = 1}')),
    simulator.await("grep -qs PartitionNodeLimit said")))
  check.contains(output, "waits in Slurm for the reason PartitionNodeLimit")
  check.contains(output, "calls = 1, reused = 0, errors = 0")
end)

check.test("a job that is requeued and held says so", function()
  local site = simulator.site('scontrol requeuehold "$SLURM_JOB_ID"; sleep 600')
  check.contains(site:shell(("%s 2>said & %s; kill -INT $!; wait; %s; cat said"):format(
    site:command(options(1)), simulator.await("grep -qs 'scontrol release' said"), await_empty_queue)),
    "scontrol release starts it")
end)

check.test("srun starts the tasks that --ntasks-per-node asks for", function()
  local site = simulator.site('srun echo >"$3/ranks"')
  site:run(options(1, '{"slurm", nodes = 1, options = "--ntasks-per-node=3"}'))
  check.equal(site:shell("wc -l <ranks"), "3\n")
end)

check.test("srun gives each task its cores", function()
  local site = simulator.site([[srun -n 1 --exact sh -c 'echo "$SLURM_CPUS_ON_NODE"' >"$3/cores"]])
  site:run(options(1, '{"slurm", tasks = 2, cores = 3}'))
  check.equal(site:shell("cat cores"), "3\n")
end)

check.test("a killed study's jobs are collected by a study with other settings", function()
  local site = simulator.site(wait_for_go)
  site:shell(("%s & %s; kill -KILL $!; wait; touch go"):format(
    site:command('{jobs = 3, budget = 5, executor = "slurm"}'),
    await_starts(3)))
  local r = site:run('{jobs = 2, budget = 14, tolerance = 0, executor = "slurm"}')
  check.equal({r.calls, site:started(), (site:shell("ls"))},
    {14, 14, "go\nstarted\nstudy.journal\nstudy.lua\nsum.sh\n"})
end)

check.test("steps, derived values and kept files work in jobs", function()
  local site = simulator.site()
  check.write(site.directory .. "/study.lua", [=[
    local brink = require "brink"
    local mesh = 'echo "$1" >mesh.tmp; echo "$SLURM_JOB_ID" >job.dat; mkdir "$2" 2>/dev/null && exit 3; true'
    brink.estimate(brink.problem{inputs = {brink.normal{"a", mean = 0, sd = 1}}, event = brink.at_least(1),
      model = brink.command{derived = {twice = function(x) return 2 * x.a end}, keep = {"*.dat"},
        steps = {{"sh", "-c", mesh, "sh", "{{twice}}", os.getenv("PWD") .. "/once"},
          {"cp", "mesh.tmp", "result.dat"}}, output = "result.dat"}}, load("return " .. arg[1])())]=])
  check.contains(site:shell(site:command(options(3))), "step 1 (sh)")
  local kept, rows = 0, site:rows()
  for _, row in ipairs(rows) do
    local a, value, directory = row:match("^([^,]+),([^,]+),(.+)$")
    local listing = site:shell("ls " .. check.quote(directory))
    if value == "NaN" then
      check.that(listing:find("mesh.tmp") and not listing:find("result.dat"), "%s", listing)
    else
      kept = kept + 1
      check.equal({tonumber(value), tonumber(check.read(directory .. "/result.dat"))}, {2 * a, 2 * a})
      check.equal(listing, "job.dat\nresult.dat\n")
      check.that(tonumber(check.read(directory .. "/job.dat")))
    end
  end
  check.equal({#rows, kept}, {3, 2})
end)

check.test("the plugin conforms", function()
  local output, status = check.shell(("%s check-plugin %s"):format(check.brink,
    check.quote(check.build .. "/brink-uninstalled/plugins/slurm.so")))
  check.that(status == 0, "%s", output)
end)

check.done()
