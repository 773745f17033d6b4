-- Test accuracy of tuned classifiers on the four problems of Zhu and Estep, with the settings of
-- their accuracy study: darts with safety 1, and five folds.
--
--   brink run scripts/bench/accuracy.lua [SEEDS [SIZES [CLASSIFIER ...]]]
--   brink run scripts/bench/accuracy.lua 20 100,200 ppsvmg tangent
--
-- A classifier may also be a Lua table, such as '{"ppsvmg", kappa = 0}'. The environment variable
-- SAMPLER replaces the darts in the same way. Each cell is the mean percentage and its standard
-- error, then in brackets the figure from the authors' classificationGE repository, if it has one.
local brink = require "brink"

local TEST_POINTS = 5000

local problems = {
  brink.problems.composed1(),
  brink.problems.composed2{steepness = 1},
  brink.problems.brusselator{threshold = 3.47},
  brink.problems.elliptic(),
}

local stored = {
  [100] = {
    knn = {92.2, 91.9, 88.5, 81.9},
    pujol = {91.2, 91.7, 85.5, 83.4},
    svm_knn = {95.3, 96.4, 93.7, 88.1},
    psvmg = {93.2, 92.1, 88.7, 86.3},
    ppsvmg = {93.6, 90.3, 92.5, 87.4},
    forest = {91.8, 94.3, 89.3, 93.7},
    mlp = {96.6, 97.3, 97.2, 92.8},
    xgboost = {92.5, 94.4, 90.8, 93.2},
    svm = {93.0, 86.7, 95.9, 92.2},
    psvm = {90.7, 92.4, 90.2, 85.3},
  },
  [200] = {
    knn = {94.3, 94.7, 91.2, 85.9},
    pujol = {94.1, 94.7, 87.7, 85.0},
    svm_knn = {97.3, 98.1, 96.2, 90.9},
    psvmg = {96.6, 94.6, 93.9, 89.7},
    ppsvmg = {96.9, 94.2, 96.4, 90.4},
    forest = {95.2, 96.0, 92.4, 95.3},
    mlp = {98.3, 98.1, 98.4, 95.2},
    xgboost = {95.3, 96.4, 94.4, 95.5},
    svm = {95.1, 87.9, 96.6, 93.1},
    psvm = {93.6, 91.1, 93.3, 88.8},
  },
}

local function part(text)
  return text:find("^{") and assert(load("return " .. text, "=" .. text, "t", {}))() or text
end

local function count(text)
  local number = math.tointeger(tonumber(text))
  if number and number > 0 then return number end
  error(("'%s' is not a positive whole number"):format(text), 0)
end

local seeds = count(arg[1] or "20")
local classifiers = #arg > 2 and {table.unpack(arg, 3)} or {"ppsvmg"}
local sampler = part(os.getenv("SAMPLER") or '{"darts", safety = 1}')

local function cell(classifier, problem, size)
  local sum, squares = 0, 0
  for seed = 1, seeds do
    local data = brink.sample(sampler, problem, size, {seed = seed})
    local percent = 100 * brink.fit(part(classifier), data, {seed = seed}):accuracy(TEST_POINTS)
    sum, squares = sum + percent, squares + percent ^ 2
  end
  local mean = sum / seeds
  if seeds == 1 then return ("%.1f"):format(mean) end
  local variance = math.max(0, squares / seeds - mean ^ 2)
  return ("%.1f ± %.1f"):format(mean, math.sqrt(variance / (seeds - 1)))
end

print("| classifier | n | composed 1 | composed 2 | Brusselator | elliptic | CPU s a run |")
print("|---|---|---|---|---|---|---|")
for size_text in (arg[2] or "100"):gmatch("[^,]+") do
  local size = count(size_text)
  for _, classifier in ipairs(classifiers) do
    local theirs = not os.getenv("SAMPLER") and stored[size] and stored[size][classifier]
    local row, started = {classifier, size}, os.clock()
    for k, problem in ipairs(problems) do
      local beside = theirs and (" (%.1f)"):format(theirs[k]) or ""
      row[#row + 1] = cell(classifier, problem, size) .. beside
    end
    row[#row + 1] = ("%.2f"):format((os.clock() - started) / (seeds * #problems))
    print("| " .. table.concat(row, " | ") .. " |")
    io.stdout:flush()
  end
end
