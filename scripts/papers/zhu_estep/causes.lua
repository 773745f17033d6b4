-- Why PPSVMG is low on the Lotka-Volterra problem: one change at a time.
local brink = require "brink"
local common = require "common"
local statistics = require "brink.base.statistics"

local SETTINGS = {quick = {runs = 200, repeats = 5}, medium = {runs = 500, repeats = 10},
  full = {runs = 500, repeats = 30}}

-- The runs outside the event are thinned until the classes are of one size.
local function balanced(data)
  local kept, room = {x = {}, value = {}, gradient = {}}, 0
  for _, label in ipairs(data.label) do room = room + (label > 0 and 1 or 0) end
  for i, label in ipairs(data.label) do
    room = room - (label < 0 and 1 or 0)
    for name, column in pairs(label < 0 and room < 0 and {} or kept) do
      column[#column + 1] = data[name][i]
    end
  end
  return kept
end

local CASES = {
  {"none: darts, and our grid", classifier = "ppsvmg"},
  {"the authors' grid", classifier = {"ppsvmg", beta = {0.1, 1, 10}, kappa = {0, 0.5, 1, 10}}},
  {"no grid: the default options"},
  {"no grid, and larger spheres", sampler = {"darts", safety = 0.3}},
  {"no grid, and random points", sampler = "random"},
  {"no grid, and classes of one size", edit = balanced},
  {"no grid, and five voters", classifier = {"ppsvmg", tune = false, voters = 5}},
  {"no grid, and kappa = 0", classifier = {"ppsvmg", tune = false, kappa = 0}},
  {"the classifier tangent", classifier = "tangent"},
}

local function measure(problem, case, runs, seed)
  local data = brink.sample(case.sampler or "darts", problem, runs, {seed = seed, gradient = true})
  local inside = 0
  for _, label in ipairs(data.label) do inside = inside + (label > 0 and 1 or 0) end
  local r = brink.estimate(problem, {data = case.edit and case.edit(data) or data, budget = 0, seed = seed,
    method = {classifier = case.classifier or {"ppsvmg", tune = false},
              estimator = {"monte_carlo", samples = 5000}}, quiet = true})
  return {p = r.p, inside = inside / runs}
end

return function(document, size)
  local problem, setting, rows = brink.problems.lotka_volterra(), SETTINGS[size], {}
  for i, case in ipairs(CASES) do
    local found = common.over_seeds(setting.repeats, function(seed)
      return measure(problem, case, setting.runs, seed)
    end)
    local p = common.column(found, "p")
    rows[i] = {case[1]}
    for k, value in ipairs{statistics.mean(p), statistics.sd(p),
      statistics.mean(common.trimmed(found)), statistics.mean(common.column(found, "inside"))} do
      rows[i][1 + k] = ("%.3f"):format(value)
    end
  end
  local truth = problem.reference
  document:heading("What moves PPSVMG's estimate there")
  common.table(document, ("At %d runs, over %d seeds. P is %.3f, and Monte Carlo's sd %.3f.")
    :format(setting.runs, setting.repeats, truth, math.sqrt(truth * (1 - truth) / setting.runs)),
    {"change", "mean", "sd", "trimmed mean", "runs in event"}, rows)
end
