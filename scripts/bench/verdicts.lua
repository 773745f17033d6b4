-- Verdicts against a target: how many are decided, in how many runs, and how many wrongly.
-- Usage: brink run scripts/bench/verdicts.lua SET[,SET...] [NAME=VALUE ...]
--   The sets are those of calibration.lua. target=far puts alpha at three times P and at a third of it,
--   in turn; target=near draws P / alpha from 0.7 to 1.4.
--   seeds=20 first=101 only=a,b each=true (a line for each study), and budget as in brink.estimate.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local maths = require "calibration.maths"
local sets = require "calibration.sets"
local statistics = require "brink.base.statistics"
local workers = require "brink.base.workers"

local given = {seeds = 20, first = 101, target = "far"}
for i = 2, #arg do
  local name, value = arg[i]:match("^(%w+)=(.*)$")
  given[assert(name, "options are NAME=VALUE")] = tonumber(value) or value
end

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
  local calls, counts = {}, {decided = 0, wrong = 0, holds = 0}
  for i, study in ipairs(studies) do
    calls[i] = study.calls
    for field, count in pairs(counts) do counts[field] = count + (study[field] and 100 / #studies or 0) end
  end
  print(("| %s | %g | %.3g | %.3g | %.3g |"):format(name, statistics.quantile(calls, 0.5), counts.decided,
    counts.wrong, counts.holds))
end

local tasks = {}
for set in (arg[1] or ""):gmatch("[^,]+") do
  for place, family in ipairs(assert(sets[set], "there is no set " .. set)()) do
    if not given.only or ("," .. given.only .. ","):find("," .. family.name .. ",", 1, true) then
      for seed = given.first, given.first + given.seeds - 1 do
        tasks[#tasks + 1] = {family = family, seed = seed, place = place}
      end
    end
  end
end
assert(tasks[1], "name a set that has some of the families")

local all = {}
for i, answer in ipairs((workers.map(tasks, measure, "studies"))) do
  all[i] = assert(answer.value, answer.error)
  if given.each then print(all[i].line) end
end
print("| family | runs | decided % | wrong % | interval holds % |\n" .. ("|---"):rep(5) .. "|")
for first = 1, #all, given.seeds do
  print_row(tasks[first].family.name, table.move(all, first, first + given.seeds - 1, 1, {}))
end
print_row(("**all %d**"):format(#all), all)
