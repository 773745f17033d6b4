-- Zhu and Estep, "An efficient, accurate, and interpretable machine learning method for computing
-- probability of failure", section 5.3: accuracy averaged over the classifiers, from darts and from
-- random points.
local brink = require "brink"
local colours = require "brink.plot.colours"
local figure = require "brink.plot.figure"
local page = require "brink.plot.page"
local statistics = require "brink.statistics"
local common = dofile((arg[0]:gsub("[^/]*$", "common.lua", 1)))

local setting = common.setting{
  quick = {budgets = {20, 50, 100}, repeats = 5,
           classifiers = {"ppsvmg", "psvmg", "svm_knn", "knn"}},
  full = {budgets = {20, 30, 40, 50, 60, 70, 80, 100, 120, 150, 200}, repeats = 20},
}
local samplers = {{name = "darts", part = common.darts}, {name = "random", part = "random"}}

local methods = {}
for i, name in ipairs(setting.classifiers or common.classifiers()) do
  methods[i] = {classifier = name}
end
for _, sampler in ipairs(samplers) do
  sampler.comparison = brink.compare{
    problems = common.accuracy_problems(), methods = methods, sampler = sampler.part,
    budgets = setting.budgets, repeats = setting.repeats, test_points = 2000,
  }
end

-- For each repeat, the percentage averaged over the classifiers.
local function averages(comparison, problem, budget)
  local list = {}
  for k = 1, setting.repeats do
    local accuracies = {}
    for m = 1, #methods do
      accuracies[#accuracies + 1] = comparison:cell(problem, m, budget).runs[k].accuracy
    end
    list[k] = 100 * statistics.mean(accuracies)
  end
  return list
end

local function add_sampler(plot, index, problem)
  local line = colours.series(index)
  line.label, line.x, line.y = samplers[index].name, setting.budgets, {}
  local band = {x = line.x, low = {}, high = {}, colour = line.colour}
  for b, budget in ipairs(setting.budgets) do
    local list = averages(samplers[index].comparison, problem, budget)
    local mean, margin = statistics.mean(list), statistics.margin_of_mean(list)
    line.y[b], band.low[b], band.high[b] = mean, mean - margin, mean + margin
  end
  plot:line(line):band(band)
end

local report = page.new("Darts against random points")
print(("%-12s %5s %8s %8s %8s"):format("problem", "n", "darts %", "random %", "Welch p"))
for _, problem in ipairs(samplers[1].comparison.problems) do
  for _, budget in ipairs(setting.budgets) do
    local darts = averages(samplers[1].comparison, problem, budget)
    local random = averages(samplers[2].comparison, problem, budget)
    print(("%-12s %5d %8.1f %8.1f %8.2g"):format(problem, budget, statistics.mean(darts),
      statistics.mean(random), statistics.welch(darts, random).p))
  end
  local plot = figure.new{title = problem, x = {label = "runs of Q"}, y = {label = "accuracy (%)"}}
  for index = 1, #samplers do add_sampler(plot, index, problem) end
  report:figure(problem, plot, ("The average of %d classifiers, with the 95%% interval of its mean "
    .. "over %d repeats."):format(#methods, setting.repeats))
end
print("\nWrote " .. report:write("darts_against_random.html")[1] .. ".")
