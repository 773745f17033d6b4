-- The slurm executor against scripts that stand for Slurm's programs, on a clock that skips brink's
-- pauses. These are the cases that the real cluster of tests/slurm cannot show, or only in minutes.
local check = require "check"
local simulator = dofile(check.source .. "/tests/core/evaluate/simulator.lua")

local hurry = check.quote(check.directory() .. "/hurry.so")
check.equal({check.shell(("cc -D_GNU_SOURCE -shared -fPIC -o %s %s"):format(hurry,
  check.quote(check.source .. "/tests/plugins/executor/hurry.c")))}, {"", 0})

-- The queue holds one job. `start` runs it, and `show` prints its line of squeue.
local prelude = [[
#!/bin/bash
cd "$(dirname "$0")/.."
echo "$*" >>"${0##*/}.calls"
calls=$(wc -l <"${0##*/}.calls")
now=$(($(stat -c %s clock) / 1000))
skip() { truncate -s "+${1}000" clock; }
refuse() { echo "${0##*/}: error: $1" >&2; exit 1; }
accept() { cat >script; echo "${!#}" >manifest; echo "$*" | grep -o 'brink-[0-9a-f]\{16\} ' >name; }
start() { SLURM_ARRAY_TASK_ID=0 SLURM_CPUS_PER_TASK=1 bash script "$(cat manifest)"; }
show() { echo "$(cat name)0 $*"; }
]]

local usual = {
  sbatch = 'accept "$@"',
  squeue = "start; show COMPLETED None",
  scancel = "",
  scontrol = "echo 'MaxArraySize = 1001'",
}

---Runs a study of one run. `programs` holds shell code that comes before what each usually does.
---@return string output, table site
local function study(programs, executor)
  local site = simulator.site()
  site:shell("mkdir bin; touch clock sbatch.calls scancel.calls")
  for name, body in pairs(usual) do
    check.write(("%s/bin/%s"):format(site.directory, name),
      ("%s%s\n%s\n"):format(prelude, programs[name] or "", body))
  end
  local options = ('{method = "monte_carlo", tolerance = 0, budget = 1, executor = {"slurm", %s}}'):format(
    executor or "")
  return site:shell(("chmod +x bin/*; PATH=$PWD/bin:$PATH HURRY_CLOCK=$PWD/clock timeout -s KILL 60 "
    .. "env ASAN_OPTIONS=$ASAN_OPTIONS:verify_asan_link_order=0 LD_PRELOAD=%s %s"):format(hurry,
    site:command(options))), site
end

local function calls(site, program)
  return select(2, check.read(("%s/%s.calls"):format(site.directory, program)):gsub("\n", ""))
end

local function succeeds_once(output, site)
  check.contains(output, "calls = 1, reused = 0, errors = 0")
  check.equal(site:started(), 1)
end

local function waits_in(line)
  return study{squeue = ('[ "$calls" -gt 2 ] || { show %s; exit; }'):format(line)}
end

check.test("a reason for waiting that may pass is shown, and waited out", function()
  for _, reason in ipairs{"PartitionNodeLimit", "InvalidAccount", "InvalidQOS"} do
    local output, site = waits_in("PENDING " .. reason)
    succeeds_once(output, site)
    check.contains(output, "a job waits in Slurm for the reason " .. reason)
  end
  check.contains(waits_in("PENDING QOSMaxCpuPerJobLimit"), "can never start")
end)

check.test("every hold is shown with its remedy, and the usual states are not shown", function()
  for _, line in ipairs{"REQUEUE_HOLD None", "RESV_DEL_HOLD None", "SPECIAL_EXIT None",
    "PENDING launch failed requeued held"} do
    local output, site = waits_in(line)
    succeeds_once(output, site)
    check.contains(output, "scontrol release starts it")
  end
  check.contains(waits_in("SUSPENDED None"), "in the state SUSPENDED")
  for _, line in ipairs{"RUNNING None", "REQUEUED None", "PENDING Priority"} do
    check.that(not waits_in(line):find("waits in Slurm"), "%s is shown", line)
  end
end)

local RATE_LIMIT = "refuse 'Rate limit exceeded, please retry momentarily'"

check.test("a controller's rate limit and its full queue are waited out", function()
  for _, case in ipairs{{"scontrol", RATE_LIMIT}, {"sbatch", RATE_LIMIT}, {"squeue", RATE_LIMIT},
    {"sbatch", "refuse 'Batch job submission failed: Unable to create job record, try again'"}} do
    local output, site = study{[case[1]] = '[ "$now" -gt 30 ] || ' .. case[2]}
    succeeds_once(output, site)
    check.contains(output, "controller is busy")
  end
end)

