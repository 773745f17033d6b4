-- The report of a boundary.
local arguments = require "brink.base.arguments"
local box = require "brink.question.boundary.box"
local colours = require "brink.report.plot.colours"
local fidelities = require "brink.report.fidelities"
local figure = require "brink.report.plot.figure"
local labels = require "brink.problem.labels"
local page = require "brink.report.plot.page"
local record = require "brink.report.record"
local result = require "brink.question.boundary.result"
local sections = require "brink.report.sections"
local slices = require "brink.question.boundary.slices"
local solver = require "brink.report.solver"
local summary = require "brink.base.summary"

local report = {}

local MORE_OPTIONS = {design = "table|real"}

local function add_variables(document, problem, near)
  local header, rows = {"variable", "from", "to"}, {}
  header[4], header[5] = near and "the design", near and near.nearest and "nearest edge"
  for j, variable in ipairs(problem.design) do
    rows[j] = {labels.heading(variable), variable.parameters.min, variable.parameters.max,
      near and near.design[j], near and near.nearest and near.nearest[j]}
  end
  document:heading("Design variables")
  document:table(header, rows, 2)
  local held = {}
  for i, input in ipairs(problem.inputs) do
    held[i] = labels.equation(input, "%g", problem:quantile(#problem.design + i, 0.5))
  end
  if held[1] then document:paragraph("Held constant: " .. table.concat(held, ", ") .. ".") end
end

local function column(history, field, scale)
  local list = {}
  for i, row in ipairs(history) do
    list[i] = row[field] and math.abs(row[field]) < math.huge and scale * row[field] or 0 / 0
  end
  return list
end

local function add_history(document, b)
  if not b.history[2] then return end
  local runs = column(b.history, "calls", 1)
  local plot = figure.new{title = b.near and "The design's margin" or "The designs expected to be misjudged",
    x = {label = "runs of Q", whole = true},
    y = {label = b.near and "margin" or "share (%)", log = not b.near}}
  if b.near then
    plot:band{x = runs, low = column(b.history, "low", 1), high = column(b.history, "high", 1), loose = true,
      label = "95% interval"}
    plot:line{x = runs, y = column(b.history, "margin", 1), label = "margin", marker = "circle"}
    plot:rule{y = 0, colour = colours.grey}
  else
    for k, series in ipairs{{"uncertainty", "of the box"}, {"wrongly_accepted", "of the accepted designs"}} do
      plot:line(arguments.merge(colours.series(k), {x = runs, y = column(b.history, series[1], 100),
        label = series[2]}))
    end
  end
  document:heading("As the runs came in")
  document:figure("history", plot)
end

---@param b brink.Boundary
---@param options table? those of any report, and `design`
---@return brink.plot.Page
---@return table options
function report.page(b, options)
  local design, rows, add = page.options(options, MORE_OPTIONS).design, summary.rows()
  local near = design and result.locate(b, box.read(b.problem, design, "report: 'design'")) or b.near
  local answer = result.words(b, add, near)
  add("noise", b._noise)
  add("runs of Q", summary.runs(b))
  summary.add_coarse(b, add)
  local document, checked = sections.open(b, options, answer, rows, MORE_OPTIONS)
  slices.add(document, b, near)
  add_variables(document, b.problem, near)
  add_history(document, b)
  sections.leave_one_out(document, b, "the limit")
  solver.add(document, b)
  fidelities.add(document, b)
  record.add(document, record.of_study(b))
  return document, checked
end

return report
