-- A method on problems of known probability: coverage, the share misled, and runs, by family.
-- Usage: brink run scripts/bench/calibration.lua SET[,SET...] [NAME=VALUE ...]
--   The sets are those of calibration/sets.lua: test, test_rough, tuning, tuning_rough, hard, standard,
--   real, many_inputs, engineering, histories and tuning_histories.
--   seeds=20 first=101 only=a,b skip=a,b each=true (a line for each study), gradient=dual,
--   population=n (for echard), history=true (all of a problem's time steps as outputs),
--   and method, budget, verify or tolerance as in brink.estimate.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local sets = require "calibration.sets"
local workers = require "brink.base.workers"

local given = {seeds = 20, first = 101}
for i = 2, #arg do
  local name, value = arg[i]:match("^(%w+)=(.*)$")
  given[assert(name, "options are NAME=VALUE")] = tonumber(value) or value
end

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

local function median(studies, field)
  local values = {}
  for i, study in ipairs(studies) do values[i] = study[field] end
  table.sort(values)
  return (values[(#values + 1) // 2] + values[#values // 2 + 1]) / 2
end

local function percent(studies, field)
  local count = 0
  for _, study in ipairs(studies) do count = count + (study[field] and 1 or 0) end
  return ("%.3g"):format(100 * count / #studies)
end

local function print_row(name, studies)
  print(("| %s | %g | %.1f | %s | %.3g | %s | %s | %s | %.3f |"):format(name, median(studies, "calls"),
    100 * median(studies, "error"), percent(studies, "within10"), median(studies, "span"),
    percent(studies, "converged"), percent(studies, "holds"), percent(studies, "misled"),
    median(studies, "between_runs")))
end

local function listed(list, name)
  return list and (("," .. list .. ","):find("," .. name .. ",", 1, true) ~= nil)
end

local tasks = {}
for set in (arg[1] or ""):gmatch("[^,]+") do
  for _, family in ipairs(assert(sets[set], "there is no set " .. set)()) do
    if listed(given.only, family.name) ~= false and not listed(given.skip, family.name) then
      for seed = given.first, given.first + given.seeds - 1 do
        tasks[#tasks + 1] = {set = set, family = family, seed = seed}
      end
    end
  end
end
assert(tasks[1], "name a set that has some of the families")

local all = {}
for i, answer in ipairs((workers.map(tasks, measure, "studies"))) do
  all[i] = assert(answer.value, answer.error)
  if given.each then print(all[i].line .. (all[i].holds and "" or ", MISSED")) end
end
print("| family | runs | error % | within 10% | high / low | converged | holds | misled | CPU s a run |\n"
  .. ("|---"):rep(9) .. "|")
for first = 1, #all, given.seeds do
  print_row(tasks[first].family.name, table.move(all, first, first + given.seeds - 1, 1, {}))
end
print_row(("**all %d**"):format(#all), all)
