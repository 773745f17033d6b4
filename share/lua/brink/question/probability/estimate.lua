-- brink.estimate: how likely the event is.
local arguments = require "brink.base.arguments"
local methods = require "brink.method.methods"
local problems = require "brink.problem.problem"
local result = require "brink.question.probability.result"
local study = require "brink.method.study"
local verdict = require "brink.question.probability.verdict"

local module = {}

---@class brink.EstimateOptions: brink.RunOptions
---@field alpha number? a target: the study stops once P is known to lie on one side of it
local option_types = arguments.merge(study.option_types, {alpha = "real"})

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
  local method = methods.resolve(options.method or "auto", problem, options)
  local opened <close> = study.open(problem, method, options, {alpha = options.alpha})
  opened:estimate()
  return study.conclude(opened, result.new(opened, problem, method, options))
end

return module
