-- What a coarse model saves, and whether it misleads, on pairs whose fine model's P is known.
-- Usage: brink run scripts/bench/fidelities.lua SET[,SET...] [NAME=VALUE ...]
--   The sets are pairs, tuning_pairs and test_pairs, of calibration/sets.lua.
--   seeds=20 first=101 only=a,b skip=a,b each=true (a line for each study), budget and tolerance,
--   alone=true (also study the fine model alone), and cache=DIR (the same, keeping those studies in
--   an existing directory, which must be emptied when the method changes).
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local runner = require "calibration.runner"
local workers = require "brink.base.workers"

local given = runner.options{seeds = 20, first = 101}
local median, percent = runner.median, runner.percent
local with_alone = given.alone or given.cache

-- The sampled references are known to about this share.
local REFERENCE_ERROR = {pairs = 0.01}

local function study(task, case, coarse)
  local problem = brink.problem{name = task.family.name, inputs = case.inputs, model = case.model,
    event = case.event, coarse = coarse}
  local r = brink.estimate(problem, {seed = task.seed, budget = given.budget, tolerance = given.tolerance,
    on_error = case.on_error, quiet = true})
  local truth, slack = case.reference, REFERENCE_ERROR[task.set] or 0
  return {
    line = ("%s, seed %d, %d inputs, P %.1e: %.3f (%.3f to %.3f) of it, %d fine runs, %s"):format(
      task.family.name, task.seed, #case.inputs, truth, r.p / truth, r.low / truth, r.high / truth, r.calls,
      r.stop),
    calls = r.calls, spent = coarse and r.spent, coarse_calls = coarse and r.coarse_calls[1],
    holds = r.low <= truth * (1 + slack) and r.high >= truth * (1 - slack),
    converged = r.converged, misled = r.converged and math.abs(r.p / truth - 1) > 0.2,
  }
end

local function study_alone(task, case)
  if not given.cache then return study(task, case) end
  local path = ("%s/%s-%s-%d-%s-%s"):format(given.cache, task.set, task.family.name, task.seed,
    given.budget or "default", given.tolerance or "default")
  local kept <close> = io.open(path)
  if kept then return workers.unpack(kept:read("a")) end
  local alone = study(task, case)
  assert(io.open(path .. ".new", "w")):write(workers.pack(alone)):close()
  assert(os.rename(path .. ".new", path))
  return alone
end

local function measure(task)
  local case, start = task.family.case(task.seed), os.clock()
  local pair = study(task, case, case.coarse)
  pair.seconds = os.clock() - start
  pair.line = ("%s, %d coarse runs at %.2g, spent %.1f"):format(pair.line, pair.coarse_calls,
    case.coarse[1].relative_cost, pair.spent)
  if with_alone then
    local alone = study_alone(task, case)
    pair.alone, pair.alone_holds, pair.alone_misled = alone.calls, alone.holds, alone.misled
    pair.line = ("%s, alone %d"):format(pair.line, alone.calls)
  end
  return pair
end

-- The geometric mean of what was spent, over the runs of the fine model alone.
local function ratio(studies)
  local sum = 0
  for _, pair in ipairs(studies) do sum = sum + math.log(pair.spent / pair.alone) end
  return math.exp(sum / #studies)
end

local function print_row(name, studies)
  local alone = with_alone and (" %g | %.2f | %s | %s |"):format(median(studies, "alone"), ratio(studies),
    percent(studies, "alone_holds"), percent(studies, "alone_misled"))
  print(("| %s | %g | %g | %.1f | %s | %s | %s | %.1f |%s"):format(name, median(studies, "calls"),
    median(studies, "coarse_calls"), median(studies, "spent"), percent(studies, "converged"),
    percent(studies, "holds"), percent(studies, "misled"), median(studies, "seconds"), alone or ""))
end

local columns = {"fine runs", "coarse runs", "spent", "converged", "holds", "misled", "CPU s"}
if with_alone then
  table.move({"runs alone", "ratio", "holds alone", "misled alone"}, 1, 4, #columns + 1, columns)
end
runner.run(given, measure, columns, print_row)
