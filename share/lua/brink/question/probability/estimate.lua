-- brink.estimate: how likely the event is.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local methods = require "brink.method.methods"
local predictive = require "brink.question.predictive.predictive"
local predictive_result = require "brink.question.predictive.estimate"
local problems = require "brink.problem.problem"
local result = require "brink.question.probability.result"
local study = require "brink.method.study"
local verdict = require "brink.question.probability.verdict"

local module = {}

---@class brink.EstimateOptions: brink.RunOptions
---@field alpha number? a target: the study stops once P is known to lie on one side of it
---@field predictive boolean? the runs, the tolerance and `alpha` are for the predictive P
local option_types = arguments.merge(study.option_types, {alpha = "real", predictive = "boolean"})

---Estimates the probability of the problem's event.
---@param problem brink.Problem
---@param options brink.EstimateOptions?
---@return brink.Result
function module.estimate(problem, options)
  problems.check_random(problem, "brink.estimate")
  options = arguments.options(options, option_types, "brink.estimate")
  verdict.check(options.alpha, "brink.estimate")
  if problem.design and problem.design[1] then
    arguments.fail("brink.estimate: this problem has design variables: use brink.invert, brink.optimise "
      .. "or brink.curve, or brink.boundary if no input is random")
  end
  local learnt = predictive.aim(problem, options, "brink.estimate")
  local method = methods.resolve(options.method or "auto", learnt, options)
  local opened <close> = study.open(learnt, method, options, {alpha = options.alpha})
  if options.predictive and not (method.classifier and core.query(opened)) then
    arguments.fail("brink.estimate: 'predictive' needs a classifier with the extension brink.posterior/1, as "
      .. "the default method has")
  end
  opened:estimate()
  local found = result.new(opened, learnt, method, options)
  return study.conclude(opened,
    options.predictive and predictive_result.restate(found, problem) or predictive_result.add_to(found))
end

return module
