-- The options of brink.compare, checked before Q runs once.
local arguments = require "brink.base.arguments"
local coarse = require "brink.problem.coarse"
local core = require "brink.core"
local entries = require "brink.compare.entries"
local methods = require "brink.method.methods"
local parts = require "brink.method.parts"
local problems = require "brink.problem.problem"
local questions = require "brink.compare.questions"
local stray = require "brink.base.stray"
local study = require "brink.method.study"
local suites = require "brink.problem.suites"

local plans = {}

local DEFAULT_REPEATS, MAX_RUNS = 10, 1000000
local RUN_OPTIONS = {"tolerance", "verify", "jobs", "executor", "journal", "on_error"}

local types = {
  problems = "string|table", methods = "string|table", budgets = "count|table", repeats = "count",
  seed = "count", sampler = "string|table", test_points = "count", workers = "count",
  quiet = "boolean", alpha = "real", goal = "string", question = "string|table", references = "real|table",
  store = "string",
}
for _, name in ipairs(RUN_OPTIONS) do types[name] = study.option_types[name] end

local function make_names_unique(list)
  local taken = {}
  for _, item in ipairs(list) do
    local name, number = item.name, 1
    while taken[item.name] do
      number = number + 1
      item.name = ("%s (%d)"):format(name, number)
    end
    taken[item.name] = true
  end
  return list
end

local function read_problems(given)
  if problems.is_problem(given) then return {given} end
  if #arguments.keys(given) > #given then
    arguments.fail("brink.compare: 'problems' must be a list, with no keys")
  end
  return given
end

local function read_references(given, count)
  local list = type(given) == "number" and {given} or stray.list(given, "brink.compare: 'references'")
  if list and #list ~= count then
    arguments.fail("brink.compare: 'references' has %d numbers for %d problems", #list, count)
  end
  for _, value in ipairs(list or {}) do arguments.check(value, "real", "brink.compare: each reference") end
  return list or {}
end

-- A case has the user's problem as `given`, and as `problem` the one that its studies see.
local function read_cases(list, question, options)
  local cases, references = {}, read_references(options.references, #list)
  for i, problem in ipairs(list) do
    if not problem.model then arguments.fail("brink.compare: '%s' has no model", problem.name) end
    cases[i] = {given = problem, problem = questions.studied(question, problem), name = problem.name,
                on_error = options.on_error or problem._on_error}
    local own = question.reference and question.reference(problem, question.options)
    cases[i].reference = references[i] or own or nil
  end
  return make_names_unique(cases)
end

-- Rising and distinct. `false` stands for each method's own budget.
local function read_budgets(given)
  if given == nil then return {false} end
  local budgets, seen = {}, {}
  for _, item in pairs(type(given) == "table" and given or {given}) do
    local budget = arguments.check(item, "count", "brink.compare: each budget")
    if budget == 0 then arguments.fail("brink.compare: each budget must be at least 1") end
    budgets[#budgets + 1], seen[budget] = not seen[budget] and budget or nil, true
  end
  table.sort(budgets)
  return budgets
end

-- A journal has one writer, and an external simulator may have one licence: `jobs` says how many.
local function count_workers(options, cases)
  local alone = options.journal
  for _, case in ipairs(cases) do alone = alone or coarse.has_command(case.problem) end
  if alone and options.journal ~= false and (options.workers or 1) > 1 then
    arguments.fail("brink.compare: workers cannot share a journal: use 'jobs', or journal = false")
  end
  if core.guest and (options.workers or 1) > 1 and not options.quiet then
    arguments.warn("brink.compare: 'workers' has no effect inside another program, where runs go in turn")
  end
  return options.workers or alone and 1 or nil
end

function plans.read(given)
  local options = arguments.options(given, types, "brink.compare")
  for _, name in ipairs{"problems", "methods", "budgets"} do
    local list = options[name]
    if list == nil and name ~= "budgets" or type(list) == "table" and next(list) == nil then
      arguments.fail("brink.compare: '%s' must list at least one", name)
    end
  end
  for _, name in ipairs{"repeats", "workers"} do
    if options[name] == 0 then arguments.fail("brink.compare: '%s' must be at least 1", name) end
  end
  if options.sampler then parts.text("sampler", options.sampler) end
  local suite = suites.find(options.problems)
  local list = suite or read_problems(options.problems)
  for i = 1, #list do problems.check(list[i], "brink.compare") end
  local question = questions.read(options, list)
  local cases, presets = read_cases(list, question, options), question.presets or methods.presets()
  local plan = {
    cases = cases, budgets = read_budgets(options.budgets), quiet = options.quiet, store = options.store,
    entries = make_names_unique(entries.read(options.methods, presets, options.sampler)),
    repeats = options.repeats or DEFAULT_REPEATS, seed = options.seed or study.DEFAULT_SEED,
    workers = count_workers(options, cases), test_points = options.test_points,
    run = {quiet = true}, question = question,
    suite = suite and {name = suite.name, version = suite.version},
  }
  for _, name in ipairs(RUN_OPTIONS) do plan.run[name] = options[name] end
  -- This refuses bad run options, and counts a model's outputs, once rather than in every cell.
  for i, case in ipairs(cases) do
    local run = arguments.merge(plan.run, {verify = 0})
    if not case.problem._unsettled then run.journal = false end
    if i == 1 or case.problem._unsettled then study.open(case.problem, {}, run):close() end
  end
  if 1.0 * #cases * #plan.entries * #plan.budgets * plan.repeats > MAX_RUNS then
    arguments.fail("brink.compare: a comparison holds at most %d runs, the limit", MAX_RUNS)
  end
  return plan
end

-- The run options of one trial.
function plans.options(plan, trial)
  return arguments.merge(plan.run, plan.question.options, {
    method = trial.entry.method, budget = trial.budget, seed = trial.seed, on_error = trial.case.on_error})
end

return plans
