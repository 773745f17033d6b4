-- The report of a comparison.
local arguments = require "brink.base.arguments"
local cells = require "brink.compare.cells"
local colours = require "brink.report.plot.colours"
local convergence = require "brink.compare.convergence"
local curves = require "brink.compare.curves"
local figure = require "brink.report.plot.figure"
local page = require "brink.report.plot.page"
local record = require "brink.report.record"
local significance = require "brink.compare.significance"
local statistics = require "brink.base.statistics"
local tables = require "brink.compare.tables"
local text = require "brink.report.plot.text"

local report = {}

local MOST_ROWS = 24 -- of a box plot or of the tests, if they are to show every budget

-- `measure(cell)` gives a value, and perhaps the ends of its band.
local function against_budget(comparison, section, y_axis, measure)
  local budgets = comparison.budgets
  local plot = figure.new{title = section.name, y = y_axis, x = {
    label = "budget (runs of Q)", whole = true, log = budgets[#budgets] >= 10 * budgets[1]}}
  for m = 1, #comparison.methods do
    local series = {x = budgets, y = {}, low = {}, high = {}}
    for b, budget in ipairs(budgets) do
      series.y[b], series.low[b], series.high[b] = measure(comparison:cell(section.name, m, budget))
    end
    curves.add(plot, comparison, m, series)
  end
  return plot
end

local function accuracy_band(cell)
  local mean = cell.accuracy
  local margin = cell.accuracy_sd and cell.accuracy_sd / math.sqrt(cell.finished)
  if not margin then return mean and 100 * mean end
  return 100 * mean, 100 * math.max(0, mean - margin), 100 * math.min(1, mean + margin)
end

local function error_percent(cell)
  return cell.error and 100 * cell.error
end

-- The cells at every budget if they are few, and else those at the largest.
local function shown_cells(comparison, section)
  local count = #section.cells
  return table.move(section.cells, count <= MOST_ROWS and 1 or count - #comparison.methods + 1,
                    count, 1, {})
end

local function boxes(comparison, section, field, scale, x_axis)
  local shown, names = shown_cells(comparison, section), {}
  local several = #shown > #comparison.methods
  for row, cell in ipairs(shown) do
    names[row] = cell.method .. (several and ", " .. cell.budget or "") .. tables.at_calls(cell)
      .. (cell.failed > 0 and (" (%d failed)"):format(cell.failed) or "")
  end
  local at = shown[1].budget and not several and ", budget " .. shown[1].budget or ""
  local plot = figure.new{title = section.name .. at, x = x_axis, y = {categories = names}}
  for row, cell in ipairs(shown) do
    local values = cells.values(cell, field)
    for i, value in ipairs(values) do values[i] = scale * value end
    plot:box{values = values, row = row,
             colour = colours.series((row - 1) % #comparison.methods + 1).colour}
  end
  return plot
end

-- A run that has stopped keeps its last share. Shares of 0 are drawn at half a test point.
local function share_quantiles(cell, floor)
  local series, seen = {x = {}, y = {}, low = {}, high = {}, worst = {}}, {}
  for _, run in ipairs(cell.runs) do
    for _, row in ipairs(run.misclassified or {}) do
      series.x[#series.x + 1], seen[row.step] = not seen[row.step] and row.step or nil, true
    end
  end
  table.sort(series.x)
  for i, step in ipairs(series.x) do
    local shares = {}
    for _, run in ipairs(cell.runs) do
      local share
      for _, row in ipairs(run.misclassified or {}) do
        if row.step <= step then share = row.share end
      end
      shares[#shares + 1] = share and 100 * math.max(share, floor)
    end
    for field, level in pairs{low = 0.25, y = 0.5, high = 0.75, worst = 0.95} do
      series[field][i] = statistics.quantile(shares, level)
    end
  end
  return series
end

local function add_misclassified(document, comparison, section)
  local function new_plot(label)
    return figure.new{title = section.name, y = {label = label, log = true},
                      x = {label = "steps after the initial design", whole = true}}
  end
  local median = new_plot("misclassified designs (%), median")
  local worst = new_plot("misclassified designs (%), 95% quantile")
  for m = 1, #comparison.methods do
    local series = share_quantiles(comparison:cell(section.name, m), 0.5 / section.test_points)
    curves.add(median, comparison, m, series)
    curves.add(worst, comparison, m, {x = series.x, y = series.worst, low = {}, high = {}})
  end
  document:figure("misclassified " .. section.name, curves.explain_bands(median, "quartiles"),
                  "The median over the repeats. A share of 0 is drawn at half a test point.")
  document:figure("misclassified worst " .. section.name, worst, "One run in twenty does worse.")
end

local function add_misjudged(document, comparison, section)
  local several = #comparison.budgets > 1
  local axis = {label = "misjudged share of the box (%)", log = several}
  local plot = several and against_budget(comparison, section, axis, function(cell)
    return cell.misjudged and 100 * math.max(cell.misjudged, 0.5 / section.test_points)
  end) or boxes(comparison, section, "misjudged", 100, axis)
  document:figure("misjudged " .. section.name, plot, several and "The mean over the repeats. A share of 0 "
    .. "is drawn at half a test point." or "The share of the test points over the repeats.")
end

local function has(section, field)
  for _, cell in ipairs(section.cells) do
    if cell[field] then return true end
  end
  return false
end

local function add_plots(document, comparison, section)
  local name, several = section.name, #comparison.budgets > 1
  local accuracy_axis = {label = "accuracy (%)", max = 100}
  if has(section, "misjudged") then
    add_misjudged(document, comparison, section)
  elseif comparison._estimate == "volume" and has(section, "accuracy") then
    add_misclassified(document, comparison, section)
  elseif several and has(section, "accuracy") then
    local plot = against_budget(comparison, section, accuracy_axis, accuracy_band)
    if comparison.repeats > 1 then curves.explain_bands(plot, "standard error") end
    document:figure("accuracy " .. name, plot, "Mean accuracy on the test points.")
  elseif has(section, "accuracy") then
    document:figure("accuracy " .. name, boxes(comparison, section, "accuracy", 100, accuracy_axis),
                    "Accuracy on the test points over the repeats.")
  end
  if several and has(section, "error") then
    local axis = {label = "rms relative error (%)", log = true}
    document:figure("error " .. name, against_budget(comparison, section, axis, error_percent),
                    "The error of the estimate against the reference.")
  end
  if has(section, "error") then
    document:figure("convergence " .. name, curves.convergence(comparison, section), "The error against the "
      .. "runs spent, over the seeds. A study that has stopped keeps its last error.")
  end
  if has(section, comparison._estimate) then
    local plot = boxes(comparison, section, comparison._estimate, 1,
                       {label = comparison._estimate_name})
    if section.reference then plot:rule{x = section.reference, label = "reference"} end
    document:figure("estimates " .. name, plot, "The estimates over the repeats: median, "
      .. "quartiles, and whiskers to the last estimate within 1.5 boxes.")
  end
end

local function add_tests(document, comparison, section)
  local rows, with_accuracy = {}, has(section, "accuracy")
  for _, cell in ipairs(shown_cells(comparison, section)) do
    local first = comparison:cell(section.name, 1, cell.budget)
    if cell ~= first then
      local estimate = cells.test(first, cell, comparison._estimate)
      local accuracy = cells.test(first, cell, "accuracy")
      rows[#rows + 1] = {
        cell.method, cell.budget or "-", tables.both_calls(estimate) or "-",
        text.number(estimate.difference, 3),
        text.number(estimate.p, 2), text.number(estimate.variance_ratio, 3),
        text.number(estimate.variance_p, 2),
        with_accuracy and text.number(accuracy.difference and 100 * accuracy.difference, 3) or nil,
        with_accuracy and text.number(accuracy.p, 2) or nil}
    end
  end
  document:paragraph(("Tests of %s against each other method. Differences are its mean less the "
    .. "other's, and the ratio is its variance over the other's. The p-values are two-sided, and "
    .. "not corrected for their number. The calls are its mean and then the other's.")
    :format(comparison.methods[1]))
  document:table({"against", "budget", "calls", "estimate difference", "Welch p", "variance ratio", "F p",
                  with_accuracy and "accuracy difference %" or nil,
                  with_accuracy and "Welch p" or nil}, rows, 2)
end

-- What holds over all the problems.
local function add_overview(document, comparison, within)
  document:heading("Over all the problems")
  local budget = comparison.budgets[#comparison.budgets]
  local friedman = significance.friedman(comparison, "error", budget)
    or significance.friedman(comparison, "accuracy", budget)
  if convergence.any_known(comparison._sections) then
    document:figure("profile", curves.profile(comparison, within), "The share of the studies whose error "
      .. "stays within the bound from that many runs on. A study that failed never does.")
  end
  if friedman then
    document:figure("ranks", curves.critical_difference(friedman), tables.friedman(friedman)
      .. " Two methods differ if their bars do not overlap.")
  end
end

local function record_rows(comparison)
  local seeds, suite = comparison._record.seeds, comparison._suite
  local rows = {{"Seeds", ("%d to %d"):format(seeds[1], seeds[#seeds])}}
  rows[#rows + 1] = suite and {"Suite", ("%s, version %d"):format(suite.name, suite.version)}
  for _, method in ipairs(comparison._record.methods) do
    local function add(what, words) rows[#rows + 1] = words and {method.name .. ": " .. what, words} end
    for _, kind in ipairs(arguments.keys(method.parts)) do add(kind, method.parts[kind]) end
    add("start", method.start)
    add("note", method.varies and "These are the first study's. They vary with the problem or the budget.")
  end
  return rows
end

---@param comparison brink.Comparison
---@param options {title: string?, within: number}
---@return brink.plot.Page
function report.page(comparison, options)
  local document = page.new(options.title or "Comparison of methods")
  document:paragraph(("Every method ran with the seeds %d to %d. %s"):format(comparison.seed,
    comparison.seed + comparison.repeats - 1, table.concat(tables.key(comparison.cells), " ")))
  for _, section in ipairs(comparison._sections) do
    document:heading(section.name)
    document:paragraph(tables.facts(section, comparison.repeats):gsub("^.", string.upper) .. ".")
    for _, note in ipairs(tables.troubles(section)) do document:warning(note) end
    add_plots(document, comparison, section)
    local header, rows = tables.summary(section.cells)
    document:table(header, rows, 2)
    if comparison.repeats > 1 and #comparison.methods > 1 and has(section, "calls") then
      add_tests(document, comparison, section)
    end
  end
  add_overview(document, comparison, options.within)
  record.add(document, record_rows(comparison))
  return document
end

return report
