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

-- With a move, even none, a law may go far from the study's own.
local function set_law(query, problem)
  local unmoved = {}
  for k = 1, problem._handle:space().dim do unmoved[2 * k - 1], unmoved[2 * k] = 1, 0 end
  query:set_law(problem._handle, unmoved)
  return problem._handle
end

local function view_of(result, problem, with_predictive_laws)
  local query = core.query(result._study)
  return {problem = problem, predictive = with_predictive_laws, query = query, names = problem.names,
    runs = result.data.x, seed = result.seed, set_law = function(of) return set_law(query, of) end}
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

---The result for the user's problem, from that of a study with the predictive laws.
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
  local found, reading = predictive.read(view, best, learnt)
  learnt.p, learnt.low, learnt.high = reading.p, reading.low, reading.high
  learnt.beta = -core.normal_score(learnt.p)
  return setmetatable(arguments.merge(learnt, best, {problem = problem, beta = -core.normal_score(best.p),
    data = data.attach(runs, problem), predictive = found, _learnt = learnt}), getmetatable(learnt))
end

---`by_output` and `cumulative` under the best fits, for a result that `restate` gave.
---@param result brink.Result
---@return number[]
---@return number[]
function module.by_output(result)
  local function read(first, last)
    local query = core.query(result._study, first, last)
    set_law(query, result.problem)
    return query:read(learning.TOLERANCE, 1, true).p
  end
  local alone, cumulative, ends = {}, {}, result.problem._ends
  for k, last in ipairs(ends) do
    alone[k] = read((ends[k - 1] or 0) + 1, last)
    cumulative[k] = k == 1 and alone[1] or math.max(cumulative[k - 1], read(1, last))
  end
  return alone, cumulative
end

return module
