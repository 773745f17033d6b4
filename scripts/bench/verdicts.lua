-- Verdicts against a target: how many are decided, in how many runs, and how many wrongly.
-- Usage: brink run scripts/bench/verdicts.lua SET[,SET...] [NAME=VALUE ...]
--   The sets are those of calibration.lua. target=far puts alpha at three times P and at a third of it,
--   in turn; target=near draws P / alpha from 0.7 to 1.4.
--   seeds=20 first=101 only=a,b each=true (a line for each study), and budget as in brink.estimate.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local maths = require "calibration.maths"
local runner = require "calibration.runner"

local given = runner.options{seeds = 20, first = 101, target = "far"}

local function measure(task)
  local case = task.family.case(task.seed)
  math.randomseed(task.seed, task.place)
  local ratio = given.target == "near" and maths.log_between(0.7, 1.4) or task.seed % 2 == 0 and 3 or 1 / 3
  local truth = case.reference
  local r = brink.estimate(brink.problem{inputs = case.inputs, model = case.model, event = case.event,
    correlation = case.correlation}, {alpha = math.min(truth / ratio, (1 + truth) / 2), seed = task.seed,
    budget = given.budget, on_error = case.on_error, quiet = true})
  local wrong = r.verdict == (ratio > 1 and "safe" or "unsafe")
  return {calls = r.calls, decided = r.verdict ~= "undecided", wrong = wrong,
    holds = r.low <= truth and truth <= r.high,
    line = ("%s, seed %d, %d inputs, P / alpha %.2f: %s%s, %.3f (%.3f to %.3f) of P, %d runs, %s"):format(
      task.family.name, task.seed, #case.inputs, ratio, r.verdict, wrong and ", WRONG" or "", r.p / truth,
      r.low / truth, r.high / truth, r.calls, r.stop)}
end

local function print_row(name, studies)
  print(("| %s | %g | %s | %s | %s |"):format(name, runner.median(studies, "calls"),
    runner.percent(studies, "decided"), runner.percent(studies, "wrong"), runner.percent(studies, "holds")))
end

runner.run(given, measure, {"runs", "decided %", "wrong %", "interval holds %"}, print_row)
