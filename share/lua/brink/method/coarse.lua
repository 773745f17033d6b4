-- The studies of a problem's coarse models: see core/study/coarse.h.
local coarse_problems = require "brink.problem.coarse"
local core = require "brink.core"
local methods = require "brink.method.methods"

local module = {}

-- The core decides how many coarse runs are made.
local BUDGET = 1000
-- A coarse model's own boundary is only a guide to the fine one.
local TOLERANCE = 0.3
-- That of a command whose cost is not given.
local ASSUMED_COST = 0.1

local attached = setmetatable({}, {__mode = "k"}) -- keeps the coarse studies for as long as the fine one

local function open_one(problem, k, options, plan)
  local study = require "brink.method.study"
  local entry, own = problem.coarse[k], coarse_problems.problem(problem, k)
  local run = {budget = (plan.without_runs or not entry.model) and 0 or BUDGET, tolerance = TOLERANCE,
    seed = options.seed, reach = options.reach, data = entry.data, on_error = "skip", quiet = true,
    journal = false, jobs = own._command and options.jobs or nil}
  local method = methods.resolve("auto", own, {budget = BUDGET})
  method.estimator = nil
  -- Only in an estimate is the problem's own event the one that the runs are for.
  if plan.question or plan.goal or own._handle:space().design > 0 then method.criterion = nil end
  return {problem = own, study = study.open(own, method, run), cost = entry.relative_cost or ASSUMED_COST,
    options = run}
end

---Opens a study for each coarse model, and links them to the fine one.
---@param opened userdata
---@param problem brink.Problem
---@param options brink.RunOptions
---@param plan table
---@param list table[] gets each {problem, study, cost}, for `close`
function module.attach(opened, problem, options, plan, list)
  attached[opened] = list
  if not core.takes_coarse(opened) then return end
  for k in ipairs(problem.coarse) do list[k] = open_one(problem, k, options, plan) end
  core.attach_coarse(opened, list)
end

---@param list table[]
function module.close(list)
  for _, entry in ipairs(list) do entry.study:close() end
end

---Adds `spent`, `coarse_calls` and `_coarse`, a list of {problem, study, surrogate, cost, calls, used}.
---@param outcome table
---@param opened userdata
function module.account(outcome, opened)
  local list = attached[opened]
  outcome.spent = outcome.calls
  if not list then return end
  outcome.coarse_calls = {}
  if not list[1] then
    table.insert(outcome.warnings, "'coarse' has no effect: it needs a method with the classifier gp, "
      .. "and a model that gives no gradient")
    return
  end
  outcome._coarse = core.coarse_outcome(opened)
  for k, found in ipairs(outcome._coarse) do
    local entry = list[k]
    found.problem, found.study = entry.problem, entry.study
    found.surrogate = entry.study:outcome()._fitted > 0
      and require("brink.surrogate.surrogate").new(entry.study, entry.problem, entry.options) or nil
    outcome.coarse_calls[k] = found.calls
    outcome.spent = outcome.spent + found.cost * found.calls
  end
end

return module
