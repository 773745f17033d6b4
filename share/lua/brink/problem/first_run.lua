-- The run that tells how many outputs a model has, where neither the user nor the event does. It is
-- made at the inputs' medians, or near them if it gives no value there, and is the first of every study
-- of that problem. A study of its own makes it, and the real one is charged with it.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local problems = require "brink.problem.problem"

local first_run = {}

-- As many as a command may fail at before any study gives up.
local MOST_TRIES = 8
local GOLDEN = (math.sqrt(5) - 1) / 2

local function point(problem, try)
  local x = {}
  for k = 1, #problem.names do
    local share = try == 1 and 0.5 or 0.05 + 0.9 * ((try - 1) * math.sqrt(k + GOLDEN) % 1)
    x[k] = problem._handle:quantile(k, share)
  end
  return x
end

---@param problem brink.Problem
---@return number[] x the point of the first run
function first_run.medians(problem)
  return point(problem, 1)
end

-- A model of one output that leaves all of the real one's in `found`.
local function counting_model(problem, found)
  if problem._command then return problem.model._counting(found) end
  return function(x)
    local values = type(problem.model) == "table" and problem._handle:call(x)
      or require("brink.problem.function_model").results(problem.model)(problem.model(x))
    found.outputs = {}
    for k, value in ipairs(type(values) == "table" and values[1] and values or {values or false}) do
      if math.type(value) and value - value ~= 0 then return value end
      found.outputs[k] = arguments.check(value, "real", "what the model gives at its first run")
    end
    return 0
  end
end

-- Runs Q at these points until it gives a value. Gives the runs as study:charge takes them.
local function make(problem, list, options, plan)
  local found = {}
  local trial = problems.problem{inputs = problem.inputs, design = problem.design, version = problem.version,
    model = counting_model(problem, found), event = require("brink.problem.events").at_most(0)}
  local opened <close> = require("brink.method.study").open(trial, {}, {on_error = options.on_error,
    journal = plan.journal or false, executor = problem._command and options.executor or nil, quiet = true},
    {counting = true, adaptive = plan.adaptive})
  for _, x in ipairs(list) do
    opened:evaluate(trial._handle:to_working{x}, true)
    if opened:data().x[1] then break end
  end
  local runs = opened:log()
  if runs[#runs].failure then
    arguments.fail("no run has given a value, and so told how many outputs the model has: %s",
      runs[1].failure)
  end
  runs[#runs].outputs = found.outputs
  return runs
end

---Settles the problem by a run that the user has asked for.
---@param problem brink.Problem
---@param x number[]
---@return number[] outputs
function first_run.evaluate(problem, x)
  local study, options = require "brink.method.study", {on_error = "stop"}
  local journal = study.journal_path(problem)
  local run = make(problem, {x}, options, {journal = journal})[1]
  problems.settle(problem, x, run.outputs)
  if journal then
    local opened <close> = study.open(problem, {}, options)
    opened:charge(run)
  end
  return run.outputs
end

local function from_data(data)
  for _, value in ipairs(type(data.value) == "table" and data.value or {}) do
    if type(value) == "table" or value == value then return type(value) == "table" and value or {value} end
  end
end

local function from_journal(path)
  local bytes, outputs = core.first_outputs(path), {}
  for k = 1, #bytes // 8 do outputs[k] = string.unpack("<d", bytes, 8 * k - 7) end
  return outputs[1] and outputs
end

---Settles the problem from old runs if there are any, and else by making the first run.
---@param problem brink.Problem
---@param options brink.RunOptions
---@param plan {journal: string?, adaptive: boolean?}
function first_run.settle(problem, options, plan)
  local list = {}
  for try = 1, math.min(MOST_TRIES, options.budget or MOST_TRIES) do list[try] = point(problem, try) end
  local outputs = options.data and from_data(options.data) or plan.journal and from_journal(plan.journal)
  if outputs then return problems.settle(problem, point(problem, 1), outputs) end
  if not problem.model or not list[1] then
    arguments.fail("the problem does not say how many outputs its model has: give it outputs = n")
  end
  local runs = problem._first_runs or make(problem, list, options, plan)
  problem._first_runs = runs
  problems.settle(problem, runs[#runs].x, runs[#runs].outputs)
end

---Gives a study its first run, which is made only if nobody has it yet.
---@param opened userdata
---@param problem brink.Problem
---@param options brink.RunOptions
function first_run.begin(opened, problem, options)
  for try = 1, math.min(MOST_TRIES, options.budget or MOST_TRIES) do
    local run = (problem._first_runs or {})[try]
    if run and not (run.failure and options.on_error == "stop") then
      opened:charge(run)
      if not run.failure then return end
    else
      opened:evaluate(problem._handle:to_working{point(problem, try)}, true)
      if opened:data().x[1] then return end
    end
  end
end

return first_run
