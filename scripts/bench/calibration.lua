-- A method on problems of known probability: coverage, the share misled, and runs, by family.
-- Usage: brink run scripts/bench/calibration.lua SET [NAME=VALUE ...]
--   SET is test, tuning, hard, standard, engineering, histories or tuning_histories.
--   seeds=20 first=101 only=a,b skip=a,b each=true (a line for each study), gradient=dual,
--   population=n (for echard), history=true (all of a problem's time steps as outputs),
--   and method, budget, verify or tolerance as in brink.estimate.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local sets = require "calibration.sets"
local workers = require "brink.base.workers"

local set = assert(sets[arg[1]],
  "the set is test, tuning, hard, standard, engineering, histories or tuning_histories")()
local given = {seeds = 20, first = 101}
for i = 2, #arg do
  local name, value = arg[i]:match("^(%w+)=(.*)$")
  given[assert(name, "options are NAME=VALUE")] = tonumber(value) or value
end

-- The sampled references are known to about this share.
local REFERENCE_ERROR = ({hard = 0.01, histories = 0.01, tuning_histories = 0.02})[arg[1]] or 0

local function measure(family, seed)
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
    line = ("%s, seed %d, %d inputs, P %.1e: %.2f (%.2f to %.2f) of it, %d runs, %s"):format(family.name,
      seed, #case.inputs, truth, r.p / truth, r.low / truth, r.high / truth, r.calls, r.stop),
    calls = r.calls, error = off, within10 = off <= 0.1, within5 = off <= 0.05,
    holds = r.low <= truth * (1 + REFERENCE_ERROR) and r.high >= truth * (1 - REFERENCE_ERROR),
    converged = r.converged, misled = r.converged and off > 0.2,
    seconds = os.clock() - start, between_runs = (os.clock() - start) / r.calls,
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
  print(("| %s | %g | %.1f | %s | %s | %s | %s | %s | %.3f |"):format(name, median(studies, "calls"),
    100 * median(studies, "error"), percent(studies, "within10"), percent(studies, "within5"),
    percent(studies, "converged"), percent(studies, "holds"), percent(studies, "misled"),
    median(studies, "between_runs")))
  io.stdout:flush()
end

local function listed(list, name)
  return list and (("," .. list .. ","):find("," .. name .. ",", 1, true) ~= nil)
end

print("| family | runs | error % | within 10% | within 5% | converged | holds | misled | CPU s a run |\n"
  .. ("|---"):rep(9) .. "|")
local all, seeds = {}, {}
for i = 1, given.seeds do seeds[i] = given.first + i - 1 end
for _, family in ipairs(set) do
  if listed(given.only, family.name) ~= false and not listed(given.skip, family.name) then
    local studies = {}
    local answers = workers.map(seeds, function(seed) return measure(family, seed) end, "studies")
    for i, answer in ipairs(answers) do
      studies[i] = assert(answer.value, answer.error)
      all[#all + 1] = studies[i]
      if given.each then print(studies[i].line .. (studies[i].holds and "" or ", MISSED")) end
    end
    print_row(family.name, studies)
  end
end
print_row(("**all %d**"):format(#all), all)
