-- A method on problems of known probability: coverage, the share misled, and runs, by family.
-- Usage: brink run scripts/bench/calibration.lua SET[,SET...] [NAME=VALUE ...]
--   The sets are those of calibration/sets.lua: test, test_rough, tuning, tuning_rough, hard, standard,
--   real, many_inputs, engineering, histories and tuning_histories.
--   seeds=20 first=101 only=a,b skip=a,b each=true (a line for each study), gradient=dual,
--   subtotal=n (a row for the first n families together),
--   population=n (for echard), history=true (all of a problem's time steps as outputs),
--   and method, budget, verify or tolerance as in brink.estimate.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local runner = require "calibration.runner"

local given = runner.options{seeds = 20, first = 101}
local median, percent = runner.median, runner.percent

-- The sampled references are known to about this share.
local REFERENCE_ERROR = {hard = 0.01, many_inputs = 0.01, histories = 0.01, tuning_histories = 0.02,
  real = 0.03}

local function measure(task)
  local family, seed, slack = task.family, task.seed, REFERENCE_ERROR[task.set] or 0
  local case = family.case(seed)
  local problem = brink.problem{name = family.name, inputs = case.inputs,
    model = given.history and case.history or case.model,
    event = given.history and case.history_event or case.event,
    correlation = case.correlation, gradient = given.gradient}
  local start, truth = os.clock(), case.reference
  local r = brink.estimate(problem, {method = {given.method or "auto", population = given.population},
    budget = given.budget, seed = seed,
    verify = given.verify, tolerance = given.tolerance, on_error = case.on_error, quiet = true})
  local off = math.abs(r.p / truth - 1)
  return {
    line = ("%s, seed %d, %d inputs, P %.1e: %.3f (%.3f to %.3f) of it, %d runs, %s"):format(family.name,
      seed, #case.inputs, truth, r.p / truth, r.low / truth, r.high / truth, r.calls, r.stop),
    calls = r.calls, error = off, within10 = off <= 0.1, span = r.high / r.low,
    holds = r.low <= truth * (1 + slack) and r.high >= truth * (1 - slack),
    converged = r.converged, misled = r.converged and off > 0.2,
    between_runs = (os.clock() - start) / r.calls,
  }
end

local function print_row(name, studies)
  print(("| %s | %g | %.1f | %s | %.3g | %s | %s | %s | %.3f |"):format(name, median(studies, "calls"),
    100 * median(studies, "error"), percent(studies, "within10"), median(studies, "span"),
    percent(studies, "converged"), percent(studies, "holds"), percent(studies, "misled"),
    median(studies, "between_runs")))
end

runner.run(given, measure, {"runs", "error %", "within 10%", "high / low", "converged", "holds", "misled",
  "CPU s a run"}, print_row)
