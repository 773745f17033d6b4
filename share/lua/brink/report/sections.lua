-- The parts that the reports of all questions share.
local colours = require "brink.report.plot.colours"
local core = require "brink.core"
local dependence = require "brink.problem.inputs.dependence"
local fidelities = require "brink.report.fidelities"
local figure = require "brink.report.plot.figure"
local inputs = require "brink.problem.inputs"
local labels = require "brink.problem.labels"
local page = require "brink.report.plot.page"
local problems = require "brink.problem.problem"
local record = require "brink.report.record"
local solver = require "brink.report.solver"
local worst = require "brink.report.worst"

local sections = {}

local MOST_OUTPUTS, MOST_RUNS = 4, 2000

local function capital(text)
  return (text:gsub("^%l", string.upper))
end

---Starts a page with the answer, what it rests on, and the warnings.
---@param result table
---@param options brink.ReportOptions?
---@param answer string
---@param rows string[][]
---@param more table? the types of further options
---@return brink.plot.Page
---@return brink.ReportOptions
function sections.open(result, options, answer, rows, more)
  options = page.options(options, more)
  local document = page.new(options.title or result.problem.name)
  document:answer(capital(answer) .. (result.converged and "." or ". The study has not converged."))
  for _, warning in ipairs(result.warnings) do document:warning(warning) end
  for _, row in ipairs(rows) do row[1] = capital(row[1]) end
  document:table(nil, rows)
  return document, options
end

---@param document brink.plot.Page
---@param result table
function sections.inputs(document, result)
  local problem, rows, fields = result.problem, {}, {}
  local design = problem.design or {}
  for k = 1, #problem.names do
    local input, mean, sd = design[k] or problem.inputs[k - #design], problem._handle:moments(k)
    local varies = design[k] or input.follows
    if input._field then
      rows[#rows + 1] = not fields[input._field]
        and {labels.heading(input._field), tostring(input._field), "", ""} or nil
      fields[input._field] = true
    else
      rows[#rows + 1] = {labels.heading(input), inputs.describe(input), varies and "" or mean,
        varies and "" or sd}
    end
  end
  document:heading("Inputs")
  document:table({"input", "distribution", "mean", "sd"}, rows, 3)
  if dependence.text(problem) then document:paragraph(dependence.text(problem)) end
end

-- A run's left-out prediction in Q's units: its posterior mean less its error, unwarped.
local function cross_validation(surrogate, output)
  local study, problem = surrogate._study, surrogate.problem
  local errors, sds = core.leave_one_out(study, output)
  local data = errors and study:data()
  if not errors or #errors ~= #data.x or #errors > MOST_RUNS then return nil end
  local latent, series = core.posterior(study, output, problem._handle:to_working(data.x)),
    {x = {}, inside = 0}
  for i, miss in ipairs(errors) do
    latent[i], series.x[i] = latent[i] - miss, problems.values(problem, data.x[i], data.value[i])[output]
    series.inside = series.inside + (math.abs(miss) <= 1.96 * sds[i] and 1 or 0)
  end
  local in_units, predicted = pcall(core.unwarp, study, output, latent)
  series.y = in_units and predicted
  return series.y and series or nil
end

---@param document brink.plot.Page
---@param result table
---@param bound_name string? in the legend
function sections.leave_one_out(document, result, bound_name)
  local surrogate, headed = result.surrogate, false
  local event = surrogate and surrogate.problem.event
  for output = 1, event and #event.lower <= MOST_OUTPUTS and #event.lower or 0 do
    local series = cross_validation(surrogate, output)
    if series then
      headed = headed or document:heading("Can the surrogate be trusted?") or true
      local label = labels.values(surrogate.problem)[output]
      local function axis(words)
        return {label = labels.heading{name = label.name .. words, unit = label.unit}}
      end
      local ends = {math.min(table.unpack(series.x)), math.max(table.unpack(series.x))}
      local plot = figure.new{title = "Leave-one-out predictions", x = axis(" as run"),
        y = axis(" from the other runs")}
      plot:line{x = ends, y = ends, label = "exact", colour = colours.grey}
      plot:points{x = series.x, y = series.y, label = "runs"}
      local bound = event.lower[output] > -math.huge and event.lower[output] or event.upper[output]
      plot:rule{x = bound, label = bound_name or "the event's bound", colour = colours.black}
      document:figure("leave-one-out", plot, ("%d of %d runs lie in the 95%% interval that the others give. "
        .. "The runs near the bound matter most."):format(series.inside, #series.x))
    end
  end
end

---Ends a question's page with its worst runs, its solver, its coarse models and its record.
---@param document brink.plot.Page
---@param result table
function sections.close(document, result)
  worst.add(document, result)
  solver.add(document, result)
  fidelities.add(document, result)
  record.add(document, record.of_study(result))
end

return sections
