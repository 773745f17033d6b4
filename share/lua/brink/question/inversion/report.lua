-- The report of an inversion: the set, the event's probability, the runs, and the progress.
local colours = require "brink.report.plot.colours"
local figure = require "brink.report.plot.figure"
local page = require "brink.report.plot.page"
local results = require "brink.question.inversion.result"
local rules = require "brink.question.inversion.rules"
local sections = require "brink.report.sections"
local views = require "brink.question.inversion.views"

local report = {}

local function column(rows, field)
  local values = {}
  for i, row in ipairs(rows) do values[i] = row[field] or 0 / 0 end
  return values
end

local function add_progress(sheet, result)
  local history = result.history
  if #history < 2 or not history[1].volume then return end
  local calls, runs = column(history, "calls"), {label = "runs of Q", whole = true}
  sheet:heading("Progress")
  local small = result.volume > 0 and result.volume < 0.01
  local volume = figure.new{title = "Volume of the set", x = runs,
                            y = {label = "share of the box", log = small, min = not small and 0 or nil}}
  volume:band{x = calls, low = column(history, "low"), high = column(history, "high"),
              label = "what the model allows"}
  volume:line{x = calls, y = column(history, "volume"), label = "estimate"}
  if result._reference then volume:rule{y = result._reference, label = "reference"} end
  sheet:figure("volume", volume, "The criterion's own rough estimate at each step.")
  local left = figure.new{title = "Remaining uncertainty", x = runs,
                          y = {label = "share of the box", log = true}}
  left:line{x = calls, y = column(history, "uncertainty"), colour = colours.red}
  sheet:figure("uncertainty", left, "The volume that is expected to be misclassified. The line "
    .. "breaks where no design that was screened is in doubt.")
end

---@param result brink.Inversion
---@param title string?
---@return brink.plot.Page
function report.page(result, title)
  local problem = result.problem
  local sheet = page.new(title or ("%s: the designs with %s"):format(problem.name,
    rules.describe(problem, result)))
  for _, warning in ipairs(result.warnings) do sheet:warning(warning) end
  local rows = results.summary(result)
  sheet:table(nil, rows)
  sections.inputs(sheet, result)
  sheet:heading("The set")
  views.add_set(sheet, result)
  sheet:heading("The runs")
  views.add_runs(sheet, result)
  add_progress(sheet, result)
  sections.close(sheet, result)
  return sheet
end

return report
