-- What a figure can hold. Each function takes the figure and a table, and gives a mark:
-- `draw(x, y)` gives its SVG on the placed axes, and `key(x, y)` its sign in the legend.
-- Every table may have `label` (for the legend), `colour` and `opacity`.
local colours = require "brink.report.plot.colours"
local contour = require "brink.report.plot.contour"
local statistics = require "brink.base.statistics"
local svg = require "brink.report.plot.svg"

local marks = {}

local MOST_MARKERS_ON_A_LINE = 25

local function stroked(data, style, width)
  return svg.element("path", {
    d = data, fill = "none", stroke = style.colour or colours.blue, stroke_linejoin = "round",
    stroke_width = style.width or width, stroke_dasharray = style.dash,
    stroke_opacity = style.opacity})
end

local function filled(data, style, opacity, outline)
  return svg.element("path", {
    d = data, fill = style.colour or colours.blue, fill_opacity = style.opacity or opacity,
    stroke = outline, stroke_width = outline and 0.6})
end

local function line_key(style, width)
  return function(x, y) return stroked(svg.segment(x - 11, y, x + 11, y), style, width) end
end

local function rectangle(x1, y1, x2, y2)
  return svg.polyline{{x1, y1}, {x2, y1}, {x2, y2}, {x1, y2}} .. "z"
end

local function area_key(style, opacity)
  return function(x, y) return filled(rectangle(x - 11, y - 6, x + 11, y + 6), style, opacity) end
end

local function path_through(lists, x, y)
  local parts = {}
  for i, list in ipairs(lists) do
    local pixels = {}
    for j, point in ipairs(list) do pixels[j] = {x:pixel(point[1]), y:pixel(point[2])} end
    parts[i] = svg.polyline(pixels)
  end
  return table.concat(parts)
end

