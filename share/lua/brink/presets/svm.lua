-- Active learning with a support vector machine.
local presets = {}

local function method(problem, criterion)
  return {
    sampler = {"sobol", reach = 4},
    start = 10,
    classifier = {"svm", C = 1e5, gamma = 0.03 / #problem.inputs, separate = true},
    criterion = criterion,
  }
end

function presets.hurtado_alvarez(problem)
  return method(problem, {"margin", band = 1, candidates = 16384})
end

function presets.sobol_svm(problem)
  return method(problem, {"margin", band = 1, initial = 256, candidates = 65536})
end

return presets
