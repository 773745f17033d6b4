-- The plots of the acceptable designs: slices of the box, with each edge in the colour of its limit.
local arguments = require "brink.base.arguments"
local box = require "brink.question.boundary.box"
local colours = require "brink.report.plot.colours"
local contour = require "brink.report.plot.contour"
local figure = require "brink.report.plot.figure"
local labels = require "brink.problem.labels"
local limits = require "brink.question.boundary.limits"

local slices = {}

local NODES, LINE_NODES, MOST_HELD, MOST_RUNS = 65, 401, 8, 2000
-- The pairs of the four leading variables.
local PAIRS = {{1, 2}, {1, 3}, {2, 3}, {1, 4}, {2, 4}, {3, 4}}
local ACCEPTABLE = {label = "acceptable", colour = colours.green, opacity = 0.16}
local RUNS = {
  [-1] = {label = "acceptable run", colour = colours.grey, size = 2.8},
  [1] = {label = "unacceptable run", colour = colours.grey, marker = "cross", size = 3.2},
}
local EDGE_COLOURS = {colours.blue, colours.red, colours.pink, colours.orange, colours.sky, colours.black}
local EDGE_DASHES = {false, "7 3", "2 3"}

local function edge_style(names, k)
  if not k then return {label = "boundary", colour = colours.grey, width = 2.2} end
  return {label = names[k], colour = EDGE_COLOURS[(k - 1) % #EDGE_COLOURS + 1], width = 2.2,
    dash = EDGE_DASHES[(k - 1) // #EDGE_COLOURS + 1] or nil}
end

local function axis(problem, j)
  local variable = problem.design[j]
  return {label = labels.heading(variable), min = variable.parameters.min, max = variable.parameters.max}
end

-- The points of a slice through `anchor`, at these values of the variables `along`.
local function placed(anchor, along, list)
  local rows = {}
  for i, values in ipairs(list) do
    rows[i] = {table.unpack(anchor)}
    for a, j in ipairs(along) do rows[i][j] = values[a] end
  end
  return rows
end

-- Positive where a design is acceptable.
local function scores(b, rows)
  local list = b.surrogate:score(rows)
  for i, score in ipairs(list) do list[i] = score >= 0 and math.min(-score, -1e-300) or -score end
  return list
end

local function line_through(b, anchor, j)
  local side, list = axis(b.problem, j), {}
  for i, value in ipairs(contour.spaced({side.min, side.max}, LINE_NODES)) do list[i] = {value} end
  local rows = placed(anchor, {j}, list)
  return rows, scores(b, rows)
end

-- The variables that lead to the nearest edge come first, and then those that change the verdict soonest.
local function ranked(b, anchor, near)
  local order, weight, ranges = {}, {}, box.scales(b.problem)
  for j = 1, #b.problem.design do
    order[j], weight[j] = j, near and near.nearest and math.abs(near.nearest[j] - anchor[j]) / ranges[j] or 0
  end
  if #order <= 2 then return order end
  local side = scores(b, {anchor})[1] > 0
  for j in ipairs(order) do
    local rows, values = line_through(b, anchor, j)
    local soonest = 2
    for i, value in ipairs(values) do
      local apart = math.abs(rows[i][j] - anchor[j]) / ranges[j]
      if (value > 0) ~= side then soonest = math.min(soonest, apart) end
    end
    weight[j] = weight[j] + 1e-3 * (2 - soonest)
  end
  table.sort(order, function(i, j) return weight[i] > weight[j] or weight[i] == weight[j] and i < j end)
  return order
end

local function add_edges(plot, b, curves, anchor, along)
  local names, by_limit = limits.names(b), {}
  for _, curve in ipairs(curves) do
    local found = limits.at(b, placed(anchor, along, curve))
    for i = 2, #curve do
      local k = found[i] or 0
      by_limit[k] = by_limit[k] or {}
      if i == 2 or found[i] ~= found[i - 1] then table.insert(by_limit[k], {curve[i - 1]}) end
      table.insert(by_limit[k][#by_limit[k]], curve[i])
    end
  end
  for k = 0, #names do
    local style = arguments.merge(edge_style(names, k > 0 and k), {curves = by_limit[k]})
    if style.curves then plot:curves(style) end
  end
end

-- `place` gives a point's x and y.
local function add_marks(plot, b, near, place)
  for _, label in ipairs(#b.problem.design <= 2 and #b.data.x <= MOST_RUNS and {-1, 1} or {}) do
    local x, y = {}, {}
    for i, point in ipairs(b.data.x) do
      if b.data.label[i] == label then x[#x + 1], y[#y + 1] = place(point) end
    end
    if x[1] then plot:points(arguments.merge(RUNS[label], {x = x, y = y})) end
  end
  if not near then return end
  local x, y = place(near.design)
  if near.nearest then
    local to_x, to_y = place(near.nearest)
    plot:curves{curves = {{{x, y}, {to_x, to_y}}}, colour = colours.black, width = 1}
    plot:points{x = {to_x}, y = {to_y}, colour = colours.black, marker = "square", hollow = true, size = 4.5,
      label = #b.problem.design > 2 and "nearest edge, projected" or "nearest edge"}
  end
  plot:points{x = {x}, y = {y}, label = "the design", colour = colours.black, marker = "diamond", size = 5.5}
end

local function plane(b, anchor, along, near)
  local x, y = axis(b.problem, along[1]), axis(b.problem, along[2])
  local names = b.problem.names
  local plot = figure.new{title = ("%s against %s"):format(names[along[2]], names[along[1]]), x = x, y = y,
    width = #b.problem.design > 2 and 440 or 580, square = true}
  local grid = contour.grid({x.min, x.max}, {y.min, y.max}, NODES,
    function(list) return scores(b, placed(anchor, along, list)) end)
  plot:region(arguments.merge(ACCEPTABLE, {grid = grid}))
  local curves = contour.curves(grid, 0)
  add_edges(plot, b, curves, anchor, along)
  add_marks(plot, b, near, function(point) return point[along[1]], point[along[2]] end)
  return plot, curves[1] and "" or grid.values[1] > 0 and " All of it is acceptable."
    or " None of it is acceptable."
end

local function line(b, anchor, near)
  local plot = figure.new{title = "The acceptable designs", x = axis(b.problem, 1), y = {categories = {""}},
    height = 70}
  local rows, values = line_through(b, anchor, 1)
  local from, names = rows[1][1], limits.names(b)
  for i = 2, #rows + 1 do
    if i > #rows or (values[i] > 0) ~= (values[i - 1] > 0) then
      local to = (rows[i - 1][1] + rows[math.min(i, #rows)][1]) / 2
      if values[i - 1] > 0 then plot:span(arguments.merge(ACCEPTABLE, {from = from, to = to})) end
      if i <= #rows then
        plot:rule(arguments.merge(edge_style(names, limits.at(b, placed(anchor, {1}, {{to}}))[1]), {x = to}))
      end
      from = to
    end
  end
  add_marks(plot, b, near, function(point) return point[1], 1 end)
  return plot
end

-- The acceptable run that is nearest to the middle of the box, or else that middle.
local function central(b)
  local problem, middle, ranges = b.problem, {}, box.scales(b.problem)
  for k = 1, #problem.names do middle[k] = problem:quantile(k, 0.5) end
  local best, least = nil, math.huge
  for i, x in ipairs(b.data.x) do
    local squared = 0
    for k, value in ipairs(middle) do squared = squared + ((x[k] - value) / ranges[k]) ^ 2 end
    if b.data.label[i] < 0 and squared < least then best, least = x, squared end
  end
  return best or middle, best and "the most central acceptable run" or "the middle of the box"
end

local function held_text(problem, anchor, along)
  local held = {}
  for j, variable in ipairs(problem.design) do
    held[#held + 1] = j ~= along[1] and j ~= along[2] and labels.equation(variable, "%.4g", anchor[j]) or nil
  end
  return held[1] and ("At %s%s."):format(table.concat(held, ", ", 1, math.min(#held, MOST_HELD)),
    #held > MOST_HELD and ", and so on" or "") or ""
end

---@param document brink.plot.Page
---@param b brink.Boundary
---@param near brink.DesignMargin?
function slices.add(document, b, near)
  local count, anchor, through = #b.problem.design, central(b)
  if near then
    anchor, through = table.move(near.design, 1, count, 1, {table.unpack(anchor)}), "the design"
  end
  document:heading("The acceptable designs")
  document:paragraph("Each edge is named by the condition that makes the designs beyond it unacceptable."
    .. (count > 2 and (" The slices pass through %s%s."):format(through,
      count > 4 and ", along the four variables that lead soonest to an edge" or "") or "")
    .. (count > 2 and near and near.nearest and " The nearest edge may move more variables than a slice "
      .. "shows, so it is projected, and can lie short of the edges drawn." or ""))
  if count == 1 then return document:figure("boundary", line(b, anchor, near)) end
  local order = ranked(b, anchor, near)
  for _, pair in ipairs(PAIRS) do
    if pair[2] <= count then
      local along = {order[pair[1]], order[pair[2]]}
      table.sort(along)
      local plot, remark = plane(b, anchor, along, near)
      document:figure("boundary", plot, held_text(b.problem, anchor, along) .. remark)
    end
  end
end

return slices
