-- The studies of a problem's coarse models: see core/study/coarse.h.
local arguments = require "brink.base.arguments"
local coarse_journal = require "brink.method.coarse_journal"
local coarse_problems = require "brink.problem.coarse"
local core = require "brink.core"
local first_run = require "brink.problem.first_run"
local methods = require "brink.method.methods"
local problems = require "brink.problem.problem"

local module = {}

-- The core decides how many coarse runs are made.
local BUDGET = 1000
-- A coarse model's own boundary is only a guide to the fine one.
local TOLERANCE = 0.3
-- Stands for a cost that no run has shown yet.
local ASSUMED_COST = 0.1

---@class brink.CoarseStudy
---@field problem brink.Problem
---@field study userdata
---@field options brink.RunOptions
---@field cost number
---@field measured boolean? whether the core is to take the cost from the runs' times
---@field surrogate brink.Surrogate? of a loaded one

local attached = setmetatable({}, {__mode = "k"}) -- keeps the coarse studies for as long as the fine one

local function is_measured(entry)
  return entry.model ~= nil and not entry.relative_cost
end

-- The fine model's first run has told how many values limit_state gives.
local function own_problem(opened, problem, k)
  local own = coarse_problems.problem(problem, k)
  local runs = own._unsettled and opened:data()
  if runs and runs.x[1] then
    problems.settle(own, runs.x[1], type(runs.value[1]) == "table" and runs.value[1] or {runs.value[1]})
  end
  return own
end

local function open_one(own, entry, options, plan, taken)
  local study = require "brink.method.study"
  local runs = entry.model and not plan.without_runs and options.budget ~= 0
  -- Under another fine budget a journal must not replay this study, but give it all its runs at once.
  local run = {budget = runs and BUDGET + (options.budget or 0) or 0,
    seed = options.seed, reach = options.reach, data = entry.data, on_error = "skip", quiet = true}
  if own._command then
    run.jobs, run.executor = options.jobs, type(options.executor) ~= "function" and options.executor or nil
  end
  local method = methods.resolve("auto", own, {budget = BUDGET})
  method.estimator = nil
  -- Only in an estimate is the problem's own event the one that the runs are for.
  if plan.question or plan.goal or own._handle:space().design > 0 then method.criterion = nil end
  run.tolerance = method.criterion and TOLERANCE
  local function open(journal)
    return study.open(own, method, arguments.merge(run, {journal = journal}), {question = plan.question})
  end
  local stem = entry.model and study.journal_path(own, options.journal)
  return {problem = own, study = stem and coarse_journal.open(stem, taken, open) or open(false),
    cost = entry.relative_cost or ASSUMED_COST, measured = is_measured(entry), options = run}
end

-- A run of each model at the medians tells the cost before any design is sized by it.
local function time_first_runs(opened, problem, options, list)
  for _, entry in ipairs(list) do
    if entry.measured and entry.options.budget > 0 and options.budget ~= 1 then
      local medians = problem._handle:to_working{first_run.medians(problem)}
      opened:evaluate(medians, true)
      entry.study:evaluate(medians, true)
    end
  end
end

---Links opened coarse studies to the fine one.
---@param opened userdata
---@param list brink.CoarseStudy[]
function module.link(opened, list)
  attached[opened] = list
  core.attach_coarse(opened, list)
end

---Opens a study for each coarse model, and links them to the fine one, if that is to give an answer.
---@param opened userdata
---@param problem brink.Problem
---@param method brink.Method
---@param options brink.RunOptions with the fine study's `budget`, and its journal's path if it has one
---@param plan table
function module.attach(opened, problem, method, options, plan)
  if not (problem.coarse and (method.classifier or method.estimator)) then return end
  local list = {}
  attached[opened] = list
  if not core.takes_coarse(opened) then return end
  local taken = {}
  for k, entry in ipairs(problem.coarse) do
    local made, found = pcall(open_one, own_problem(opened, problem, k), entry, options, plan, taken)
    if not made then arguments.fail("coarse model %d: %s", k, (tostring(found):gsub("^[^\n]-:%d+: ", ""))) end
    list[k] = found
  end
  time_first_runs(opened, problem, options, list)
  module.link(opened, list)
end

---@param opened userdata
---@return brink.CoarseStudy[] list empty unless coarse models are linked to the study
function module.studies(opened)
  return attached[opened] or {}
end

---Closes the coarse studies of a fine one.
---@param opened userdata
function module.close(opened)
  for _, entry in ipairs(module.studies(opened)) do entry.study:close() end
end

---@param entry brink.CoarseStudy
---@return brink.Surrogate? surrogate nil if too few runs gave a value
function module.surrogate(entry)
  return entry.surrogate or entry.study:outcome()._fitted > 0
    and require("brink.surrogate.surrogate").new(entry.study, entry.problem, entry.options) or nil
end

-- Those that the fine study gives too are about the problem, and not about this model.
local function pass_on_warnings(warnings, own, k)
  local given = {}
  for _, warning in ipairs(warnings) do given[warning] = true end
  for _, warning in ipairs(own) do
    warnings[#warnings + 1] = not given[warning] and ("coarse model %d: %s"):format(k, warning) or nil
  end
end

---What a result says of one coarse model.
---@class brink.CoarseOutcome
---@field calls integer runs charged to the budget
---@field reused integer runs taken from its journal
---@field errors integer runs that gave no value
---@field relative_cost number? as given or as measured; nil if it is only data
---@field used boolean whether the fine model's surrogate leans on it

---Adds `spent`, `coarse_calls`, `coarse`, and `_coarse`, which has each model's problem, study and surrogate.
---@param outcome table
---@param opened userdata
---@param problem brink.Problem
---@param budget integer
function module.account(outcome, opened, problem, budget)
  local list = attached[opened]
  outcome.spent = outcome.calls
  if not list then return end
  outcome.coarse_calls = {}
  for k in ipairs(problem.coarse) do outcome.coarse_calls[k] = 0 end
  if not list[1] then
    table.insert(outcome.warnings, "'coarse' has no effect: it needs a method with the classifier gp, "
      .. "and a model that gives no gradient")
    return
  end
  outcome.coarse, outcome._coarse = {}, {}
  local reused = 0
  for k, found in ipairs(core.coarse_outcome(opened)) do
    local entry = list[k]
    local own = require("brink.method.study").finish(entry.study, entry.problem, entry.options)
    pass_on_warnings(outcome.warnings, own.warnings, k)
    if found.cost >= 1 then
      table.insert(outcome.warnings, ("coarse model %d is no cheaper than the fine one, so it was not run "
        .. "further: a run took %.2g times as long"):format(k, found.cost))
    end
    outcome.coarse[k] = {calls = found.calls, reused = own.reused, errors = own.errors, used = found.used,
      relative_cost = entry.problem.model and found.cost}
    outcome._coarse[k] = arguments.merge(found, outcome.coarse[k],
      {problem = entry.problem, study = entry.study, surrogate = module.surrogate(entry),
       measured = entry.measured})
    outcome.coarse_calls[k] = found.calls
    outcome.spent = outcome.spent + found.cost * found.calls
    reused = reused + found.cost * math.min(own.reused, found.calls)
  end
  -- As with `calls`, a journal's runs are charged only as far as the budget goes.
  outcome.spent = math.max(outcome.spent - reused, math.min(outcome.spent, budget))
end

return module
