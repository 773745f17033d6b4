-- The pieces of the pipeline, on their own.
local arguments = require "brink.base.arguments"
local datasets = require "brink.problem.data"
local parts = require "brink.method.parts"
local problems = require "brink.problem.problem"
local study = require "brink.method.study"
local surrogate = require "brink.surrogate.surrogate"

local pipeline = {}

local function option_types(names, more)
  local types = more or {}
  for name in names:gmatch("%S+") do types[name] = study.option_types[name] end
  return types
end

local sample_types = option_types("seed jobs executor journal on_error quiet",
  {gradient = "boolean"})

---Runs Q at n points of a sampler. The data have gradients if the sampler needs them, if a Lua or
---native model has its own, or if `gradient` is true.
---@param sampler brink.Part
---@param problem brink.Problem
---@param n integer
---@param options table? seed, gradient, jobs, executor, journal, on_error, quiet
---@return brink.Data
function pipeline.sample(sampler, problem, n, options)
  arguments.check(sampler, "string|table", "brink.sample: the sampler")
  problems.check(problem, "brink.sample")
  n = arguments.check(n, "count", "brink.sample: n")
  options = arguments.options(options, sample_types, "brink.sample")
  if n == 0 then return datasets.attach({x = {}, value = {}, label = {}}, problem) end
  local gradients = options.gradient
  if gradients == nil then gradients = problem._handle:has_gradient() end
  local opened <close> = study.open(problem, {sampler = sampler, start = n}, options,
    {gradients = gradients})
  opened:design()
  study.finish(opened, problem, options)
  return study.data(opened, problem)
end

local function read_data(data, options, where)
  options = arguments.options(options, option_types("seed quiet", {problem = "table"}), where)
  local runs, problem = datasets.with_problem(data,
    options.problem and problems.check(options.problem, where))
  return {data = runs, budget = 0, seed = options.seed, quiet = options.quiet, journal = false},
    problem
end

---Tunes a classifier and fits it to data.
---@param classifier brink.Part
---@param data brink.Data
---@param options table? problem, seed, quiet
---@return brink.Surrogate
function pipeline.fit(classifier, data, options)
  arguments.check(classifier, "string|table", "brink.fit: the classifier")
  local run, problem = read_data(data, options, "brink.fit")
  local opened <close> = study.open(problem, {classifier = classifier}, run)
  opened:design()
  study.finish(opened, problem, run)
  return surrogate.new(opened, problem, {seed = run.seed})
end

---The pairs {i, j} of rows that straddle the boundary, with i in the event. Distances are those of
---the problem's working space; data that come from no problem are taken as they are.
---@param builder brink.Part
---@param data brink.Data
---@param options table? problem, seed, quiet
---@return integer[][]
function pipeline.edited_set(builder, data, options)
  local text = parts.text("edited_set", builder)
  local run, problem = read_data(data, options, "brink.edited_set")
  local opened <close> = study.open(problem, {}, run)
  local runs = opened:data()
  if #runs.x ~= #data.x then
    arguments.fail("brink.edited_set: some of the data have no value, and so no label")
  end
  local found = opened:pairs(text, problem._inferred and runs.x
    or problem._handle:to_working(runs.x), runs.label)
  study.finish(opened, problem, run)
  return found
end

return pipeline
