-- The predictive P at the design that brink.optimise has found.
local designs = require "brink.question.designs"
local laws = require "brink.problem.inputs.predictive"
local predictive = require "brink.question.predictive.predictive"

local module = {}

---Gives each target its `predictive`. Its own figures become those of the best fits, if they are not yet.
---@param result brink.Optimum with its problem, data and targets
---@param state brink.Optimisation
function module.add_to(result, state)
  local problem, space = result.problem, state.space
  local aimed = space.given ~= problem
  local with_predictive_laws = aimed and space.given or laws.problem(problem)
  for k, target in ipairs(result.targets) do
    local query = state.targets[k].query
    local view = {problem = problem, predictive = with_predictive_laws, query = query, runs = result.data.x,
      names = space.problem.names, seed = result.seed, set_law = function(of)
        local law = designs.new(of).law
        space:set(query, state.safe, law)
        return law
      end}
    local best = target
    query:set_least_p(0) -- or else a P far under the target would be read as next to 0
    if aimed then
      view.set_law(problem)
      best = state.study:read(query, state.aimed, "full")
    end
    target.predictive = predictive.read(view, best, aimed and state.safe.readings[k] or nil)
    query:set_least_p(target.alpha)
    target.p, target.low, target.high = best.p, best.low, best.high
  end
end

return module