-- The unbroken stretches of indices from 1 to `count` that pass the test.
local function stretches(count, passes)
  local found, open = {}, nil
  for i = 1, count do
    if not passes(i) then
      open = nil
    elseif open then
      open.last = i
    else
      open = {first = i, last = i}
      found[#found + 1] = open
    end
  end
  return found
end

local function markers(data, style)
  local colour = style.colour or colours.blue
  local halo = (style.size or 3) >= 3 and colours.white -- it would wash out a crowd of small ones
  return svg.element("path", {
    d = data, fill = style.hollow and "none" or colour, fill_opacity = style.opacity,
    stroke = style.hollow and colour or halo, stroke_width = style.hollow and 1.2 or 0.6})
end

-- {x, y, marker, size, hollow}. Markers: circle, triangle, square, diamond, wedge, cross.
function marks.points(figure, style)
  figure.x:include(style.x)
  figure.y:include(style.y, #style.x)
  local size = style.size or 3.4
  local function draw(x, y)
    local parts = {}
    for i, value in ipairs(style.x) do
      if x:holds(value) and y:holds(style.y[i]) then
        parts[#parts + 1] = svg.marker(style.marker, x:pixel(value), y:pixel(style.y[i]), size)
      end
    end
    return markers(table.concat(parts), style)
  end
  local function key(x, y)
    return markers(svg.marker(style.marker, x, y, math.max(size, 3.4)), style)
  end
  return {draw = draw, key = key, layer = "over"}
end

-- {x, y, width, dash, marker}. The line breaks where y is nil or NaN.
function marks.line(figure, style)
  local function draw(x, y)
    local lists, dots = {}, {x = {}, y = {}, colour = style.colour, marker = style.marker}
    local stride = math.ceil(#style.x / MOST_MARKERS_ON_A_LINE * 2)
    if #style.x <= MOST_MARKERS_ON_A_LINE then stride = 1 end
    local function shows(i) return x:shows(style.x[i]) and y:shows(style.y[i]) end
    for k, stretch in ipairs(stretches(#style.x, shows)) do
      lists[k] = {}
      for i = stretch.first, stretch.last do
        table.insert(lists[k], {style.x[i], style.y[i]})
        if stretch.first == stretch.last or style.marker and (#style.x - i) % stride == 0 then
          dots.x[#dots.x + 1], dots.y[#dots.y + 1] = style.x[i], style.y[i]
        end
      end
    end
    return stroked(path_through(lists, x, y), style, 1.7)
      .. (dots.x[1] and marks.points(figure, dots).draw(x, y) or "")
  end
  local function key(x, y)
    return line_key(style, 1.7)(x, y)
      .. (style.marker and markers(svg.marker(style.marker, x, y, 3.4), style) or "")
  end
  figure.x:include(style.x)
  figure.y:include(style.y, #style.x)
  return {draw = draw, key = key}
end

-- {x, low, high, loose}. A loose band may run off the plot. A band at one x alone is a bar.
function marks.band(figure, style)
  figure.x:include(style.x)
  if not style.loose then
    figure.y:include(style.low, #style.x)
    figure.y:include(style.high, #style.x)
  end
  local function draw(x, y)
    local function known(i)
      local low, high = style.low[i], style.high[i]
      return x:shows(style.x[i]) and low and high and low <= high
    end
    local parts = {}
    for k, stretch in ipairs(stretches(#style.x, known)) do
      local first, last, outline = stretch.first, stretch.last, {}
      for i = first, last do outline[#outline + 1] = {style.x[i], style.low[i]} end
      for i = last, first, -1 do outline[#outline + 1] = {style.x[i], style.high[i]} end
      local at = x:pixel(style.x[first])
      parts[k] = first < last and path_through({outline}, x, y) .. "z"
        or rectangle(at - 4, y:pixel(style.low[first]), at + 4, y:pixel(style.high[first]))
    end
    return filled(table.concat(parts), style, 0.18)
  end
  return {draw = draw, key = area_key(style, 0.18), layer = "under"}
end

-- {x = value} or {y = value}, and {width, dash}: a line right across the plot.
function marks.rule(figure, given)
  local style = {colour = given.colour or colours.black, dash = given.dash or "5 4",
                 width = given.width}
  figure.x:include{given.x}
  figure.y:include{given.y}
  local function draw(x, y)
    if x:shows(given.x) then
      return stroked(svg.segment(x:pixel(given.x), y.first, x:pixel(given.x), y.last), style, 1.2)
    elseif y:shows(given.y) then
      return stroked(svg.segment(x.first, y:pixel(given.y), x.last, y:pixel(given.y)), style, 1.2)
    end
    return ""
  end
  return {draw = draw, key = line_key(style, 1.2)}
end

-- {curves = {{{x, y}, ...}, ...}, width, dash}. They take no part in the axes' ranges.
function marks.curves(_, style)
  local function draw(x, y) return stroked(path_through(style.curves, x, y), style, 1.7) end
  return {draw = draw, key = line_key(style, 1.7)}
end

-- {shapes = {{{x, y}, ...}, ...}}: the union of closed outlines, each drawn with its edge.
function marks.shapes(_, style)
  local function paint(data)
    return filled(data, style, 0.12) .. stroked(data, {colour = style.colour, opacity = 0.55}, 0.6)
  end
  return {draw = function(x, y) return paint(path_through(style.shapes, x, y)) end,
          key = function(x, y) return paint(svg.ellipse(x, y, 6, 6)) end}
end

-- {from, to}: shades the whole height between two values of x.
function marks.span(_, style)
  local function draw(x, y)
    return filled(rectangle(x:pixel(style.from), y.first, x:pixel(style.to), y.last), style, 0.2)
  end
  return {draw = draw, key = area_key(style, 0.2)}
end

local function cover(figure, grid)
  figure.x:include(grid.x, nil, true)
  figure.y:include(grid.y, nil, true)
  figure.no_grid_lines = true
end

-- {grid, level}: fills the set where the grid's values are at least `level` (default 0).
function marks.region(figure, style)
  cover(figure, style.grid)
  local rings = contour.rings(style.grid, style.level or 0)
  return {draw = function(x, y) return filled(path_through(rings, x, y), style, 0.2) end,
          key = area_key(style, 0.2), empty = #rings == 0}
end

-- {grid, level, width, dash}: the curve where the grid's values are `level` (default 0).
function marks.contour(figure, style)
  cover(figure, style.grid)
  local curves = contour.curves(style.grid, style.level or 0)
  local mark = marks.curves(figure, setmetatable({curves = curves}, {__index = style}))
  mark.empty = #curves == 0
  return mark
end

-- {grid, scale}: filled contours, with a colour bar. `scale` holds the options of the bar's axis.
function marks.heat(figure, style)
  cover(figure, style.grid)
  local grid = {x = style.grid.x, y = style.grid.y, values = style.grid.values}
  local bar = figure:colour_bar(style.scale)
  bar:include(grid.values, nil, true)
  if bar.log then
    grid.values = {}
    for i, value in ipairs(style.grid.values) do
      grid.values[i] = value == value and bar:warp(value) or value
    end
  end
  local function draw(x, y)
    local parts = {}
    for k, step in ipairs(bar.steps) do
      local rings = contour.rings(grid, k == 1 and -math.huge or bar:warp(step.from))
      parts[k] = filled(path_through(rings, x, y), step)
    end
    return table.concat(parts, "\n")
  end
  return {draw = draw}
end

-- {values}: a bar from zero for each category of the y axis.
function marks.bars(figure, style)
  figure.x:include({0}, 1, true)
  figure.x:include(style.values, #figure.y.categories)
  local function draw(x, y)
    local parts = {}
    for row = 1, #y.categories do
      if x:shows(style.values[row]) then
        parts[#parts + 1] = rectangle(x:pixel(0), y:pixel(row - 0.32), x:pixel(style.values[row]),
                                      y:pixel(row + 0.32))
      end
    end
    return filled(table.concat(parts), style, 1)
  end
  return {draw = draw, key = area_key(style, 1)}
end

-- Tukey's box: the quartiles, and whiskers to the last values within 1.5 boxes of them.
local function box(values, middle, x, style)
  local q1, q2, q3 = statistics.quantile(values, 0.25), statistics.quantile(values, 0.5),
    statistics.quantile(values, 0.75)
  local low, high, outliers = q1, q3, {}
  for _, value in ipairs(values) do
    if value < q1 - 1.5 * (q3 - q1) or value > q3 + 1.5 * (q3 - q1) then
      outliers[#outliers + 1] = svg.marker("circle", x:pixel(value), middle, 2.4)
    else
      low, high = math.min(low, value), math.max(high, value)
    end
  end
  local function tick(value, half)
    return svg.segment(x:pixel(value), middle - half, x:pixel(value), middle + half)
  end
  local body = rectangle(x:pixel(q1), middle - 8, x:pixel(q3), middle + 8)
  local whiskers = svg.segment(x:pixel(low), middle, x:pixel(q1), middle) .. tick(low, 4)
    .. svg.segment(x:pixel(q3), middle, x:pixel(high), middle) .. tick(high, 4)
  return filled(body, style, 0.25) .. stroked(tick(q2, 8), style, 2.4)
    .. stroked(body .. whiskers .. table.concat(outliers), style, 1.1)
end

-- {values, row}: a box plot of finite values, in one category of the y axis.
function marks.box(figure, style)
  figure.x:include(style.values)
  local function draw(x, y)
    if #style.values == 0 then return "" end
    return box(style.values, y:pixel(style.row), x, {colour = style.colour})
  end
  return {draw = draw, key = area_key(style, 0.25)}
end

return marks
