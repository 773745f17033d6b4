-- brink.estimate: how likely the event is.
local arguments = require "brink.base.arguments"
local methods = require "brink.method.methods"
local problems = require "brink.problem.problem"
local result = require "brink.question.probability.result"
local study = require "brink.method.study"

local module = {}

---Estimates the probability of the problem's event.
---@param problem brink.Problem
---@param options brink.RunOptions?
---@return brink.Result
function module.estimate(problem, options)
  problems.check_random(problem, "brink.estimate")
  options = arguments.options(options, study.option_types, "brink.estimate")
  if problem.design and problem.design[1] then
    arguments.fail("brink.estimate: this problem has design variables: use brink.invert, brink.optimise "
      .. "or brink.curve, or brink.boundary if no input is random")
  end
  local method = methods.resolve(options.method or "auto", problem, options)
  local opened <close> = study.open(problem, method, options)
  opened:estimate()
  return study.conclude(opened, result.new(opened, problem, method, options))
end

return module
