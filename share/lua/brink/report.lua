-- r:report: the figures of a result, and its plots.
local arguments = require "brink.arguments"
local figure = require "brink.plot.figure"
local maps = require "brink.report.maps"
local methods = require "brink.methods"
local page = require "brink.plot.page"
local progress = require "brink.report.progress"
local text = require "brink.plot.text"

local report = {}

local MOST_BARS = 15

-- With enough digits that a value close to 1 does not print as 1.
local function probability(p)
  local nines = p and p > 0.99 and p < 1 and math.floor(-math.log(1 - p, 10)) or 0
  return text.number(p, 4 + nines)
end

local function summary(result)
  local rows, parts = {}, methods.texts(result._method)
  local function add(name, value) rows[#rows + 1] = value and {name, value} or nil end
  add("Event", tostring(result.problem.event))
  add("Probability", result.p == 0 and "at most " .. probability(result.high)
    or result.p == 1 and "at least " .. probability(result.low) or probability(result.p))
  add("95% interval", ("%s to %s (%s)"):format(probability(result.low), probability(result.high),
    result.covers == "total" and "all error" or "the method's own error is not in it"))
  add("Reference", result.problem.reference and text.number(result.problem.reference, 5))
  add("Reliability index", result.p and result.p > 0 and result.p < 1 and result.beta)
  add("Runs of Q", result.calls)
  add("Reused from the journal", result.reused > 0 and result.reused)
  add("Runs without a value", result.errors > 0 and result.errors)
  add("Stop", ("%s (%s)"):format(result.stop, result.converged and "converged" or "not converged"))
  add("Method", result.method)
  parts.classifier = result.surrogate and result.surrogate.classifier
  for _, kind in ipairs(methods.kinds) do add(kind:gsub("^.", string.upper), parts[kind]) end
  add("Seed", tostring(result.seed))
  return rows
end

local function add_importance(document, result)
  local share, names, order = result.importance, result.problem.names, {}
  if not share or #result.problem._handle:space().inputs < 2 then return end
  for k = 1, #names do order[k] = k end
  table.sort(order, function(a, b) return share[a] > share[b] or share[a] == share[b] and a < b end)
  local categories, values = {}, {}
  for place, k in ipairs(order) do
    local row = math.min(place, MOST_BARS)
    categories[row] = place == row and names[k] or ("the other %d"):format(place - row + 1)
    values[row] = (values[row] or 0) + 100 * share[k]
  end
  local plot = figure.new{title = "Importance of the inputs", y = {categories = categories},
                          x = {label = "share in the event (%)"}}
  document:figure("importance", plot:bars{values = values})
end

local function add_inputs(document, result)
  local problem, rows = result.problem, {}
  local header = {"input", "distribution", "mean", "sd"}
  header[#header + 1] = result.design_point and "most likely point"
  header[#header + 1] = result.importance and "importance %"
  for k, name in ipairs(problem.names) do
    local row = {name, problem.inputs[k].family, problem._handle:moments(k)}
    row[#row + 1] = result.design_point and result.design_point[k]
    row[#row + 1] = result.importance and ("%.1f"):format(100 * result.importance[k])
    rows[k] = row
  end
  document:heading("Inputs")
  document:table(header, rows, 3)
  if problem.correlation then document:paragraph("The inputs are correlated.") end
end

---@class brink.ReportOptions
---@field plot string? the plot to write, if the path ends in .svg
---@field svg boolean? write each plot beside the page too
---@field truth boolean? run Q to draw the true boundary; by default, only if Q is known to be cheap

---@param result brink.Result
---@param path string
---@param options brink.ReportOptions?
---@return string[] the files written
function report.result(result, path, options)
  arguments.check(path, "string", "report: the path")
  options = arguments.options(options, {plot = "string", svg = "boolean", truth = "boolean"},
                              "report")
  local document = page.new(result.problem.name)
  for _, warning in ipairs(result.warnings) do document:warning(warning) end
  document:table(nil, summary(result))
  maps.add(document, result, options.truth)
  progress.add(document, result)
  add_importance(document, result)
  add_inputs(document, result)
  return document:write(path, options)
end

return report
