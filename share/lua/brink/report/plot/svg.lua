-- SVG elements as strings. Attribute values and text are always escaped.
local text = require "brink.report.plot.text"

local svg = {}

-- A coordinate, to a tenth of a pixel. What lies far off the page is brought within reach.
local function pixels(value)
  return (text.decimal("%.1f", math.max(-1e6, math.min(1e6, value))):gsub("%.0$", ""))
end

-- In the names of attributes, "_" stands for "-". `content` is markup, or a list of it.
function svg.element(name, attributes, content)
  local parts = {}
  for key, value in pairs(attributes) do
    if type(value) == "number" then
      value = key:find("opacity") and text.decimal("%.2g", value) or pixels(value)
    end
    parts[#parts + 1] = value and (' %s="%s"'):format(key:gsub("_", "-"), text.escape(value)) or nil
  end
  table.sort(parts)
  if type(content) == "table" then content = table.concat(content, "\n") end
  local ending = content and (">%s</%s>"):format(content, name) or "/>"
  return "<" .. name .. table.concat(parts) .. ending
end

-- Lines of text, the first with its baseline at y. `attributes` may be nil.
function svg.text(x, y, lines, size, attributes)
  local parts = {}
  for i, line in ipairs(lines) do
    local own = {x = x, y = y + (i - 1) * 1.25 * size, font_size = size}
    for key, value in pairs(attributes or {}) do own[key] = value end
    parts[i] = svg.element("text", own, text.escape(line))
  end
  return table.concat(parts, "\n")
end

-- The point between `first` and `last` that lies farthest from their chord, if it would show.
local function farthest(points, first, last)
  local x, y = points[first][1], points[first][2]
  local dx, dy = points[last][1] - x, points[last][2] - y
  local length, worst, found = dx * dx + dy * dy, 0.15 ^ 2, nil
  for i = first + 1, last - 1 do
    local px, py = points[i][1] - x, points[i][2] - y
    local along = length > 0 and math.max(0, math.min(1, (px * dx + py * dy) / length)) or 0
    local distance = (px - along * dx) ^ 2 + (py - along * dy) ^ 2
    if distance > worst then worst, found = distance, i end
  end
  return found
end

-- Path data through {x, y} pixels, less the points that would not show (Douglas and Peucker).
function svg.polyline(points)
  if #points == 0 then return "" end
  local parts = {"M" .. pixels(points[1][1]) .. " " .. pixels(points[1][2])}
  local first, pending = 1, {#points > 1 and #points or nil}
  while #pending > 0 do
    local split = farthest(points, first, pending[#pending])
    if split then
      pending[#pending + 1] = split
    else
      first = table.remove(pending)
      parts[#parts + 1] = "L" .. pixels(points[first][1]) .. " " .. pixels(points[first][2])
    end
  end
  return table.concat(parts)
end

function svg.segment(x1, y1, x2, y2)
  return svg.polyline{{x1, y1}, {x2, y2}}
end

function svg.ellipse(x, y, rx, ry)
  local arc = ("a%s %s 0 1 0 "):format(pixels(rx), pixels(ry))
  return ("M%s %s%s%s 0%s%s 0z"):format(pixels(x - rx), pixels(y), arc, pixels(2 * rx), arc,
                                        pixels(-2 * rx))
end

local CORNERS = {
  triangle = {0, -1.3, 1.2, 0.85, -1.2, 0.85},
  wedge = {0, 1.3, -1.2, -0.85, 1.2, -0.85},
  square = {-0.9, -0.9, 0.9, -0.9, 0.9, 0.9, -0.9, 0.9},
  diamond = {0, -1.3, 1.3, 0, 0, 1.3, -1.3, 0},
  cross = {0, -0.5, 0.8, -1.3, 1.3, -0.8, 0.5, 0, 1.3, 0.8, 0.8, 1.3, 0, 0.5, -0.8, 1.3, -1.3, 0.8,
           -0.5, 0, -1.3, -0.8, -0.8, -1.3},
}

-- Path data of a marker: a circle, or one of CORNERS.
function svg.marker(shape, x, y, radius)
  local corners = CORNERS[shape]
  if not corners then return svg.ellipse(x, y, radius, radius) end
  local points = {}
  for i = 1, #corners, 2 do
    points[#points + 1] = {x + radius * corners[i], y + radius * corners[i + 1]}
  end
  return svg.polyline(points) .. "z"
end

return svg
