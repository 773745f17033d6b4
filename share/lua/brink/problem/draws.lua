-- Evenly spread draws of a problem's inputs, with no run of Q.
local events = require "brink.problem.events"
local inputs = require "brink.problem.inputs"
local problems = require "brink.problem.problem"
local study = require "brink.method.study"

local draws = {}

-- Scrambled Sobol points, distributed as the inputs, in working coordinates.
function draws.working(problem, count, seed)
  local sides = {}
  for k = 1, problem._handle:space().dim do
    sides[k] = inputs.new("uniform", {"u" .. k, min = 0, max = 1})
  end
  local cube = problems.problem{inputs = sides, event = events.at_most(0)}
  local opened <close> = study.open(cube, {sampler = "sobol"}, {seed = seed, budget = count},
                                    {without_runs = true})
  return problem._handle:from_unit(opened:samples(count))
end

return draws
