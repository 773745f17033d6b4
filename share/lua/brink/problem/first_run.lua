-- The run that tells how many outputs a model has, where neither the user nor the event does. It is
-- made at the inputs' medians, and is the first of every study of that problem.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local points = require "brink.problem.points"
local problems = require "brink.problem.problem"

local first_run = {}

---@param problem brink.Problem
---@return number[]
function first_run.point(problem)
  local x = {}
  for k = 1, #problem.names do x[k] = problem._handle:quantile(k, 0.5) end
  return x
end

local function run_command(problem, x, options)
  local trial = problems.problem{inputs = problem.inputs, design = problem.design, model = problem.model,
    event = require("brink.problem.events").at_most(0)}
  return problem.model._read_all(function()
    local opened <close> = require("brink.method.study").open(trial, {},
      {on_error = "stop", journal = false, executor = options.executor})
    opened:evaluate(trial._handle:to_working{x}, true)
  end)
end

local function run_function(problem, x)
  local point = table.move(x, 1, #x, 1, {})
  for k, name in ipairs(problem.names) do point[name] = x[k] end
  return problem.model(setmetatable(point, points.strict(problem.names)))
end

---Runs Q outside any study.
---@param problem brink.Problem
---@param x number[]
---@param options brink.RunOptions
---@return number[] outputs
function first_run.make(problem, x, options)
  local found = problem._command and run_command(problem, x, options)
    or type(problem.model) == "table" and problem._handle:call(x) or run_function(problem, x)
  local outputs = {}
  for k, value in ipairs(type(found) == "table" and found[1] and found or {found or false}) do
    outputs[k] = arguments.check(value, "real", "what the model gives at its first run")
  end
  return outputs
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
---@param journal string?
function first_run.settle(problem, options, journal)
  local x = first_run.point(problem)
  local outputs = options.data and from_data(options.data) or journal and from_journal(journal)
  if not outputs and (not problem.model or options.budget == 0) then
    arguments.fail("the problem does not say how many outputs its model has: give it outputs = n")
  elseif not outputs then
    outputs = first_run.make(problem, x, options)
    problem._first_outputs = outputs
  end
  problems.settle(problem, x, outputs)
end

---Gives a study its first run, which is made only if nobody has it yet.
---@param opened userdata
---@param problem brink.Problem
function first_run.begin(opened, problem)
  local x = first_run.point(problem)
  if problem._first_outputs then
    opened:charge(x, problem._first_outputs)
  else
    opened:evaluate(problem._handle:to_working{x}, true)
  end
end

return first_run
