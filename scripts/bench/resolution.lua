-- The resolution that sobol_svm states, against spheres of radius 0.4 in the unit cube.
-- Usage: brink run scripts/bench/resolution.lua [SEEDS]
local brink = require "brink"

local seeds = tonumber(arg[1]) or 20

local function sphere(dim)
  local inputs = {}
  for k = 1, dim do inputs[k] = brink.uniform{"x" .. k, min = 0, max = 1} end
  return brink.problem{inputs = inputs, event = brink.at_most(0), model = function(x)
    local square = 0
    for k = 1, dim do square = square + (x[k] - 0.5) ^ 2 end
    return math.sqrt(square) - 0.4
  end}
end

print("| inputs | budget | mean resolution | mean largest error | seeds within it |")
print("|---|---|---|---|---|")
for _, dim in ipairs{2, 3, 5} do
  local problem = sphere(dim)
  local truth = brink.sample("sobol", problem, 100000)
  for _, budget in ipairs{60, 200} do
    local stated, measured, held = 0, 0, 0
    for seed = 1, seeds do
      local r = brink.estimate(problem,
        {method = "sobol_svm", budget = budget, seed = seed, quiet = true})
      local largest = 0 -- the distance of a mislabelled point from the sphere
      for i, label in ipairs(r.surrogate:predict(truth.x)) do
        if label ~= truth.label[i] then largest = math.max(largest, math.abs(truth.value[i])) end
      end
      local resolution = r.details.resolution or 1
      stated, measured = stated + resolution / seeds, measured + largest / seeds
      held = held + (largest <= resolution and 1 or 0)
    end
    print(("| %d | %d | %.4f | %.4f | %d of %d |")
      :format(dim, budget, stated, measured, held, seeds))
  end
end
