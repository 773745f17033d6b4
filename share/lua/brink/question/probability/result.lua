-- The result of brink.estimate.
local answer = require "brink.question.answer"
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local json = require "brink.base.json"
local labels = require "brink.problem.labels"
local methods = require "brink.method.methods"
local noise = require "brink.question.noise"
local points = require "brink.problem.points"
local printed = require "brink.base.summary"
local stray = require "brink.base.stray"
local study = require "brink.method.study"
local summary = require "brink.question.probability.summary"
local surrogate = require "brink.surrogate.surrogate"

local module = {}

---@class brink.Result
---@field p number the probability of the event; the summary withholds it if the interval is too wide
---@field low number
---@field high number the 95% interval
---@field covers "total"|"sampling"|"truncated" "sampling" if the method's own error is not in the interval,
---  or else "truncated" if a field leaves out terms that may matter
---@field predictive brink.Predictive? if an input was fitted, and the method has a posterior
---@field alpha number? the target, if one was given
---@field verdict "safe"|"unsafe"|"undecided"|nil whether P, or with the option `predictive` the predictive
---  P, is at most alpha
---@field safe boolean? true only for the verdict "safe"
---@field beta number the reliability index
---@field calls integer runs of Q charged to the budget
---@field coarse_calls integer[]? runs of each coarse model
---@field coarse brink.CoarseOutcome[]? what each coarse model cost, and whether it was of use
---@field spent number the runs of all the models, in runs of Q; the budget caps this
---@field reused integer runs taken from the journal
---@field errors integer runs that gave no value
---@field converged boolean
---@field stop string why the study ended
---@field warnings string[]
---@field data brink.Data
---@field history {calls: integer, p: number?, low: number?, high: number?, uncertainty: number?}[]
---@field importance table<string|integer, number>? each input's share in the event; rough unless converged
---@field design_point table<string|integer, number>? the event's most likely point
---@field unseen {p: number, chance: number, beyond_reach: number?}? a failure mode of probability
---  `p` could still hide, with that `chance`; `beyond_reach` is the probability that `reach` cut off
---@field by_output number[]? the probability of each of the event's conditions alone
---@field cumulative number[]? that of any of the first k
---@field details table<string, number> figures that particular parts report
---@field surrogate brink.Surrogate?
---@field problem brink.Problem
---@field method string
---@field seed integer
local Result = stray.class("brink.Result")

-- The conditions' probabilities take a simulation, so they are found when first asked for.
function Result.__index(result, key)
  if (key == "by_output" or key == "cumulative") and result.surrogate and #result.problem._ends > 1 then
    result.by_output, result.cumulative = core.by_output(result._study, result.problem._ends, result.p,
      rawget(result, "_best_fit"))
    return rawget(result, key)
  end
  return Result[key]
end

local function importance_by_input(shares, problem)
  local list = {}
  for k = 1, #problem.names do list[k] = 0.0 end
  for coordinate, k in ipairs(problem._handle:space().inputs) do list[k] = shares[coordinate] end
  return points.named(list, problem.names)
end

---@param finished userdata a study that has its estimate
---@param problem brink.Problem
---@param method brink.Method
---@param options brink.RunOptions
---@return brink.Result
function module.new(finished, problem, method, options)
  local result = study.finish(finished, problem, options)
  result.problem, result.method = problem, methods.label(method)
  result.alpha, result.safe = options.alpha, options.alpha and result.verdict == "safe"
  result.seed = options.seed or study.DEFAULT_SEED
  result.data = study.data(finished, problem)
  result.importance = result.importance and importance_by_input(result.importance, problem)
  result.design_point = result.design_point
    and points.named(problem._handle:to_physical{result.design_point}[1], problem.names)
  result.surrogate = method.classifier and surrogate.new(finished, problem, options)
  noise.account(result, result.details, options)
  local _, truncated = require("brink.problem.inputs.field").remainder(problem)
  if truncated and result.covers == "total" then result.covers = "truncated" end
  result._study, result._method, result._options = finished, method, options
  return setmetatable(result, Result)
end

local own = arguments.receiver(Result, "r")

local function surrogate_for(self, method)
  return own(self, method).surrogate or arguments.fail(
    "r:%s needs a surrogate, and the method '%s' has no classifier", method, self.method)
end

---Whether the surrogate puts a point in the event.
---@param x table by position or by name
---@return boolean
function Result:classify(x)
  return surrogate_for(self, "classify"):classify(x)
end

---The signed distance from x to the boundary, positive when safe, and the nearest boundary point.
---@param x table
---@param options {units: "sd"|"physical"|table}?
---@return number distance infinite if the surrogate has no boundary
---@return table? nearest
function Result:margin(x, options)
  return surrogate_for(self, "margin"):margin(x, options)
end

---The share of n draws of the inputs that the surrogate labels as Q does. Q runs n times.
---@param n integer?
---@return number
function Result:accuracy(n)
  return surrogate_for(self, "accuracy"):accuracy(n)
end

---The local planes of a classifier that is made of them.
---@return table[]
function Result:planes()
  return surrogate_for(self, "planes"):planes()
end

---For each input by name, the derivatives of P by its mean and sd, and the event's Sobol indices.
---Q does not run.
---@return table<string, {mean: number?, sd: number?, first: number, total: number?}>
function Result:sensitivity()
  surrogate_for(self, "sensitivity")
  self._sensitivity = self._sensitivity or require("brink.question.probability.sensitivity").of(self)
  return self._sensitivity
end

---Design values against the characteristic values at these quantiles. Q does not run.
---@param quantiles table<string, number>
---@return table<string, {design: number, characteristic: number, factor: number, role: string}>
function Result:partial_factors(quantiles)
  return require("brink.question.probability.factors").of(own(self, "partial_factors"), quantiles)
end

---Writes one self-contained HTML file.
---@param path string
---@param options table?
function Result:report(path, options)
  return require("brink.report.report").result(own(self, "report"), path, options)
end

---@return string
function Result:json()
  local fields = {
    inputs = own(self, "json").problem.names, reference = self.problem.reference,
    details = json.object(self.details),
    importance = self.importance and json.object(self.importance),
    design_point = self.design_point and json.object(self.design_point),
    classifier = self.surrogate and self.surrogate.classifier,
  }
  return answer.json(self, "p low high covers beta history alpha verdict safe method predictive by_output "
    .. "cumulative", arguments.merge(fields, labels.for_json(self.problem)))
end

function Result:_line() return printed.line(summary.answer(self), summary.rows(self)) end

function Result:__tostring() return printed.text(self, summary.answer(self), summary.rows(self)) end

return module