check.test("a rate limit does not defeat Ctrl-C", function()
  local output, site = study{squeue = "kill -INT $PPID; show PENDING Priority; exit",
    scancel = ('[ "$calls" -gt 2 ] || %s; echo cancelled >state'):format(RATE_LIMIT)}
  check.contains(output, "interrupted")
  check.equal(site:shell("cat state"), "cancelled\n")
end)

-- NFS may go on saying for 60 s (acdirmax) that a file which was looked for is not there.
local late_exit_file = [[
  exit_file=$(tr -d '\0' <"$(cat manifest)")/brink.exit
  [ -e ended ] || { start; mv "$exit_file" hidden; echo "$now" >ended; }
  [ "$now" -lt $(($(cat ended) + 55)) ] || mv hidden "$exit_file"
]]

check.test("a job that has left the queue has a minute for its exit file to show", function()
  succeeds_once(study{squeue = late_exit_file .. "exit"})
end)

check.test("that minute starts anew if the job was only missing from the queue for a moment", function()
  succeeds_once(study{squeue = '[ "$calls" -gt 1 ] || exit 0; [ "$now" -gt 100 ] || { show RUNNING; exit; }\n'
    .. late_exit_file .. "show COMPLETED None; exit"})
end)

check.test("a job that has left the queue and never writes an exit file gives no value", function()
  check.contains(study{squeue = "exit"}, "was cancelled in Slurm before it started")
end)

check.test("sbatch is left to finish its own retries", function()
  local output, site = study{sbatch = '[ "$calls" -gt 1 ] || { skip 280; sleep 0.5; }',
    squeue = "[ -e name ] || exit 0"}
  succeeds_once(output, site)
  check.equal(calls(site, "sbatch"), 1)
end)

local hang = "while sleep 0.05; do skip 20; done"

check.test("an sbatch that hangs is reported, ended and tried again", function()
  local output, site = study{sbatch = ('[ "$calls" -gt 1 ] || %s'):format(hang),
    squeue = "[ -e name ] || exit 0"}
  succeeds_once(output, site)
  check.contains(output, "sbatch is slow")
end)

check.test("Ctrl-C does not wait for sbatch's retries, and cancels what it may have submitted", function()
  local output, site = study{sbatch = "kill -INT $PPID; sleep 0.2; skip 20; sleep 1; skip 20; sleep 600"}
  check.contains(output, "interrupted")
  check.that(#check.read(site.directory .. "/clock") < 60e3 and calls(site, "scancel") == 1)
end)

check.test("scontrol is not asked about all clusters", function()
  for _, clusters in ipairs{"all", "ALL", "a,b"} do
    local output, site = study({scontrol = "refuse 'Only one cluster can be used at a time with scontrol'",
      squeue = "echo 'CLUSTER: a'; echo; echo 'CLUSTER: b'"}, ("clusters = %q"):format(clusters))
    succeeds_once(output, site)
    check.contains(site:shell("cat sbatch.calls"), "--clusters " .. clusters)
  end
end)

check.test("options that would hide the jobs are refused in every spelling that sbatch takes", function()
  for words, name in pairs{["--cluster=b"] = "clusters", ["--cluster b"] = "clusters", ["-HMb"] = "clusters",
    ["--hold --job=x"] = "job-name", ["-vJ x"] = "job-name", ["--ar=1-2"] = "array", ["-QW"] = "wait",
    ["--wr=true"] = "wrap", ["--test"] = "test-only"} do
    local output, site = study({}, ("options = %q"):format(words))
    check.contains(output, "`options` cannot hold --" .. name)
    check.equal(calls(site, "sbatch"), 0)
  end
  succeeds_once(study({}, 'options = "--cluster-constraint=x --wait-all-nodes=1 -Aa -pMain -HCJ"'))
end)

check.test("--ntasks overrides none of the user's options", function()
  for executor, wanted in pairs{[""] = "1", ["nodes = 3"] = "3", ["tasks = 4, nodes = 2"] = "4",
    ['nodes = 2, options = "--ntasks-per-node=8"'] = "none", ['options = "--tasks-per-node 8"'] = "none",
    ['options = "-G 2 --ntasks-per-gpu=2"'] = "none", ['tasks = 1, options = "--ntasks-per-node=8"'] = "1",
    ['options = "-N 2"'] = "2", ['options = "--nodes=3-4"'] = "3"} do
    local _, site = study({}, executor)
    check.equal({executor, site:shell("cat sbatch.calls"):match("%-%-ntasks (%d+)") or "none"},
      {executor, wanted})
  end
end)

check.done()
