-- The experiments of Ait Abdelmalek-Lomenech, Bect, Chabridon and Vazquez, "Bayesian sequential
-- design of computer experiments for quantile set inversion" (arXiv:2211.01008), at the settings of
-- its Table 1 and with its scoring.
--
--   brink run scripts/papers/inversion.lua [quick|full] [NAME=VALUE ...]
--
-- quick (the default) is f1 with 5 seeds. full is all four cases with 100 seeds, and takes hours.
--   cases=f1,f2,f3,volcano   methods=qsi_sur,joint_sur,misclassification,random,qsi_eem,default
--   seeds=20                 (`default` is brink.invert with no settings but the budget)
--   stations=FILE            the volcano's stations; without it they are synthetic
--   results=FILE             each run is appended to it as it ends, and is not run again
local brink = require "brink"

local CASES = {
  f1 = {problem = "qsi_f1", start = 20, steps = 30, designs = 500, scenarios = 100, kept = 15},
  f2 = {problem = "qsi_f2", start = 40, steps = 300, designs = 1000, scenarios = 25, kept = 60},
  f3 = {problem = "qsi_f3", start = 40, steps = 100, designs = 1000, scenarios = 25, kept = 60},
  volcano = {problem = "volcano", start = 70, steps = 150, designs = 2500, scenarios = 75,
             kept = 20},
}

-- The baselines' `designs` and `scenarios` serve only the history, which is not used here.
local CRITERIA = {
  qsi_sur = function(case)
    return {"qsi_sur", designs = case.designs, scenarios = case.scenarios, kept = case.kept,
            candidates = 200, nodes = 15, paths = 250}
  end,
  joint_sur = function(case)
    return {"joint_sur", pool = case.designs * case.scenarios, kept = case.kept * case.scenarios,
            candidates = 200, nodes = 15, designs = 16, scenarios = 32}
  end,
  misclassification = function(case)
    return {"misclassification", candidates = case.kept * case.scenarios, designs = 16,
            scenarios = 32}
  end,
  random = function() return {"random_point", designs = 16, scenarios = 32} end,
  qsi_eem = function() return "qsi_eem" end,
  default = function() end,
}

local MODEL = {"gp", trend = "constant", warp = "none", coordinates = "physical", noise = 0,
               prior = false, ridges = 0}

local function refuse(word)
  io.stderr:write("inversion.lua: cannot use '", word, "': see the top of the script\n")
  os.exit(2)
end

local function read_settings(...)
  local settings = {cases = "f1", methods = "qsi_sur,joint_sur,misclassification,random",
                    seeds = "5", stations = false, results = false}
  for _, word in ipairs{...} do
    if word == "full" then settings.cases, settings.seeds = "f1,f2,f3,volcano", "100" end
  end
  for _, word in ipairs{...} do
    local name, value = word:match("^(%a+)=(.+)$")
    if name and settings[name] ~= nil then
      settings[name] = value
    elseif word ~= "quick" and word ~= "full" then
      refuse(word)
    end
  end
  settings.seeds = tonumber(settings.seeds:match("^[1-9]%d*$")) or refuse(settings.seeds)
  for list, known in pairs{cases = CASES, methods = CRITERIA} do
    for name in settings[list]:gmatch("[^,]+") do
      if not known[name] then refuse(name) end
    end
  end
  return settings
end

local function read_results(path)
  local runs = {}
  local file <close> = path and io.open(path) or nil
  for line in (file and file:read("a") or ""):gmatch("[^\n]*\n") do
    local key, share, covered, seconds = line:match("^(.+),(.+),(.+),(.+)\n")
    runs[key or ""] = {share = tonumber(share), covered = covered == "1",
                       seconds = tonumber(seconds)}
  end
  return runs
end

local function run(problem, case, method, seed, reference)
  local began, criterion = os.clock(), CRITERIA[method](case)
  local result = brink.invert(problem, {
    method = criterion and {sampler = "lhs", start = case.start, classifier = MODEL,
                            criterion = criterion},
    budget = case.start + case.steps, seed = seed, quiet = true})
  return {seconds = os.clock() - began, share = 1 - result:accuracy(),
          covered = reference and result.low <= reference and reference <= result.high}
end

local function save(path, key, found)
  local file <close> = assert(io.open(path, "a"))
  assert(file:write(("%s,%.17g,%d,%.3f\n"):format(key, found.share, found.covered and 1 or 0,
    found.seconds)))
end

local function quantile(sorted, share)
  local position = 1 + share * (#sorted - 1)
  local below = math.floor(position)
  return sorted[below] + (position - below) * (sorted[math.ceil(position)] - sorted[below])
end

local settings = read_settings(...)
local known = read_results(settings.results)
print(("Misclassified share in %%, over %d seeds; CPU seconds for a run"):format(settings.seeds))
print(("%-8s %-18s %6s %6s %6s %6s %8s %7s"):format("case", "method", "25%", "median", "75%",
  "worst", "covered", "time"))
for name in settings.cases:gmatch("[^,]+") do
  local case = CASES[name]
  local stations = name == "volcano" and settings.stations or nil
  local problem = brink.problems[case.problem]{stations = stations}
  for method in settings.methods:gmatch("[^,]+") do
    local shares, covered, seconds = {}, 0, 0
    for seed = 1, settings.seeds do
      local key = ("%s%s,%s,%d"):format(name, stations and " " .. stations or "", method, seed)
      local found = known[key] or run(problem, case, method, seed, problem.reference)
      if settings.results and not known[key] then save(settings.results, key, found) end
      shares[seed], seconds = 100 * found.share, seconds + found.seconds
      covered = covered + (found.covered and 1 or 0)
    end
    table.sort(shares)
    print(("%-8s %-18s %6.2f %6.2f %6.2f %6.2f %8s %7.1f"):format(name, method,
      quantile(shares, 0.25), quantile(shares, 0.5), quantile(shares, 0.75), shares[#shares],
      problem.reference and covered .. "/" .. #shares or "", seconds / #shares))
    io.stdout:flush()
  end
end
