-- The plots of the inputs' space.
local arguments = require "brink.base.arguments"
local colours = require "brink.report.plot.colours"
local contour = require "brink.report.plot.contour"
local events = require "brink.problem.events"
local figure = require "brink.report.plot.figure"
local geometry = require "brink.report.geometry"
local labels = require "brink.problem.labels"
local truth = require "brink.report.truth"
local views = require "brink.report.view"

local maps = {}

local MOST_MARKERS = 2000 -- of each label
local RUNS = {
  [1] = {label = "run in the event", colour = colours.red, marker = "triangle"},
  [-1] = {label = "run outside the event", colour = colours.blue},
}
local ESTIMATED_EVENT = {label = "estimated event", colour = colours.red, opacity = 0.16}
local ESTIMATED_BOUNDARY = {label = "estimated boundary", colour = colours.red}
local TRUE_BOUNDARY = {label = "true boundary", colour = colours.black, dash = "5 3", width = 1.4}

local function add_points(plot, points, style)
  local x, y = {}, {}
  for i, point in ipairs(points) do x[i], y[i] = point[1], point[2] end
  if x[1] then plot:points(arguments.merge(style, {x = x, y = y})) end
end

-- `place(row)` gives a run's {x, y}.
local function add_runs(plot, data, place)
  for _, label in ipairs{-1, 1} do
    local rows, points = {}, {}
    for row = 1, #data.x do rows[#rows + 1] = data.label[row] == label and row or nil end
    local count = math.min(#rows, MOST_MARKERS)
    for i = 1, count do points[i] = place(rows[i * #rows // count]) end
    local style = arguments.merge(RUNS[label], {size = #data.x > 400 and 1.9 or nil})
    if count < #rows then style.label = ("%s (%d of %d)"):format(style.label, count, #rows) end
    add_points(plot, points, style)
  end
end

local function add_projected_runs(plot, view)
  local data = view.result.data
  add_runs(plot, data, function(row) return view:project(data.x[row]) end)
  local no_value, shown = view.result.problem._handle:to_physical(view.result._study:no_value()), {}
  for i = 1, math.min(#no_value, MOST_MARKERS) do shown[i] = view:project(no_value[i]) end
  add_points(plot, shown, {label = "run with no value", colour = colours.grey, marker = "cross"})
end

local function add_curves(plot, curves, style)
  if curves and curves[1] then plot:curves(arguments.merge(style, {curves = curves})) end
end

local function estimated_grid(view, nodes)
  local study = view.result.surrogate and view.result._study
  return study and view:grid(nodes, function(points) return study:score(points) end)
end

local function boundary_plot(view, title, estimated, true_curves)
  local plot = view:figure(title)
  if estimated then
    plot:region(arguments.merge(ESTIMATED_EVENT, {grid = estimated}))
    plot:contour(arguments.merge(ESTIMATED_BOUNDARY, {grid = estimated}))
  end
  add_curves(plot, true_curves, TRUE_BOUNDARY)
  if not view.is_slice then add_projected_runs(plot, view) end
  add_points(plot, {view.result.design_point and view:project(view.result.design_point)},
             {label = "most likely point", colour = colours.black, marker = "diamond", size = 4.5})
  return plot
end

local function add_spheres(document, view, true_curves)
  local spheres = geometry.spheres(view)
  if not spheres then return end
  local plot = view:figure("The darts' spheres")
  for _, label in ipairs{1, -1} do
    plot:shapes{shapes = spheres[label], colour = RUNS[label].colour,
                label = spheres[label][1] and RUNS[label].label:gsub("run", "sphere")}
  end
  add_curves(plot, true_curves, TRUE_BOUNDARY)
  if not view.is_slice then add_projected_runs(plot, view) end
  document:figure("spheres", plot, view:place() .. "The sampler takes the label as known inside a "
    .. "sphere, and throws no dart there. Spheres are round in the working space.")
end

local function add_pairs(document, view, true_curves)
  local found = geometry.pairs(view)
  if not found then return end
  local plot = view:figure("Gabriel pairs")
  add_curves(plot, found, {label = "Gabriel pair", colour = colours.green,
                           width = #found > 150 and 0.5 or 1.3})
  add_curves(plot, not view.is_slice and true_curves, TRUE_BOUNDARY)
  add_projected_runs(plot, view)
  document:figure("pairs", plot, (view.is_slice and "A projection. " or "")
    .. "Runs with opposite labels and no other run between them: the boundary crosses every pair.")
end

local function add_planes(document, view, true_curves)
  local stretches, centres = geometry.planes(view)
  if not stretches then return end
  local plot = view:figure("Local planes")
  add_curves(plot, stretches, {label = "local plane", colour = colours.green, width = 2.2})
  add_points(plot, centres, {label = "its centre", colour = colours.green, marker = "square",
                             hollow = true, size = 3})
  add_curves(plot, true_curves, TRUE_BOUNDARY)
  document:figure("planes", plot, view:place()
    .. "Each plane of the classifier, where its centre is the nearest.")
end

-- The stretches of x, with one input, that the estimate puts in the event.
local function add_spans(plot, grid)
  for _, ring in ipairs(grid and contour.rings(grid, 0) or {}) do
    local from, to = math.huge, -math.huge
    for _, point in ipairs(ring) do from, to = math.min(from, point[1]), math.max(to, point[1]) end
    plot:span(arguments.merge(ESTIMATED_EVENT, {from = from, to = to}))
  end
end

local function one_input_plot(view, estimated, true_curves)
  local data, event = view.result.data, view.result.problem.event
  local single = #event.lower == 1
  local plot = figure.new{title = "The event and the runs", x = view.x, y = {label = single
    and labels.heading(labels.values(view.result.problem)[1]) or "margin (0 or more in the event)"}}
  add_spans(plot, estimated)
  for _, level in ipairs(single and {event.lower[1], event.upper[1]} or {0}) do
    plot:rule{y = level, label = "threshold", colour = colours.grey, dash = "2 3"}
  end
  for _, curve in ipairs(true_curves or {}) do
    plot:rule(arguments.merge(TRUE_BOUNDARY, {x = curve[1][1]}))
  end
  add_runs(plot, data, function(row)
    local values = require("brink.problem.problem").values(view.result.problem, data.x[row], data.value[row])
    return {data.x[row][view.x.input], single and values[1] or events.margin(event, values)}
  end)
  return plot
end

local function has_both_signs(values)
  for _, value in ipairs(values) do
    if (value >= 0) ~= (values[1] >= 0) then return true end
  end
  return false
end

-- Gives the true boundary, or if there is nothing to draw, nil and perhaps the reason.
local function add_boundary(document, view, is_first, wanted)
  local nodes = not view.y and 1001 or #view.anchor > 50 and 33 or view.is_slice and 65 or 101
  local true_curves, remark = truth.curves(view, is_first, nodes, wanted)
  local estimated = estimated_grid(view, nodes)
  local has_estimate = estimated and (not view.is_slice or has_both_signs(estimated.values))
  if not (has_estimate or true_curves and true_curves[1]) then
    return nil, estimated and view:place() .. "The estimated boundary does not cross it." or remark
  end
  local title = not estimated and "True boundary" or true_curves and "Estimated and true boundary"
    or "Estimated boundary"
  local plot = view.y and boundary_plot(view, title, estimated, true_curves)
    or one_input_plot(view, estimated, true_curves)
  local unseen = true_curves and not true_curves[1] and "The true boundary is not in view." or ""
  document:figure("boundary", plot, view:place() .. (remark or unseen))
  return true_curves
end

-- `wanted` is the option `truth`.
function maps.add(document, result, wanted)
  local chosen = views.choose(result)
  local view = chosen[1]
  local true_curves, why_not = add_boundary(document, view, true, wanted)
  if why_not then document:paragraph(why_not) end
  for i = 2, #chosen do add_boundary(document, chosen[i], false, wanted) end
  if not (view.y and result.data.x[1]) then return end
  local plot = view:figure("The runs of Q")
  add_projected_runs(plot, view)
  local partial = not result.surrogate and result.calls > #result.data.x
  document:figure("samples", plot, (view.is_slice and "A projection. " or "")
    .. (partial and ("The result holds only %d of its runs."):format(#result.data.x) or ""))
  if not result.surrogate then return end
  add_spheres(document, view, true_curves)
  if result._study:classifier(true):find("edited_set", 1, true) then
    add_pairs(document, view, true_curves)
  end
  add_planes(document, view, true_curves)
end

return maps
