-- The figures of the inversion paper.
local colours = require "brink.report.plot.colours"
local common = require "common"
local contour = require "brink.report.plot.contour"
local figure = require "brink.report.plot.figure"
local statistics = require "brink.base.statistics"
local stored = require "inversion.stored"

local plots = {}

-- A logarithmic axis cannot show 0, which is drawn at about one design of the 8192.
local LEAST_PERCENT = 0.01

local function floored(values)
  local list = {}
  for i, value in ipairs(values) do list[i] = math.max(value, LEAST_PERCENT) end
  return list
end

-- `runs` holds each method's runs. Nil if none of `methods` has any.
local function curves(name, steps, runs, methods, level, title)
  local plot, drawn = figure.new{title = title, x = {label = "steps", whole = true},
    y = {label = "misclassified designs (%)", log = true}}, false
  for m, method in ipairs(methods) do
    if runs[method] then
      local line, by_seed = colours.series(m), common.column(runs[method], "curve")
      local ours = {}
      for k = 1, #steps do ours[k] = 100 * statistics.quantile(common.column(by_seed, k), level) end
      line.label, line.x, line.y, drawn = method, steps, floored(ours), true
      plot:line(line)
      local theirs = stored[name][level][method]
      if theirs then plot:line{x = steps, y = floored(theirs), colour = line.colour, dash = "4 3"} end
    end
  end
  return drawn and plot or nil
end

local METHODS = {"qsi_sur", "joint_sur", "misclassification", "random", "qsi_eem", "default"}
local MEASURES = {"qsi_sur", "variance", "entropy"}
local FIGURE = {f1 = 4, f2 = 4, f3 = 5, volcano = 5}

---Figures 4 to 6 and 8, as far as they belong to one case.
---@param document brink.plot.Page
---@param name string
---@param steps integer[]
---@param runs table<string, {curve: number[]}[]> by method
function plots.add_curves(document, name, steps, runs)
  local function add(methods, level, number, what)
    local plot = curves(name, steps, runs, methods, level, ("Fig. %d: %s, %s"):format(number, name, what))
    if plot then document:figure(plot.title, plot, "Dashed lines are the authors' 100 runs.") end
  end
  add(METHODS, 0.5, FIGURE[name], "the median")
  for _, level in ipairs(name == "f1" and {0.75, 0.95} or {}) do
    add(METHODS, level, 6, "the quantile " .. level)
  end
  if runs.variance or runs.entropy then add(MEASURES, 0.5, 8, "the median by measure of uncertainty") end
end

---Figure 7, for one study of f1.
---@param document brink.plot.Page
---@param result brink.Inversion
---@param method string
function plots.add_design(document, result, method)
  local problem, x, s = result.problem, {0, 10}, {0.01, 14.99}
  local plot = figure.new{title = "Fig. 7: " .. method, x = {label = "x"}, y = {label = "s"}}
  plot:contour{label = "true boundary", colour = colours.black, level = problem.event.upper[1],
    grid = contour.grid(x, s, 81, common.values_of(problem))}
  plot:contour{label = "estimated boundary", colour = colours.red,
    grid = contour.grid(x, s, 81, function(points) return result.surrogate:score(points) end)}
  for _, group in ipairs{{1, result.start, "start", colours.black},
                         {result.start + 1, #result.data.x, "chosen", colours.red, "triangle"}} do
    local points = table.move(result.data.x, group[1], group[2], 1, {})
    plot:points{x = common.column(points, 1), y = common.column(points, 2), label = group[3],
                colour = group[4], marker = group[5]}
  end
  document:figure(plot.title, plot, "The runs of the first seed, and the event's boundary.")
end

return plots
