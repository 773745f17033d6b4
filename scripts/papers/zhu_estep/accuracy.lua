-- Sections 5.3 and 5.4: the classifiers' accuracy, from darts and from random points.
local brink = require "brink"
local colours = require "brink.report.plot.colours"
local common = require "common"
local figure = require "brink.report.plot.figure"
local statistics = require "brink.base.statistics"
local stored = require "zhu_estep.stored"

local SETTINGS = {
  quick = {budgets = {20, 50, 100}, repeats = 3, classifiers = "ppsvmg psvmg psvm pujol svm_knn knn"},
  full = {budgets = {20, 30, 40, 50, 60, 70, 80, 100, 120, 150, 200}, repeats = 20,
          classifiers = "ppsvmg psvmg psvm pujol svm_knn knn svm forest xgboost mlp"},
}
-- As in the study behind their figures, which differs from their text.
local SAMPLERS = {{name = "darts", part = {"darts", safety = 1}}, {name = "random", part = "random"}}
local TABLED_BUDGET = 100

-- Leaves out any classifier whose library was missing when brink was built.
local function available(names)
  local data, found = brink.sample("sobol", brink.problems.composed1(), 10), {}
  for name in names:gmatch("%S+") do
    local built, cause = pcall(brink.fit, {name, tune = false}, data, {quiet = true})
    if built then
      found[#found + 1] = {classifier = name, name = name}
    else
      io.stderr:write("left out: ", cause, "\n")
    end
  end
  return found
end

-- For each repeat, the percentage averaged over the classifiers.
local function averages(comparison, problem, budget)
  local list = {}
  for k = 1, comparison.repeats do
    local accuracies = {}
    for m = 1, #comparison.methods do
      accuracies[#accuracies + 1] = comparison:cell(problem, m, budget).runs[k].accuracy
    end
    list[k] = 100 * statistics.mean(accuracies)
  end
  return list
end

local function new_plot(title)
  return figure.new{title = title, x = {label = "runs of Q"}, y = {label = "accuracy (%)", max = 100}}
end

local function samplers_plot(comparisons, problem, title)
  local plot = new_plot(title)
  for s, comparison in ipairs(comparisons) do
    local line = colours.series(s)
    line.label, line.x, line.y = SAMPLERS[s].name, comparison.budgets, {}
    local band = {x = line.x, low = {}, high = {}, colour = line.colour}
    for b, budget in ipairs(line.x) do
      local list = averages(comparison, problem, budget)
      local mean, margin = statistics.mean(list), statistics.margin_of_mean(list)
      line.y[b], band.low[b], band.high[b] = mean, mean - margin, mean + margin
    end
    plot:line(line):band(band)
  end
  return plot
end

local function classifiers_plot(comparisons, problem, title)
  local plot = new_plot(title)
  for s, comparison in ipairs(comparisons) do
    for m, name in ipairs(comparison.methods) do
      local line = s == 1 and colours.series(m) or {colour = colours.series(m).colour, width = 1}
      line.label, line.dash, line.x, line.y = s == 1 and name, s == 2 and "4 3", comparison.budgets, {}
      for b, budget in ipairs(line.x) do line.y[b] = 100 * comparison:cell(problem, m, budget).accuracy end
      plot:line(line)
    end
  end
  return plot
end

local function samplers_table(document, comparisons)
  local rows, darts = {}, comparisons[1]
  for k, problem in ipairs(darts.problems) do
    local ours = {averages(darts, k, TABLED_BUDGET), averages(comparisons[2], k, TABLED_BUDGET)}
    rows[k] = {problem}
    for s, sampler in ipairs(SAMPLERS) do
      local theirs = {}
      for m, name in ipairs(darts.methods) do theirs[m] = stored[sampler.name][TABLED_BUDGET][name][k] end
      rows[k][1 + s] = ("%.1f (%.1f)"):format(statistics.mean(ours[s]), statistics.mean(theirs))
    end
    rows[k][4] = ("%.2g"):format(statistics.welch(ours[1], ours[2]).p or 1)
  end
  common.table(document, ("The average accuracy at %d runs, in %%, and the authors' in brackets.")
    :format(TABLED_BUDGET), {"problem", "darts", "random", "Welch p"}, rows)
end

local function classifiers_table(document, comparison, budget)
  local rows = {}
  for m, name in ipairs(comparison.methods) do
    rows[m] = {name}
    for k in ipairs(comparison.problems) do
      rows[m][1 + k] = ("%.1f (%.1f)"):format(100 * comparison:cell(k, m, budget).accuracy,
        stored.darts[budget][name][k])
    end
  end
  common.table(document, ("The accuracy on %d darts, in %%, and the authors' in brackets."):format(budget),
    {"classifier", table.unpack(comparison.problems)}, rows)
end

return function(document, size)
  local setting, comparisons = SETTINGS[size] or SETTINGS.quick, {}
  local methods = available(setting.classifiers)
  for s, sampler in ipairs(SAMPLERS) do
    comparisons[s] = brink.compare{problems = stored.problems(), methods = methods, sampler = sampler.part,
      budgets = setting.budgets, repeats = setting.repeats, test_points = 2000}
  end
  document:heading("Darts against random points")
  for k, name in ipairs(comparisons[1].problems) do
    document:figure("samplers " .. name,
      samplers_plot(comparisons, k, ("Fig. %d: %s"):format(13 + (k + 1) // 2, name)),
      ("The average of %d classifiers, with the 95%% interval of its mean over %d repeats.")
        :format(#methods, setting.repeats))
  end
  samplers_table(document, comparisons)
  document:heading("The classifiers")
  for k, name in ipairs(comparisons[1].problems) do
    document:figure("classifiers " .. name,
      classifiers_plot(comparisons, k, ("Fig. %d: %s"):format(15 + k, name)),
      "Solid lines are from darts, and dashed ones from random points.")
  end
  for _, budget in ipairs(setting.budgets) do
    if stored.darts[budget] then classifiers_table(document, comparisons[1], budget) end
  end
end
