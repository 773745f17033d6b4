-- The experiments of Ait Abdelmalek-Lomenech, Bect, Chabridon and Vazquez, "Bayesian sequential
-- design of computer experiments for quantile set inversion" (arXiv:2211.01008), at the settings of
-- its Table 1 and with its scoring, as one page: inversion.html.
--
--   brink run scripts/papers/inversion.lua [quick|full] [NAME=VALUE ...]
--
-- quick (the default) is f1 with 5 seeds. full is all four cases with 100 seeds, and takes hours.
--   cases=f1,f2,f3,volcano   seeds=20
--   methods=qsi_sur,variance,entropy,joint_sur,misclassification,random,qsi_eem,default
--                            variance and entropy are qsi_sur with that measure, and default is
--                            brink.invert with no settings but the budget
--   stations=FILE            the volcano's stations; without it they are synthetic
--   results=FILE             each run is appended to it as it ends, and is not run again
package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path
local brink = require "brink"
local common = require "common"
local plots = require "inversion.plots"
local score = require "brink.question.inversion.score"
local statistics = require "brink.base.statistics"
local stored = require "inversion.stored"

local CASES = {
  f1 = {problem = "qsi_f1", start = 20, steps = 30, designs = 500, scenarios = 100, kept = 15},
  f2 = {problem = "qsi_f2", start = 40, steps = 300, designs = 1000, scenarios = 25, kept = 60},
  f3 = {problem = "qsi_f3", start = 40, steps = 100, designs = 1000, scenarios = 25, kept = 60},
  volcano = {problem = "volcano", start = 70, steps = 150, designs = 2500, scenarios = 75,
             kept = 20},
}

local function qsi_sur(measure)
  return function(case)
    return {"qsi_sur", measure = measure, designs = case.designs, scenarios = case.scenarios,
            kept = case.kept, candidates = 200, nodes = 15, paths = 250}
  end
end

-- The baselines' `designs` and `scenarios` serve only the history, which is not used here.
local CRITERIA = {
  qsi_sur = qsi_sur("misclassification"), variance = qsi_sur("variance"), entropy = qsi_sur("entropy"),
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
  local settings = {cases = "f1", methods = "qsi_sur,variance,entropy,joint_sur,misclassification,random",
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

-- A line is the case, method and seed, then whether it covered, its seconds, and its curve.
local function read_results(path)
  local runs = {}
  local file <close> = path and io.open(path) or nil
  local text = file and file:read("a") or ""
  for key, covered, seconds, shares in text:gmatch("([^\n]+),(%d),(%S+) ([^\n]+)\n") do
    runs[key] = {covered = covered == "1", seconds = tonumber(seconds), curve = {}}
    for share in shares:gmatch("%S+") do table.insert(runs[key].curve, tonumber(share)) end
  end
  return runs
end

local function save(path, key, found)
  local file <close> = assert(io.open(path, "a"))
  assert(file:write(("%s,%d,%.3f %s\n"):format(key, found.covered and 1 or 0, found.seconds,
    table.concat(found.curve, " "))))
end

local function invert(problem, case, method, seed)
  local criterion = CRITERIA[method](case)
  return brink.invert(problem, {
    method = criterion and {sampler = "lhs", start = case.start, classifier = MODEL, criterion = criterion},
    budget = case.start + case.steps, seed = seed, quiet = true})
end

local function steps_of(case)
  local steps = {}
  for k = 0, 10 do steps[k + 1] = k * case.steps // 10 end
  return steps
end

-- The last step is scored on the paper's 8192 designs. With more inputs than f1 has, the earlier
-- ones take 1024, to save time.
local function measure(problem, case, method, seed)
  local began = os.clock()
  local result = invert(problem, case, method, seed)
  local found = {seconds = os.clock() - began,
    covered = problem.reference and result.low <= problem.reference and problem.reference <= result.high}
  local earlier = table.move(steps_of(case), 1, 10, 1, {})
  found.curve = common.column(result:misclassified{steps = earlier,
    designs = case == CASES.f1 and 8192 or 1024}, "share")
  table.insert(found.curve, 1 - result:accuracy())
  return found
end

local function row_of(name, method, runs, has_reference)
  local shares, covered = {}, 0
  for i, run in ipairs(runs) do
    shares[i], covered = 100 * run.curve[#run.curve], covered + (run.covered and 1 or 0)
  end
  local theirs = stored[name][0.5][method]
  local row = {method, theirs and ("%.2f"):format(theirs[#theirs]) or "-"}
  for _, level in ipairs{0.5, 0.25, 0.75, 1} do
    row[#row + 1] = ("%.2f"):format(statistics.quantile(shares, level))
  end
  row[#row + 1] = has_reference and covered .. "/" .. #runs or "-"
  row[#row + 1] = ("%.1f"):format(statistics.mean(common.column(runs, "seconds")))
  return row
end

local settings = read_settings(...)
local known = read_results(settings.results)
local document = common.page("Quantile set inversion", "After Ait Abdelmalek-Lomenech, Bect, Chabridon and "
  .. 'Vazquez, "Bayesian sequential design of computer experiments for quantile set inversion".')
for name in settings.cases:gmatch("[^,]+") do
  local case, runs, rows = CASES[name], {}, {}
  local stations = name == "volcano" and settings.stations or nil
  local problem = brink.problems[case.problem]{stations = stations}
  score.truth(problem, {goal = "quantile", alpha = problem.alpha}, 8192) -- once, for all the workers
  for method in settings.methods:gmatch("[^,]+") do
    runs[method] = common.over_seeds(settings.seeds, function(seed)
      local key = ("%s%s,%s,%d"):format(name, stations and " " .. stations or "", method, seed)
      local found = known[key] or measure(problem, case, method, seed)
      if settings.results and not known[key] then save(settings.results, key, found) end
      return found
    end)
    rows[#rows + 1] = row_of(name, method, runs[method], problem.reference)
  end
  document:heading(name)
  if name == "volcano" and not stations then
    document:warning("The stations are synthetic, so this is not quite the authors' problem.")
  end
  common.table(document, ("%s: the designs misclassified after %d steps, in %%, over %d seeds."):format(name,
    case.steps, settings.seeds),
    {"method", "authors' median", "median", "25%", "75%", "worst", "covered", "CPU s"}, rows)
  plots.add_curves(document, name, steps_of(case), runs)
  for _, method in ipairs(name == "f1" and {"qsi_sur", "joint_sur", "misclassification", "random"} or {}) do
    if runs[method] then plots.add_design(document, invert(problem, case, method, 1), method) end
  end
end
common.write(document, "inversion.html")
