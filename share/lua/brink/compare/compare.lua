-- brink.compare: every method on every problem, at every budget, over the same seeds.
local arguments = require "brink.base.arguments"
local comparison = require "brink.compare.comparison"
local designs = require "brink.compare.designs"
local plans = require "brink.compare.plan"
local record = require "brink.compare.record"
local runs = require "brink.compare.runs"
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

---Compares methods side by side. A run that fails is marked in its cell, and the others go on.
---@param options brink.CompareOptions
---@return brink.Comparison
function module.compare(options)
  local plan = plans.read(options)
  local trials = list_trials(plan)
  -- Quietly, or each worker would print what the runs' own warnings will say.
  for _, case in ipairs(plan.cases) do stray.collect(true, test_points.prepare, case, plan) end
  designs.share(trials, plan)
  local answers, stopped = workers.map(trials, function(trial) return runs.run(trial, plan) end,
                                       "comparing", plan.workers)
  for i, answer in pairs(answers) do
    answers[i] = answer.value or answer
    if answer.value then runs.judge(answers[i].value, trials[i].case.reference, plan.question) end
  end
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
