-- Active learning with a support vector machine.
local presets = {}

local REACH = 4

-- The first gamma makes the kernel equally flat across the box, whatever its side and dimension.
local function method(problem, start, criterion)
  local space = problem._handle:space()
  local side = space.normal and 2 * REACH or 1
  return {
    sampler = {"sobol", reach = REACH},
    start = start,
    classifier = {"svm", separate = true, C = 1e8, gamma = 2 / (side ^ 2 * math.max(1, space.dim))},
    criterion = criterion,
  }
end

function presets.hurtado_alvarez(problem)
  return method(problem, 10, {"margin", band = 1, candidates = 16384, pick = "alternate"})
end

function presets.sobol_svm(problem)
  return method(problem, 16,
    {"margin", band = 1, initial = 256, candidates = 65536, pick = "farthest"})
end

return presets
