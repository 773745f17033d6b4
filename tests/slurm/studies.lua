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

check.test("the plugin conforms", function()
  local output, status = check.shell(("%s check-plugin %s"):format(check.brink,
    check.quote(check.build .. "/brink-uninstalled/plugins/slurm.so")))
  check.that(status == 0, "%s", output)
end)

check.done()
