-- How much the Slurm controller's saved state grows for each run of a study.
--   SLURM_TEST_ARRAY=1001 SLURM_TEST_SCRIPT=scripts/bench/slurm_state.lua tests/slurm/run
local brink = require "brink"

local RUNS = 1000
local state = os.getenv("SLURM_CONF"):gsub("slurm.conf$", "state")

local function kilobytes()
  local saved <close> = io.popen("sleep 6; cat " .. state .. "/job_state 2>/dev/null | wc -c")
  for line in io.lines(("/proc/%s/status"):format(os.getenv("SLURM_TEST_CONTROLLER"))) do
    if line:find("^VmRSS") then return saved:read("n") / 1000, tonumber(line:match("%d+")) end
  end
end

local saved, memory = kilobytes()
brink.estimate(brink.problem{inputs = {brink.normal{"a", mean = 0, sd = 1}}, event = brink.at_least(0),
  model = brink.command{run = {"echo", "{{a}}"}}},
  {method = "monte_carlo", budget = RUNS, tolerance = 0, jobs = 16, executor = "slurm", journal = false,
    quiet = true})
local saved_after, memory_after = kilobytes()
print(("for each of %d runs: %.2f kB of saved state, and %.2f kB of memory"):format(RUNS,
  (saved_after - saved) / RUNS, (memory_after - memory) / RUNS))
