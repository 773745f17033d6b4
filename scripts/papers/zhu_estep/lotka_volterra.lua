-- Section 6: PPSVMG against direct Monte Carlo with as many runs of Q.
local brink = require "brink"
local colours = require "brink.report.plot.colours"
local common = require "common"
local figure = require "brink.report.plot.figure"
local statistics = require "brink.base.statistics"

local SETTINGS = {
  quick = {budgets = {20, 50, 100, 200}, repeats = 10},
  medium = {budgets = {20, 50, 100, 200, 300}, repeats = 20},
  full = {budgets = {20, 30, 40, 50, 70, 100, 150, 200, 300, 500, 750, 1000}, repeats = 30},
}
local END_TIME, STEPS, BOUND = 10, 1000, 0.8
local METHODS = {"Monte Carlo", "PPSVMG"}

local function rates(x, z)
  return {x[1] * z[1] * (1 - z[1] / 2 - x[4] * z[2] - x[5] * z[3]),
          x[2] * z[2] * (1 - x[6] * z[1] - z[2] / 2 - x[7] * z[3]),
          x[3] * z[3] * (1 - x[8] * z[1] - x[9] * z[2] - z[3] / 2)}
end

-- The third species over time, by Heun's method. The built-in model gives only its last value.
local function trajectory(x)
  local z, h, line = {10, 5, 2}, END_TIME / STEPS, {x = {0}, y = {2}, width = 1}
  for step = 1, STEPS do
    local first = rates(x, z)
    local second = rates(x, {z[1] + h * first[1], z[2] + h * first[2], z[3] + h * first[3]})
    for k = 1, 3 do z[k] = z[k] + h * (first[k] + second[k]) / 2 end
    if step % 10 == 0 then line.x[#line.x + 1], line.y[#line.y + 1] = step * h, z[3] end
  end
  return line
end

local function add_model(document, problem)
  local BINS, TOP = 40, 2.4
  local data = brink.sample("random", problem, 5000, {gradient = false})
  local paths = figure.new{title = "Fig. 20: twenty trajectories", x = {label = "time"},
                           y = {label = "population of species 3"}}
  for i = 1, 20 do
    local line = trajectory(data.x[i])
    assert(math.abs(line.y[#line.y] - data.value[i]) < 1e-9, "the trajectory is not the model's")
    line.colour = data.label[i] > 0 and colours.red or colours.blue
    line.label = data.label[i] > 0 and "ends above 0.8" or "ends below"
    paths:line(line)
  end
  document:figure("trajectories", paths)
  local density = {x = {}, y = {}}
  for bin = 1, BINS do density.x[bin], density.y[bin] = (bin - 0.5) * TOP / BINS, 0 end
  for _, value in ipairs(data.value) do
    local bin = math.min(BINS, math.floor(value / TOP * BINS) + 1)
    density.y[bin] = density.y[bin] + BINS / TOP / #data.value
  end
  document:figure("density", figure.new{title = "Fig. 20: the final population", x = {label = "z3(10)"},
    y = {label = "density", min = 0}}:line(density):rule{x = BOUND, label = "the event's bound"},
    "A histogram of 5000 random runs.")
end

local function add_boxes(document, comparison, reference)
  local names = {}
  for _, budget in ipairs(comparison.budgets) do
    for _, method in ipairs(METHODS) do names[#names + 1] = ("%s, %d runs"):format(method, budget) end
  end
  local plot = figure.new{title = "Fig. 21: the estimates", x = {label = "P"}, y = {categories = names}}
  for row, cell in ipairs(comparison.cells) do
    plot:box{values = common.trimmed(cell.runs), row = row, colour = colours.series(2 - row % 2).colour}
  end
  document:figure("estimates", plot:rule{x = reference, label = "true P"})
end

local function add_tests(document, comparison)
  local rows, means, variances = {}, {}, {}
  for b, budget in ipairs(comparison.budgets) do
    local direct = common.trimmed(comparison:cell(1, 1, budget).runs)
    local ours = common.trimmed(comparison:cell(1, 2, budget).runs)
    means[b] = statistics.welch(direct, ours).p
    variances[b] = statistics.variance_test(direct, ours).p_greater
    rows[b] = {tostring(budget), ("%.3f (%.3f)"):format(statistics.mean(direct), statistics.sd(direct)),
      ("%.3f (%.3f)"):format(statistics.mean(ours), statistics.sd(ours)), ("%.2g"):format(means[b]),
      ("%.2g"):format(variances[b])}
  end
  local plot = figure.new{title = "Fig. 22: the tests", x = {label = "runs of Q", log = true},
                          y = {label = "p-value", log = true, max = 1}}
  plot:line{x = comparison.budgets, y = means, label = "the means differ (Welch)", marker = "circle"}
  plot:line{x = comparison.budgets, y = variances, label = "Monte Carlo varies more (F)",
            marker = "triangle", colour = colours.red}
  document:figure("tests", plot:rule{y = 0.05, label = "0.05"}, "A claim holds where its line is low.")
  common.table(document, ("Mean and sd of %d repeats, less the two extremes."):format(comparison.repeats),
    {"runs", METHODS[1], METHODS[2], "Welch p", "one-sided F p"}, rows)
  document:paragraph("The authors print no numbers here. They find PPSVMG slightly high, and "
    .. "significantly less variable than Monte Carlo.")
end

return function(document, size)
  local problem = brink.problems.lotka_volterra()
  document:heading("The Lotka-Volterra model")
  add_model(document, problem)
  local comparison = brink.compare{
    problems = {problem}, budgets = SETTINGS[size].budgets, repeats = SETTINGS[size].repeats,
    methods = {"monte_carlo", ppsvmg = {"ppsvmg", estimator = {"monte_carlo", samples = 5000}}},
    test_points = 0,
  }
  add_boxes(document, comparison, problem.reference)
  add_tests(document, comparison)
end
