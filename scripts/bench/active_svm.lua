-- The SVM presets at a budget of 200: the rms relative error of P over many seeds.
--
--   brink run scripts/bench/active_svm.lua [SEEDS [PROBLEM ...]]
--
-- Each cell also has the mean runs of Q.
local brink = require "brink"

local seeds = assert(math.tointeger(tonumber(arg[1] or "20")), "SEEDS must be a whole number")
local names = #arg > 1 and {table.unpack(arg, 2)}
  or {"thesis_2d", "thesis_beam", "thesis_oscillator_lognormal"}
local methods = {"hurtado_alvarez", "sobol_svm", {"sobol_svm", criterion = "max_min"}}

print("| problem | hurtado_alvarez | sobol_svm | max_min |\n|---|---|---|---|")
for _, name in ipairs(names) do
  local problem, row = brink.problems[name](), {name}
  for _, method in ipairs(methods) do
    local squares, calls = 0, 0
    for seed = 1, seeds do
      local r = brink.estimate(problem, {method = method, budget = 200, seed = seed, quiet = true})
      squares, calls = squares + (r.p / problem.reference - 1) ^ 2, calls + r.calls
    end
    row[#row + 1] = ("%.1f%% (%.0f)"):format(100 * math.sqrt(squares / seeds), calls / seeds)
  end
  print("| " .. table.concat(row, " | ") .. " |")
  io.stdout:flush()
end
