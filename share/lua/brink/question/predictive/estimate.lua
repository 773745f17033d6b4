-- The predictive P of brink.estimate.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local data = require "brink.problem.data"
local laws = require "brink.problem.inputs.predictive"
local learning = require "brink.question.learning"
local predictive = require "brink.question.predictive.predictive"
local problems = require "brink.problem.problem"

local module = {}

-- The effort of an estimate's own reading: see core/posterior/reading.h.
local FULL_EFFORT = 4

local function view_of(result, problem, with_predictive_laws)
  local query, unmoved = core.query(result._study), {}
  -- With a move, even none, a law may go far from the study's own.
  for k = 1, problem._handle:space().dim do unmoved[2 * k - 1], unmoved[2 * k] = 1, 0 end
  return {problem = problem, predictive = with_predictive_laws, query = query, names = problem.names,
    runs = result.data.x, seed = result.seed, set_law = function(of)
      query:set_law(of._handle, unmoved)
      return of._handle
    end}
end

---Gives the result of a plain study its `predictive`, if an input was fitted and there is a posterior to
---read it from.
---@param result brink.Result
---@return brink.Result
function module.add_to(result)
  local problem = result.problem
  if laws.fitted(problem)[1] and result.surrogate and not result.details.sampled_runs
    and core.query(result._study) then
    result.predictive = predictive.read(view_of(result, problem, laws.problem(problem)), result)
  end
  return result
end

---The result for the user's problem, from that of a study with the predictive laws. It keeps that as
---`_learnt`, and a query under the best fits as `_best_fit`.
---@param learnt brink.Result
---@param problem brink.Problem
---@return brink.Result
function module.restate(learnt, problem)
  local runs = learnt.data
  if problem._unsettled and runs.x[1] then
    problems.settle(problem, runs.x[1], type(runs.value[1]) == "table" and runs.value[1] or {runs.value[1]})
  end
  local view = view_of(learnt, problem, learnt.problem)
  view.set_law(problem)
  local asked = learnt._options.tolerance
  local best = view.query:read(asked ~= 0 and asked or learning.TOLERANCE, FULL_EFFORT, learnt.converged)
  local found = predictive.read(view, best, learnt)
  view.set_law(problem)
  learnt.p, learnt.low, learnt.high = found.p, found.p_low, found.p_high
  learnt.beta = -core.normal_score(learnt.p)
  return setmetatable(arguments.merge(learnt, best, {problem = problem, beta = -core.normal_score(best.p),
    data = data.attach(runs, problem), predictive = found, _learnt = learnt, _best_fit = view.query}),
    getmetatable(learnt))
end

return module
