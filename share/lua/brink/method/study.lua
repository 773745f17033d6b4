-- From a problem, a method and the run options to a study of the core.
local arguments = require "brink.base.arguments"
local coarse = require "brink.method.coarse"
local core = require "brink.core"
local data = require "brink.problem.data"
local first_run = require "brink.problem.first_run"
local field = require "brink.problem.inputs.field"
local fingerprint = require "brink.problem.fingerprint"
local labels = require "brink.problem.labels"
local methods = require "brink.method.methods"
local parts = require "brink.method.parts"
local pool = require "brink.method.pool"

local study = {}

---@class brink.RunOptions
---@field method string|brink.Method|nil
---@field budget integer? a hard cap on the runs of Q, finite differences included
---@field seed integer?
---@field tolerance number?
---@field verify integer? runs of the budget that check the surrogate
---@field reach number? the most standard deviations from its median at which any input is run
---@field data brink.Data? old runs, which cost nothing
---@field jobs integer? runs at a time
---@field executor brink.Part|function|nil a function is the calling program's, for its own models
---@field journal string|boolean|nil
---@field on_error "stop"|"skip"|"fail"|"safe"|nil
---@field quiet boolean? keeps warnings off standard error
study.option_types = {
  method = "string|table", budget = "count", seed = "count", tolerance = "real", verify = "count",
  data = "table", jobs = "count", executor = "string|table|function", journal = "string|boolean",
  reach = "real", on_error = "string", quiet = "boolean",
}

---The run options of the other questions, which have no `verify`.
study.unverified_option_types = arguments.merge(study.option_types)
study.unverified_option_types.verify = nil

study.DEFAULT_SEED, study.DEFAULT_BUDGET = 1, core.DEFAULT_BUDGET

local MAX_JOBS = 10000
local policies = {stop = true, skip = true, fail = true, safe = true}

local function check_values(options)
  if options.on_error and not policies[options.on_error] then
    arguments.unknown("on_error policy", options.on_error, policies)
  end
  if options.jobs and (options.jobs < 1 or options.jobs > MAX_JOBS) then
    arguments.fail("'jobs' must be between 1 and %d", MAX_JOBS)
  end
  if options.reach and options.reach < 1 then
    arguments.fail("'reach' is in standard deviations, and must be at least 1")
  end
  if options.tolerance and options.tolerance < 0 then
    arguments.fail("'tolerance' cannot be negative")
  end
end

---@class brink.StudyRecord
---@field pool userdata? its executor's, which must last as long as the study
---@field identity brink.Identity? that of its command
---@field journalled boolean
---@field doubt string? why its journal may miss a change to the model

---@type table<userdata, brink.StudyRecord>
local records = setmetatable({}, {__mode = "k"})
local told = setmetatable({}, {__mode = "k"}) -- the models whose `doubt` has been a warning
local isolated = false

---Until the result is closed, studies see only the runs that they ask for, as a comparison needs.
---@return table
function study.isolate()
  local before = isolated
  isolated = true
  return setmetatable({}, {__close = function() isolated = before end})
end

---The metatable of an `executor` that opens the study itself, as brink.suggest's does.
---@class brink.Opener
---@field open fun(problem: brink.Problem, method: brink.Method, options: table, plan: table): userdata
study.Opener = {}

---@param problem brink.Problem
---@param journal string|boolean|nil the option
---@return string?
function study.journal_path(problem, journal)
  if journal == false or journal == nil and not problem._command then return nil end
  if type(journal) == "string" then return journal end
  local default = problem._command and problem.model._journal
  if type(default) == "function" then return default(problem) end
  return default or arguments.fail("'journal' must be a path, unless the model is a command")
end

-- For brink status and brink export.
local function describe(opened, problem)
  opened:note("event", labels.event(problem))
  opened:note("columns", labels.columns(problem))
  if problem._command and problem.model._keeps then opened:note("keep", "") end
end

