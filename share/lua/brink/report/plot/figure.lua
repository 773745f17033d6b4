-- A figure: marks on two axes, with a title above and a legend below, as one SVG document.
--
--     local f = figure.new{x = {label = "runs"}, y = {label = "error", log = true}}
--     f:line{x = {1, 2}, y = {0.1, 0.01}, label = "ours"}    -- see marks.lua for the others
--     f:svg()
local axis = require "brink.report.plot.axis"
local colours = require "brink.report.plot.colours"
local marks = require "brink.report.plot.marks"
local svg = require "brink.report.plot.svg"
local text = require "brink.report.plot.text"

local figure = {}

local TITLE, LABEL, SMALL = 14, 13, 12 -- font sizes
local EDGE, TICK, ROW, KEY, BAR = 12, 4, 32, 30, 14 -- lengths
local LONGEST_CATEGORY = 210

---@class brink.plot.Figure
local Figure = {}
Figure.__index = Figure

---`width` is that of the whole figure, and `height` that of the plot alone.
---@param options {title: string?, x: brink.plot.AxisOptions?, y: brink.plot.AxisOptions?,
---  width: number?, height: number?, square: boolean?}
---@return brink.plot.Figure
function figure.new(options)
  local rows = options.y and options.y.categories
  return setmetatable({
    title = options.title, x = axis.new(options.x), y = axis.new(options.y), marks = {},
    width = options.width or 640, square = options.square,
    height = options.height or rows and ROW * math.max(#rows, 1) or 300,
  }, Figure)
end

for name, make in pairs(marks) do
  Figure[name] = function(self, style)
    local mark = make(self, style)
    mark.label = not mark.empty and mark.key and style.label or nil
    self.marks[#self.marks + 1] = mark
    return self
  end
end

function Figure:colour_bar(options)
  self.bar = axis.new(options)
  return self.bar
end

local function widest(lines, size)
  local width = 0
  for _, line in ipairs(lines) do width = math.max(width, text.width(line, size)) end
  return width
end

local function height_of(lines, size)
  return 1.25 * size * #lines
end

local function wrapped(label, size, width)
  return label and text.wrap(label, size, width, 2) or {}
end

-- The ticks of an upright axis, each with its `lines`, and the width that they need.
local function upright_ticks(scale, height)
  local ticks, width = {}, 0
  for row, name in ipairs(scale.categories or {}) do ticks[row] = {value = row, label = name} end
  if not scale.categories then ticks = scale:ticks(math.max(3, height // 38 + 1)) end
  for _, tick in ipairs(ticks) do
    tick.lines = text.wrap(tick.label, SMALL, LONGEST_CATEGORY, 2)
    width = math.max(width, widest(tick.lines, SMALL))
  end
  return ticks, width
end

-- The most ticks whose labels keep clear of each other and of the figure's sides.
local function level_ticks(scale, width)
  local best = {}
  for most = 9, 2, -1 do
    local kept, free, crowded = {}, 2, false
    for _, tick in ipairs(scale:ticks(most)) do
      local at, half = scale:pixel(tick.value), text.width(tick.label, SMALL) / 2
      tick.at = math.max(2 + half, math.min(at, width - 2 - half))
      if tick.at - half >= free then
        kept[#kept + 1], free = tick, tick.at + half + SMALL
      else
        crowded = true
      end
    end
    best = kept
    if not crowded then break end
  end
  return best
end

-- The label of an upright axis. A short one, such as "I", reads better unturned.
local function turned(x, y, lines)
  if #lines == 1 and text.width(lines[1], LABEL) < 1.4 * LABEL then
    return svg.text(x - LABEL / 3, y + LABEL / 3, lines, LABEL, {text_anchor = "middle"})
  end
  local transform = ("translate(%d %d) rotate(-90)"):format(x // 1, y // 1)
  return svg.text(0, 0, lines, LABEL, {transform = transform, text_anchor = "middle"})
end

local function hairlines(data, colour)
  return svg.element("path", {d = table.concat(data), stroke = colour, fill = "none"})
end

local function grid_lines(self, x_ticks, y_ticks)
  local x, y, data = self.x, self.y, {}
  for _, tick in ipairs(x_ticks) do
    data[#data + 1] = svg.segment(x:pixel(tick.value), y.first, x:pixel(tick.value), y.last)
  end
  for _, tick in ipairs(y.categories and {} or y_ticks) do
    data[#data + 1] = svg.segment(x.first, y:pixel(tick.value), x.last, y:pixel(tick.value))
  end
  return self.no_grid_lines and "" or hairlines(data, colours.faint)
end

-- Ticks and their labels, on the left of `edge` if `side` is -1 and on its right if 1.
local function upright_axis(scale, ticks, edge, side)
  local parts, data = {}, {}
  for i, tick in ipairs(ticks) do
    local at = scale:pixel(tick.value)
    data[i] = svg.segment(edge, at, edge + side * TICK, at)
    local baseline = at + 0.98 * SMALL - height_of(tick.lines, SMALL) / 2
    parts[i] = svg.text(edge + side * (TICK + 3), baseline, tick.lines, SMALL,
                        {text_anchor = side < 0 and "end" or nil})
  end
  return table.concat(parts, "\n") .. hairlines(data, colours.black)
end

local function level_axis(scale, ticks, edge)
  local parts, data = {}, {}
  for i, tick in ipairs(ticks) do
    data[i] = svg.segment(scale:pixel(tick.value), edge, scale:pixel(tick.value), edge + TICK)
    parts[i] = svg.text(tick.at, edge + TICK + SMALL + 3, {tick.label}, SMALL,
                        {text_anchor = "middle"})
  end
  return table.concat(parts, "\n") .. hairlines(data, colours.black)
end

local function frame(left, top, width, height)
  return svg.element("rect", {x = left, y = top, width = width, height = height, fill = "none",
                              stroke = colours.black})
end

-- Cuts the bar's range into steps of one colour each, at round values.
local function divide_bar(bar)
  local edges = {bar.from}
  for _, tick in ipairs(bar:ticks(21)) do
    local at = bar:pixel(tick.value)
    if at < bar.first - 0.5 and at > bar.last + 0.5 then edges[#edges + 1] = tick.value end
  end
  bar.steps = {}
  for k, from in ipairs(edges) do
    bar.steps[k] = {from = from, colour = colours.scale((k - 1) / math.max(1, #edges - 1))}
  end
end

local function colour_bar(bar, ticks, left)
  local parts = {}
  for k, step in ipairs(bar.steps) do
    parts[k] = svg.element("rect", {x = left, y = bar.last, width = BAR, fill = step.colour,
                                    height = bar:pixel(step.from) - bar.last})
  end
  return table.concat(parts) .. frame(left, bar.last, BAR, bar.first - bar.last)
    .. upright_axis(bar, ticks, left + BAR, 1)
end

-- Entries in one row, or else in as many equal columns as fit. Gives the SVG and its height.
local function legend(self, left, top)
  local entries, seen, column, total = {}, {}, 0, 0
  local room = self.width - EDGE - left
  for _, mark in ipairs(self.marks) do
    if mark.label and not seen[mark.label] then
      seen[mark.label] = true
      local lines = text.wrap(mark.label, SMALL, room - KEY, 3)
      local width = KEY + widest(lines, SMALL) + 6
      entries[#entries + 1] = {key = mark.key, lines = lines, offset = total}
      column, total = math.max(column, width), total + width
    end
  end
  local columns = total <= room and #entries or math.max(1, room // column)
  local parts, y, row_height = {}, top, 0
  for i, entry in ipairs(entries) do
    local x = left + (total <= room and entry.offset or (i - 1) % columns * column)
    parts[i] = entry.key(x + 11, y + 8) .. svg.text(x + KEY - 2, y + SMALL, entry.lines, SMALL)
    row_height = math.max(row_height, height_of(entry.lines, SMALL) + 4)
    if i % columns == 0 or i == #entries then y, row_height = y + row_height, 0 end
  end
  return table.concat(parts, "\n"), y - top
end

-- An inner <svg> clips with no id, which would clash between the figures of one page. Markers are
-- drawn last and whole, even on the frame.
local function draw_marks(self)
  local x, y, layers = self.x, self.y, {under = {}, middle = {}, over = {}}
  for _, mark in ipairs(self.marks) do
    table.insert(layers[mark.layer or "middle"], mark.draw(x, y))
  end
  local clipped = table.concat(layers.under, "\n") .. table.concat(layers.middle, "\n")
  local box = {x = x.first, y = y.last, width = x.last - x.first, height = y.first - y.last}
  box.viewBox = ("%d %d %d %d"):format(box.x, box.y, box.width, box.height)
  return svg.element("svg", box, clipped) .. frame(box.x, box.y, box.width, box.height)
    .. table.concat(layers.over, "\n")
end

-- Places the axes, and gives the ticks and the wrapped labels.
local function lay_out(self)
  local x, y, bar, height = self.x, self.y, self.bar, math.floor(self.height)
  x:settle()
  y:settle()
  local layout = {title = wrapped(self.title, TITLE * 1.12, self.width - 2 * EDGE),
                  y_label = wrapped(y.label, LABEL, height)}
  local top = math.ceil(EDGE + height_of(layout.title, TITLE) + (self.title and 8 or 0))
  y:place(top + height, top)
  local y_width, right
  layout.y_ticks, y_width = upright_ticks(y, height)
  right = self.width - 2 * EDGE
  if bar then
    bar:settle()
    bar:place(top + height, top)
    divide_bar(bar)
    local bar_width
    layout.bar_ticks, bar_width = upright_ticks(bar, height)
    layout.bar_label = wrapped(bar.label, LABEL, height)
    right = right - BAR - TICK - 9 - bar_width - height_of(layout.bar_label, LABEL)
  end
  local left = EDGE + height_of(layout.y_label, LABEL) + y_width + TICK + 7
  x:place(math.ceil(left), math.floor(right))
  layout.x_ticks = level_ticks(x, self.width)
  layout.x_label = wrapped(x.label, LABEL, x.last - x.first)
  return layout
end

function Figure:svg()
  if self.square then
    lay_out(self)
    self.height, self.square = self.x.last - self.x.first, false
  end
  local layout, x, y = lay_out(self), self.x, self.y
  local middle, below = (y.first + y.last) / 2, y.first + TICK + SMALL + 10
  local half_title = widest(layout.title, TITLE * 1.12) / 2
  local centre = math.min((x.first + x.last) / 2, self.width - EDGE - half_title)
  local parts = {
    svg.text(math.max(centre, EDGE + half_title), EDGE + TITLE - 2, layout.title, TITLE,
             {font_weight = "bold", text_anchor = "middle"}),
    grid_lines(self, layout.x_ticks, layout.y_ticks), draw_marks(self),
    level_axis(x, layout.x_ticks, y.first), upright_axis(y, layout.y_ticks, x.first, -1),
    turned(EDGE + LABEL - 3, middle, layout.y_label),
    svg.text((x.first + x.last) / 2, below + LABEL, layout.x_label, LABEL,
             {text_anchor = "middle"}),
  }
  if self.bar then
    parts[#parts + 1] = colour_bar(self.bar, layout.bar_ticks, x.last + EDGE)
      .. turned(self.width - EDGE + LABEL - height_of(layout.bar_label, LABEL), middle,
                layout.bar_label)
  end
  below = below + height_of(layout.x_label, LABEL) + 8
  local keys, keys_height = legend(self, math.min(x.first, 80), below)
  local height = math.ceil(below + keys_height + 4)
  return svg.element("svg", {
    xmlns = "http://www.w3.org/2000/svg", width = self.width, height = height, role = "img",
    viewBox = ("0 0 %d %d"):format(self.width, height), fill = colours.black,
    font_family = "Helvetica, Arial, 'Liberation Sans', sans-serif",
  }, {
    svg.element("title", {}, text.escape(self.title or y.label or x.label or "Figure")),
    svg.element("rect", {width = self.width, height = height, fill = colours.white}),
    table.concat(parts, "\n"), keys,
  }) .. "\n"
end

return figure
