-- Test accuracy of tuned classifiers on the four problems of Zhu and Estep, with the settings of
-- their accuracy study: darts with safety 1, and five folds.
--
--   brink run scripts/bench/accuracy.lua [SEEDS [SIZES [random] [CLASSIFIER ...]]]
--   brink run scripts/bench/accuracy.lua 20 100,200 ppsvmg tangent
--
-- A classifier may also be a Lua table, such as '{"ppsvmg", kappa = 0}'. With `random`, random points
-- replace the darts. Each cell is the mean percentage and its standard error, then in brackets the
-- figure from the authors' classificationGE repository, if it has one.
package.path = arg[0]:gsub("[^/]*$", "../papers/?.lua;", 1) .. package.path
local brink = require "brink"
local stored = require "zhu_estep.stored"

local TEST_POINTS = 5000

local problems = stored.problems()

local function part(text)
  return text:find("^{") and assert(load("return " .. text, "=" .. text, "t", {}))() or text
end

local function count(text)
  local number = math.tointeger(tonumber(text))
  if number and number > 0 then return number end
  error(("'%s' is not a positive whole number"):format(text), 0)
end

local seeds = count(arg[1] or "20")
local design = arg[3] == "random" and table.remove(arg, 3) or "darts"
local classifiers = #arg > 2 and {table.unpack(arg, 3)} or {"ppsvmg"}
local sampler = design == "darts" and {"darts", safety = 1} or design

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
    local theirs = (stored[design][size] or {})[classifier]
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
