-- brink's own time between two fine runs, with many coarse runs. A study makes fewer than 2000 itself, so
-- each pair is timed with that many as old runs, and then with the runs that a long study chooses.
-- Usage: brink run scripts/bench/coarse_time.lua [PAIR]
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local core = require "brink.core"

local OLD_RUNS, BUDGET = 2000, 50

local function measure(case, coarse)
  local times = {}
  local function timed(x)
    times[#times + 1] = core.wall_clock()
    return case.model(x)
  end
  local problem = brink.problem{inputs = case.inputs, event = case.event, model = timed, coarse = coarse}
  local start = core.wall_clock()
  local r = brink.estimate(problem, {budget = BUDGET, tolerance = 0, quiet = true})
  local waits = {}
  -- The history has a row for each choice, and the initial design's runs wait for none.
  for i = r.history[1].calls + 1, #times do waits[#waits + 1] = times[i] - times[i - 1] end
  table.sort(waits)
  print(("| %s | %d | %s | %s | %.2f | %.2f | %.2f |"):format(case.name, #case.inputs,
    coarse[1].data and OLD_RUNS .. " old" or r.coarse_calls[1], r.coarse[1].used and "yes" or "no",
    times[1] - start, waits[(#waits + 1) // 2], waits[#waits]))
end

print("| pair | inputs | coarse runs | used | s before the first run | median s between two | longest |\n"
  .. ("|---"):rep(7) .. "|")
for _, case in ipairs((require "calibration.fixed_pairs")) do
  if case.name == (arg[1] or case.name) then
    local cheap = brink.problem{inputs = case.inputs, event = case.event, model = case.coarse[1].model}
    measure(case, {{data = brink.sample({"sobol", spread = 2}, cheap, OLD_RUNS)}})
    measure(case, case.coarse)
  end
end