---Makes a study, which the caller closes: `local opened <close> = study.open(...)`.
---@param problem brink.Problem
---@param method brink.Method resolved; {} for a study that only runs Q
---@param options brink.RunOptions checked against study.option_types
---@param plan table? more members of the core's plan, such as goal and alpha
---@return userdata
function study.open(problem, method, options, plan)
  plan = plan or {}
  if getmetatable(options.executor) == study.Opener then
    return options.executor.open(problem, method, options, plan)
  end
  check_values(options)
  if problem._means and (method.sampler or method.classifier) then
    arguments.fail("an input's mean is a design variable, which only brink.optimise and brink.curve allow")
  end
  local workers, jobs = pool.of(problem, options)
  local budget = options.budget or not problem.model and options.data and 0
    or method.classifier and study.DEFAULT_BUDGET or nil
  local makes_runs = budget ~= 0 and not plan.without_runs
  if makes_runs and not problem.model then
    arguments.fail("the problem has no 'model': add one, or give runs as 'data' and budget = 0")
  end
  local journal = problem.model and study.journal_path(problem, options.journal)
  local model = problem.model and (journal or problem.version) and fingerprint.take(problem) or {}
  local begins = problem._unsettled or problem._probed and method.classifier
  if problem._unsettled then
    first_run.settle(problem, options, {journal = journal, adaptive = method.criterion ~= nil})
  end
  if model.text then problem._handle:set_fingerprint(model.text) end
  local opened
  local function on_close()
    coarse.close(opened)
    if model.forgive then model.forgive() end
  end
  opened = core.study(problem._handle, arguments.merge(methods.texts(method), {
    start = method.start, budget = budget, seed = options.seed or study.DEFAULT_SEED,
    tolerance = options.tolerance, verify = options.verify,
    jobs = jobs and math.min(jobs, MAX_JOBS), pool = workers,
    reach = options.reach, quiet = options.quiet, on_error = options.on_error, journal = journal,
    executor = problem._command and parts.text("executor", options.executor or "local") or nil,
    old = options.data and data.for_core(options.data, problem),
    reached = model.reached, by_name = model.by_name, holds_own_code = model.holds_own_code,
    isolated = isolated, question = isolated and "in a comparison" or nil,
  }, plan), on_close)
  local identity = problem._command and problem.model._identity() or nil
  records[opened] = {pool = workers, identity = identity, journalled = journal ~= nil,
    doubt = journal and (model.doubt or identity and identity.doubt)}
  if journal then describe(opened, problem) end
  local begun, fault = pcall(function()
    if begins and makes_runs and not options.data then first_run.begin(opened, problem, options) end
    coarse.attach(opened, problem, method, arguments.merge(options, {journal = journal, budget = budget}),
      plan)
  end)
  if not begun then
    opened:close()
    error(fault, 0)
  end
  return opened
end

---The command that a study ran, with its files as they were then.
---@param opened userdata
---@return brink.Identity? identity nil for any other model
function study.identity(opened)
  return records[opened].identity
end

---Sends a warning to standard error, unless the options say `quiet`.
---@param problem brink.Problem
---@param options brink.RunOptions
---@param warning string
function study.warn(problem, options, warning)
  if not options.quiet then arguments.warn(problem.name, ": ", warning) end
end

---Gives what a study has found, and sends its warnings to standard error.
---@param opened userdata
---@param problem brink.Problem
---@param options brink.RunOptions
---@return table outcome
function study.finish(opened, problem, options)
  local outcome = opened:outcome()
  coarse.account(outcome, opened, problem, options.budget or study.DEFAULT_BUDGET)
  local doubt = records[opened].doubt
  if doubt and not told[problem.model] then
    told[problem.model] = true
    table.insert(outcome.warnings, ("the model %s, so the journal may miss a change to it. Give the problem "
      .. "a `version`, and change that whenever the model changes"):format(doubt))
  end
  outcome.warnings[#outcome.warnings + 1] = select(2, field.remainder(problem))
  for _, warning in ipairs(outcome.warnings) do
    if not outcome._shown[warning] then study.warn(problem, options, warning) end
  end
  return outcome
end

---Leaves a result's answer in the journal, for brink status.
---@generic T
---@param opened userdata
---@param result T its method `_line` gives the answer and its interval
---@return T
function study.conclude(opened, result)
  if records[opened].journalled then opened:note("answer", result:_line()) end
  return result
end

---The study's runs, which remember their problem.
---@param opened userdata
---@param problem brink.Problem
---@return brink.Data
function study.data(opened, problem)
  return data.attach(opened:data(), problem)
end

return study
