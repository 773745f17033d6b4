-- r:report for a probability: the answer, and what a reviewer would ask of it.
local arguments = require "brink.base.arguments"
local figure = require "brink.report.plot.figure"
local labels = require "brink.problem.labels"
local maps = require "brink.report.maps"
local progress = require "brink.report.progress"
local record = require "brink.report.record"
local sections = require "brink.report.sections"
local summary = require "brink.question.probability.summary"

local report = {}

local LABELS = {unseen = "what could be missed", beta = "reliability index"}
local MOST_BARS = 15
-- Sensitivities cost four simulations for each input.
local MOST_SENSITIVITIES = 12

local function importance_plot(share, names, order)
  local categories, values = {}, {}
  for place, k in ipairs(order) do
    local row = math.min(place, MOST_BARS)
    categories[row] = place == row and names[k] or ("the other %d"):format(place - row + 1)
    values[row] = (values[row] or 0) + 100 * share[k]
  end
  local plot = figure.new{title = "Importance of the inputs", y = {categories = categories},
                          x = {label = "share in the event (%)"}}
  return plot:bars{values = values}
end

local function add_importance(document, result)
  local share, names, order, rows = result.importance, result.problem.names, {}, {}
  if not share or summary.resolution(result) == "unresolved" then
    document:heading("What matters")
    return document:paragraph("The inputs' importances are left out, because " .. (not share
      and not result.surrogate and "this method gives none." or "the study has not resolved the event."))
  end
  for k = 1, #names do order[k] = k end
  table.sort(order, function(a, b) return share[a] > share[b] or share[a] == share[b] and a < b end)
  local known, sensitivity = false, ("there are more than %d inputs; r:sensitivity() gives them")
    :format(MOST_SENSITIVITIES)
  if #names <= MOST_SENSITIVITIES then known, sensitivity = pcall(result.sensitivity, result) end
  local header = {"input", "importance %", "design point"}
  if known then table.move({"dP/dmean", "dP/dsd", "first-order index", "total index"}, 1, 4, 4, header) end
  for place, k in ipairs(order) do
    rows[place] = {labels.heading(labels.input(result.problem, k)), ("%.1f"):format(100 * share[k]),
      result.design_point and result.design_point[k] or ""}
    for _, key in ipairs(known and {"mean", "sd", "first", "total"} or {}) do
      local value = (sensitivity[names[k]] or {})[key]
      table.insert(rows[place], value and ((key == "first" or key == "total") and "%.2f"
        or "%.2g"):format(value) or "")
    end
  end
  document:heading(summary.resolution(result) == "resolved" and "What matters" or "What matters, roughly")
  document:table(header, rows, 2)
  if not known then
    document:paragraph(("The sensitivities are left out: %s."):format((sensitivity:gsub("^.-:%d+: ", ""))))
  end
  if #result.problem._handle:space().inputs > 1 then
    document:figure("importance", importance_plot(share, names, order))
  end
end

---@class brink.ReportOptions
---@field title string? the page's heading; by default the problem's name
---@field plot string? the plot to write, if the path ends in .svg
---@field svg boolean? write each plot beside the page too
---@field truth boolean? run Q to draw the true boundary; by default, only if Q is known to be cheap

---@param result brink.Result
---@param path string
---@param given brink.ReportOptions?
---@return string[] the files written
function report.result(result, path, given)
  arguments.check(path, "string", "report: the path")
  local rows = {}
  for _, row in ipairs(summary.rows(result)) do
    row[1] = LABELS[row[1]] or row[1]
    rows[#rows + 1] = row[1] ~= "importance" and row[1] ~= "most likely" and row[1] ~= "method" and row or nil
  end
  local document, options = sections.open(result, given, summary.sentence(result), rows, {truth = "boolean"})
  sections.inputs(document, result)
  document:heading("Convergence")
  local learnt = result._learnt or result -- whose problem has the study's working coordinates
  progress.add(document, learnt)
  add_importance(document, result)
  sections.leave_one_out(document, result)
  local earlier = #document.names
  document:heading("The boundary")
  maps.add(document, learnt, options.truth)
  document.first_plot = document.names[earlier + 1]
  sections.close(document, result)
  return document:write(path, options)
end

---@param surrogate brink.Surrogate
---@param given brink.ReportOptions?
---@return brink.plot.Page
---@return brink.ReportOptions checked
function report.surrogate_page(surrogate, given)
  local data = require("brink.method.study").data(surrogate._study, surrogate.problem)
  local fit = {problem = surrogate.problem, surrogate = surrogate, data = data, seed = surrogate.seed,
    calls = #data.x, reused = 0, converged = true, warnings = {}, _study = surrogate._study,
    _options = surrogate._options}
  local document, options = sections.open(fit, given, ("a surrogate of %d runs"):format(#data.x),
    {{"event", labels.event(fit.problem)}}, {truth = "boolean"})
  maps.add(document, fit, options.truth)
  sections.leave_one_out(document, fit)
  record.add(document, {record.part("classifier", surrogate.classifier), {"Seed", tostring(fit.seed)}})
  return document, options
end

return report
