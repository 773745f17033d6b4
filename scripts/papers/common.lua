-- What the reproductions share. Each runs as: brink run SCRIPT [quick|full]
local brink = require "brink"

local common = {}

-- The setting that the command line names: quick (the default) or full.
function common.setting(settings)
  local setting = settings[arg[1] or "quick"]
  if not setting then
    io.stderr:write("usage: brink run ", arg[0], " [quick|full]\n")
    os.exit(2)
  end
  return setting
end

-- Prints the table, and writes NAME.html, NAME.csv and NAME.json in the current directory.
function common.publish(comparison, name)
  print(comparison)
  comparison:report(name .. ".html")
  comparison:csv(name .. ".csv")
  comparison:json(name .. ".json")
  print(("\nWrote %s.html, .csv and .json."):format(name))
end

-- Zhu and Estep's four problems, and their darts, as in the study behind their figures.
function common.accuracy_problems()
  return {brink.problems.composed1(), brink.problems.composed2{steepness = 1},
          brink.problems.brusselator{threshold = 3.47}, brink.problems.elliptic()}
end

common.darts = {"darts", safety = 1}

-- Their ten classifiers, less any whose library was missing when brink was built.
function common.classifiers()
  local data, found = brink.sample("sobol", brink.problems.composed1(), 10), {}
  for name in ("ppsvmg psvmg psvm pujol svm_knn knn svm forest xgboost mlp"):gmatch("%S+") do
    local built, cause = pcall(brink.fit, {name, tune = false}, data, {quiet = true})
    if built then found[#found + 1] = name else io.stderr:write("left out: ", cause, "\n") end
  end
  return found
end

return common
