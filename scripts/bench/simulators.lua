-- What brink adds to a run of an external program, and what jobs gain. Argument: the seeds.
local brink = require "brink"

local seeds = tonumber(arg[1]) or 3

local function shell(command)
  local pipe <close> = assert(io.popen(command))
  return pipe:read("l")
end

local scratch = shell("mktemp -d")
local template = assert(io.open(scratch .. "/deck.in", "w"))
template:write("{{a}}\n"):close()

local function timed(work)
  local began = tonumber(shell("date +%s.%N"))
  work()
  return tonumber(shell("date +%s.%N")) - began
end

local function seconds(run, budget, jobs)
  local problem = brink.problem{
    inputs = {brink.normal{"a", mean = 0, sd = 1}}, event = brink.at_most(0),
    model = brink.command{run = run, templates = {deck = scratch .. "/deck.in"}},
  }
  os.remove(scratch .. "/journal")
  return timed(function()
    assert(brink.estimate(problem, {method = "monte_carlo", budget = budget, tolerance = 0,
      jobs = jobs, journal = scratch .. "/journal", quiet = true}).calls == budget)
  end)
end

local RUNS = 500
local whole = seconds({"cat", "deck"}, RUNS, 1)
local bare = timed(function()
  shell(("cd '%s'; for i in $(seq %d); do cat deck.in > out; done"):format(scratch, RUNS))
end)
print(("a run with its template and journal: %.2f ms; in a shell loop: %.2f ms; overhead %.2f ms")
  :format(1e3 * whole / RUNS, 1e3 * bare / RUNS, 1e3 * (whole - bare) / RUNS))

local sleeper = {"sh", "-c", "sleep 0.2; cat deck"}
local one, eight = seconds(sleeper, 64, 1), seconds(sleeper, 64, 8)
print(("64 runs of 0.2 s: %.2f s with jobs = 1, %.2f s with jobs = 8; %.2f times as fast"):format(
  one, eight, one / eight))
shell(("rm -r '%s'"):format(scratch))

for _, name in ipairs{"four_branch_k6", "four_branch_k7"} do
  local calls = {[1] = 0, [4] = 0}
  for seed = 1, seeds do
    for jobs in pairs(calls) do
      calls[jobs] = calls[jobs] + brink.estimate(brink.problems[name](),
        {seed = seed, jobs = jobs, quiet = true}).calls / seeds
    end
  end
  print(("auto on %s, %d seeds: %.1f calls with jobs = 1, %.1f with jobs = 4; ratio %.2f"):format(
    name, seeds, calls[1], calls[4], calls[4] / calls[1]))
end
