-- Studies of one problem at several bounds of its event, which share their runs and their budget.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local events = require "brink.problem.events"
local methods = require "brink.method.methods"
local study = require "brink.method.study"
local surrogate = require "brink.surrogate.surrogate"
local tail = require "brink.question.tail"

local module = {}

local SAMPLE = 32768

---@class brink.Bounds
---@field sign integer +1 if the event is Q >= bound, else -1
---@field left integer the runs that the budget still pays for
---@field calls integer
local Bounds = {}
Bounds.__index = Bounds

module.option_types = study.unverified_option_types

local function side_of(event)
  if event.everywhere then return side_of(event.everywhere) end
  if not event.lower or #event.lower ~= 1 then return nil end
  if event.upper[1] == math.huge then return 1, event.lower[1] end
  if event.lower[1] == -math.huge then return -1, event.upper[1] end
end

-- Under `anywhere`, the bound is one on the greatest or least output.
local function extreme_of(problem, sign)
  return function(y, x)
    local values = problem.limit_state and problem.limit_state(y, x) or y
    if type(values) ~= "table" then return values end
    local most = -math.huge
    for _, value in ipairs(values) do most = math.max(most, sign * value) end
    return sign * most
  end
end

---@param problem brink.Problem
---@param options brink.RunOptions
---@param where string
---@return brink.Bounds
function module.new(problem, options, where)
  local event = problem.event.given or problem.event
  local sign, bound = side_of(event)
  if not sign then
    arguments.fail("%s needs an event with one bound, such as brink.at_least(t), not %s", where, event)
  elseif problem.design and problem.design[1] then
    arguments.fail("%s: this problem has design variables", where)
  end
  local self = setmetatable({problem = problem, sign = sign, bound = bound, options = {}, calls = 0,
    reused = 0,
    errors = 0, data = options.data, where = where, limit_state = event.everywhere
      and extreme_of(problem, sign),
    left = options.budget or not problem.model and 0 or study.DEFAULT_BUDGET}, Bounds)
  for key in pairs(module.option_types) do self.options[key] = options[key] end
  self.method = methods.resolve(options.method or "auto", problem, self.options)
  if not self.method.classifier then arguments.fail("%s needs a method with a classifier", where) end
  return self
end

---@param bound number
---@return brink.Event
function Bounds:event(bound)
  return (self.sign > 0 and events.at_least or events.at_most)(bound)
end

local function all_runs(opened, problem)
  local data = opened:data()
  for _, point in ipairs(problem._handle:to_physical(opened:no_value())) do
    data.x[#data.x + 1], data.value[#data.x + 1], data.label, data.gradient = point, 0 / 0, nil, nil
  end
  return data
end

---The default study at a bound, on all the runs so far and at most `runs` more.
---@param bound number
---@param runs integer?
---@param tolerance number?
---@return table outcome with p, low, high, converged, stop and warnings
function Bounds:estimate(bound, runs, tolerance)
  local problem = self.problem:with{event = self:event(bound), limit_state = self.limit_state,
    outputs = self.outputs}
  local options = arguments.merge(self.options, {data = self.data, quiet = true, tolerance = tolerance,
    budget = math.min(runs or self.left, self.left)})
  -- A journal is opened at first, for its old runs, and then only to add to it.
  if options.budget == 0 and self.opened then options.journal = false end
  local opened <close> = study.open(problem, self.method, options)
  opened:estimate()
  local outcome = study.finish(opened, problem, options)
  self.left, self.calls = self.left - outcome.calls, self.calls + outcome.calls
  self.errors = self.errors + outcome.errors
  -- Later studies also find this question's own runs in the journal, and those are not reused ones.
  self.reused = not self.opened and outcome.reused
    or self.reused + (self.reused > 0 and math.min(outcome.reused, outcome.calls) or 0)
  self.data, self.opened, self.last = all_runs(opened, problem), opened, problem
  self.outputs = problem.limit_state and problem._outputs
  return outcome
end

---Reads the last study's surrogate far into its tail.
---@param p number the probability of the tail
---@return fun(p: number): number the bound that the surrogate passes with a probability
---@return number the probability that it gives, on the same sample, to the last study's bound
function Bounds:quantiles(p)
  local opened, law = self.opened, self.last._handle
  if not core.unwarp(opened, 1, {}) then
    arguments.fail("%s needs a classifier with a posterior, such as gp", self.where)
  end
  local sample = core.tail(opened, law, SAMPLE, tail.spread(law, p), p < 0.5
    and tail.centre(opened, law, 1, p) or nil, 0)
  return function(level)
    if level <= 0 or level >= 1 then return (level <= 0 and 1 or -1) * self.sign * math.huge end
    return core.unwarp(opened, 1, {sample:ask(nil, 1, 1, 0, level).bound})[1]
  end, sample:ask(nil, 1, 1, 0, p).p
end

---The fields that all results have.
---@param stop string
---@param warnings string[]
---@return table
function Bounds:finish(stop, warnings)
  for _, warning in ipairs(warnings) do study.warn(self.problem, self.options, warning) end
  return {problem = self.problem, calls = self.calls, reused = self.reused, errors = self.errors,
    warnings = warnings, stop = stop, converged = stop == "tolerance",
    data = study.data(self.opened, self.last), seed = self.options.seed or study.DEFAULT_SEED,
    surrogate = surrogate.new(self.opened, self.last, self.options)}
end

return module
