-- The results of Osorio Oviedo, "On the use of support vector machines in structural reliability",
-- as one page: thesis.html. It prints one run of each problem; here each has several seeds.
--
--   brink run scripts/papers/thesis.lua [quick|full]
package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path
local brink = require "brink"
local colours = require "brink.report.plot.colours"
local common = require "common"
local contour = require "brink.report.plot.contour"
local figure = require "brink.report.plot.figure"
local statistics = require "brink.base.statistics"

local seeds = ({quick = 3, full = 20})[arg[1] or "quick"]
if not seeds or arg[2] then common.refuse("[quick|full]") end

-- The oscillator's gamma follows the variance of the runs, as an untuned svm's does.
local CASES = {
  {name = "thesis_2d", table = "4.2", svm = {gamma = 0.07},
   printed = {calls = 129, p = 1.831e-3, safe = 58, unsafe = 56}},
  {name = "thesis_beam", table = "4.4", svm = {gamma = 8, scaling = "largest"},
   printed = {calls = 182, p = 8.77e-4, safe = 82, unsafe = 83}},
  {name = "thesis_oscillator_lognormal", table = "4.6", svm = {scaling = "largest"},
   printed = {calls = 177, p = 3.2289e-2, safe = 81, unsafe = 72}},
}

-- The thesis stops when the margin is empty, so the budget is that of the whole databank.
local function own_settings(case, seed)
  return {budget = 1000, seed = seed, quiet = true, method = {
    sampler = {"random", reach = 4}, start = 2,
    classifier = {"svm", C = 1, tune = false, gamma = case.svm.gamma, scaling = case.svm.scaling},
    criterion = {"margin", band = 1, candidates = 1000, sequence = "random"},
    estimator = {"monte_carlo", samples = 1000000}}}
end

local function measure(problem, options)
  local r = brink.estimate(problem, options)
  local form = r.surrogate:fitted_form()
  return {calls = r.calls, p = r.p, error = r.p / problem.reference - 1,
          unsafe = form.support_vectors_in_event,
          safe = form.support_vectors and form.support_vectors - form.support_vectors_in_event}
end

local function row_of(label, runs)
  local function median(field, format)
    return runs[1][field] and format:format(statistics.quantile(common.column(runs, field), 0.5)) or "-"
  end
  return {label, median("calls", "%.0f"), median("p", "%.3e"),
    ("%.1f"):format(100 * statistics.rms(common.column(runs, "error"))), median("safe", "%.0f"),
    median("unsafe", "%.0f")}
end

local function add_table(document, case)
  local problem = brink.problems[case.name]()
  case.printed.error = case.printed.p / problem.reference - 1
  local rows = {row_of("the author's run", {case.printed})}
  for _, method in ipairs{"its settings", "hurtado_alvarez", "sobol_svm", "auto"} do
    rows[#rows + 1] = row_of(method, common.over_seeds(seeds, function(seed)
      return measure(problem, method == "its settings" and own_settings(case, seed)
        or {method = method, seed = seed, quiet = true})
    end))
  end
  common.table(document, ("Table %s, %s: the true P is %.3e."):format(case.table, case.name,
    problem.reference), {"method", "runs", "P", "rms error %", "safe SVs", "unsafe SVs"}, rows)
end

local function add_points(plot, data, keep, style)
  style.x, style.y = {}, {}
  for i, x in ipairs(data.x) do
    if keep(i) then style.x[#style.x + 1], style.y[#style.y + 1] = x[1], x[2] end
  end
  plot:points(style)
end

local BOX = {-4.5, 4.5}

local function plane(title, data)
  local plot = figure.new{title = title, width = 580, square = true,
    x = {label = "x1", min = BOX[1], max = BOX[2]}, y = {label = "x2", min = BOX[1], max = BOX[2]}}
  local size = #data.x > 1000 and 1.4 or nil
  add_points(plot, data, function(i) return data.label[i] < 0 end, {label = "safe", size = size})
  add_points(plot, data, function(i) return data.label[i] > 0 end,
    {label = "unsafe", colour = colours.red, marker = "triangle"})
  return plot:contour{label = "true boundary", colour = colours.black, dash = "5 3",
    grid = contour.grid(BOX, BOX, 61, common.values_of(brink.problems.thesis_2d()))}
end

local function add_margin(document, title, options)
  local SOLVER_TOLERANCE = 1e-3
  local r = brink.estimate(brink.problems.thesis_2d(), options)
  local plot, scores = plane(title, r.data), r.surrogate:score(r.data.x)
  local grid = contour.grid(BOX, BOX, 121, function(points) return r.surrogate:score(points) end)
  plot:contour{grid = grid, label = "the SVM's boundary", colour = colours.red}
  for _, level in ipairs{-1, 1} do
    plot:contour{grid = grid, level = level, label = "its margin", colour = colours.green, width = 1}
  end
  add_points(plot, r.data, function(i) return r.data.label[i] * scores[i] <= 1 + SOLVER_TOLERANCE end,
    {label = "in the margin or on it", colour = colours.black, hollow = true, size = 5})
  document:figure("margin", plot, ("%d runs, of which %d are support vectors."):format(r.calls,
    r.surrogate:fitted_form().support_vectors))
end

local document = common.page("Active learning with an SVM", 'After Osorio Oviedo, "On the use of support '
  .. 'vector machines in structural reliability".')
document:heading("The problem in two inputs")
document:figure("samples", plane("Fig. 4.1: Monte Carlo", brink.sample("random", brink.problems.thesis_2d(),
  5000)), "5000 draws of the inputs.")
add_margin(document, "Fig. 4.2: the thesis's settings", own_settings(CASES[1], 1))
add_margin(document, "The preset hurtado_alvarez", {method = "hurtado_alvarez", quiet = true})
document:heading("The three problems")
document:paragraph(("Runs, P and the counts of support vectors (SVs) are medians of %d seeds. The thesis "
  .. "starts from two points that it chose, and takes its databank within 4 sd in physical units; ours start "
  .. "at random, within 4 sd in standard normal space."):format(seeds))
document:paragraph("The rows \"its settings\" have large errors because the method has them. With C = 1 the "
  .. "margin is so soft that the SVM's boundary is drawn away from the runs that bracket the true one, and "
  .. "1000 candidates are too few to place it closely. The next two rows have a hard margin and more "
  .. "candidates. The author's one run is close because missed failures and false alarms cancel in it.")
for _, case in ipairs(CASES) do add_table(document, case) end
common.write(document, "thesis.html")
