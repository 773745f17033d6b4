-- brink.compare: every method on every problem, at every budget, over the same seeds.
local arguments = require "brink.base.arguments"
local comparison = require "brink.compare.comparison"
local designs = require "brink.compare.designs"
local keys = require "brink.compare.keys"
local plans = require "brink.compare.plan"
local record = require "brink.compare.record"
local runs = require "brink.compare.runs"
local stores = require "brink.compare.store"
local stray = require "brink.base.stray"
local test_points = require "brink.compare.test_points"
local workers = require "brink.base.workers"

local module = {}

---@class brink.CompareOptions
---@field problems brink.Problem[]|brink.Suite|string a string names a suite
---@field methods (string|table)[] presets, classifiers and methods; a key gives one a name
---@field question string|table|nil such as {"quantile", p = 1e-4}; by default the problems decide
---@field references number|number[]|nil the true answers, one for each problem, in place of their own
---@field budgets integer[]? by default each method takes its own
---@field repeats integer? 10 by default
---@field seed integer? that of the first repeat; the others follow it
---@field sampler brink.Part? for the classifiers and methods that name none
---@field test_points integer? the runs of Q, for each problem, that accuracy is measured on
---@field workers integer? runs at a time; by default one on each core
---@field store string? a file that keeps each finished run, and serves it the next time
---@field quiet boolean?
---@field alpha number? an option of the question, as is `goal`
---@field goal string?
---@field tolerance number? goes to every run, as do the remaining fields
---@field verify integer?
---@field jobs integer?
---@field executor brink.Part?
---@field journal string|boolean|nil
---@field on_error string?

-- The largest budgets go first, so that no core is left with a long run at the end.
local function list_trials(plan)
  local trials = {}
  for b = #plan.budgets, 1, -1 do
    for k = 1, plan.repeats do
      for _, case in ipairs(plan.cases) do
        for _, entry in ipairs(plan.entries) do
          trials[#trials + 1] = {case = case, entry = entry, budget = plan.budgets[b] or nil,
                                 seed = plan.seed + k - 1}
        end
      end
    end
  end
  return trials
end

local function warn(format, ...)
  arguments.warn(format:format(...))
end

local function open_store(trials, plan)
  keys.take(trials, plan)
  local store = stores.open(plan.store)
  if store.damaged > 0 and not plan.quiet then
    warn("brink.compare: the store %s has %d damaged line%s, and any run lost there is made again",
         plan.store, store.damaged, store.damaged == 1 and "" or "s")
  end
  return store
end

local function find_stored(trials, plan, store)
  local tested = {}
  for _, trial in ipairs(trials) do
    local pair = ("%p %p"):format(trial.case, trial.entry)
    tested[pair] = tested[pair] or test_points.serve(trial.entry, trial.case, plan) and trial.case.test_points
      or 0
    trial.key = keys.of_run(trial, tested[pair])
    trial.stored = store.records[trial.key]
  end
end

-- A run that fails is not stored, since the cause may pass.
local function run_and_store(trial, plan, store)
  local answer = runs.run(trial, plan)
  if store and keys.command_files(trial.case.problem) ~= trial.case.command_files then
    answer.unstored = "the command's files changed during the comparison"
  elseif store then
    answer.unstored = store:put(trial.key, answer)
  end
  return answer
end

-- Gives each trial's {value, used} or {error}, and why the work was cut short if it was.
local function answer_all(trials, plan, store)
  local answers, places = {}, {}
  for i, trial in ipairs(trials) do
    answers[i], places[#places + 1] = trial.stored, not trial.stored and i or nil
  end
  local fault = store and places[1] and store:append("")
  if fault then arguments.fail("brink.compare: cannot write the store %s", fault) end
  designs.share(trials, plan)
  local made, stopped = workers.map(places, function(i) return run_and_store(trials[i], plan, store) end,
                                    "comparing", plan.workers)
  for k, answer in pairs(made) do
    answers[places[k]] = answer.value or answer
    fault = fault or answers[places[k]].unstored
  end
  if fault then warn("brink.compare: some runs were not stored: %s", fault) end
  for i, answer in pairs(answers) do
    if answer.value then
      answers[i] = {value = runs.judged(answer.value, trials[i].case.reference, plan.question),
                    used = answer.used}
    end
  end
  return answers, stopped
end

---Compares methods side by side. A run that fails is marked in its cell, and the others go on.
---@param options brink.CompareOptions
---@return brink.Comparison
function module.compare(options)
  local plan = plans.read(options)
  local trials = list_trials(plan)
  local store = plan.store and open_store(trials, plan)
  -- Quietly, or each worker would print what the runs' own warnings will say.
  for _, case in ipairs(plan.cases) do stray.collect(true, test_points.prepare, case, plan, store) end
  if store then find_stored(trials, plan, store) end
  local answers, stopped = answer_all(trials, plan, store)
  local made = comparison.new(plan, trials, answers)
  made._record = record.of(plan, trials, answers)
  if stopped then
    if next(answers) then warn("the comparison is unfinished; so far:\n%s", made) end
    arguments.fail("%s", stopped)
  end
  for _, cell in ipairs(plan.quiet and {} or made.cells) do
    if cell.failed > 0 then
      warn("brink.compare: some runs failed; the first, %s on %s: %s", cell.method, cell.problem,
           cell.message)
      break
    end
  end
  return made
end

return module
