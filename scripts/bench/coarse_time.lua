-- brink's own time between two fine runs, when a coarse model has 2000 runs. A study makes fewer than that
-- itself, so they are given as old runs.
-- Usage: brink run scripts/bench/coarse_time.lua [PAIR [COARSE RUNS]]
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local core = require "brink.core"

local COARSE_RUNS, BUDGET = tonumber(arg[2] or 2000), 36

local function measure(case)
  local times = {}
  local function timed(x)
    times[#times + 1] = core.wall_clock()
    return case.model(x)
  end
  local cheap = brink.problem{inputs = case.inputs, event = case.event, model = case.coarse[1].model}
  local runs = brink.sample({"sobol", spread = 2}, cheap, COARSE_RUNS)
  local start = core.wall_clock()
  local r = brink.estimate(cheap:with{model = timed, coarse = {{data = runs}}},
    {budget = BUDGET, tolerance = 0, quiet = true})
  local ending, waits = core.wall_clock() - times[#times], {}
  -- The history has a row for each choice, and the initial design's runs wait for none.
  for i = r.history[1].calls + 1, #times do waits[#waits + 1] = times[i] - times[i - 1] end
  table.sort(waits)
  print(("| %s | %d | %.2f | %.2f | %.2f | %.2f |"):format(case.name, #case.inputs, times[1] - start,
    waits[(#waits + 1) // 2], waits[#waits], ending))
end

print(("With %d coarse runs, in seconds of wall time:\n"):format(COARSE_RUNS))
print("| pair | inputs | before the first run | between two runs, median | longest | after the last |\n"
  .. ("|---"):rep(6) .. "|")
for _, case in ipairs((require "calibration.fixed_pairs")) do
  if case.name == arg[1] or not arg[1] and case.name ~= "unrelated" then measure(case) end
end
