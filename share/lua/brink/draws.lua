-- Evenly spread draws of a problem's inputs, with no run of Q.
local brink = require "brink"
local study = require "brink.study"

local draws = {}

-- Scrambled Sobol points, distributed as the inputs, in working coordinates.
function draws.working(problem, count, seed)
  local sides = {}
  for k = 1, problem._handle:space().dim do sides[k] = brink.uniform{"u" .. k, min = 0, max = 1} end
  local cube = brink.problem{inputs = sides, event = brink.at_most(0)}
  local opened <close> = study.open(cube, {sampler = "sobol"}, {seed = seed, budget = count},
                                    {without_runs = true})
  return problem._handle:from_unit(opened:suggest(count))
end

return draws
