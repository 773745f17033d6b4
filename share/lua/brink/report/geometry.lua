-- The darts' spheres, the Gabriel pairs and the local planes, as lists of {x, y} in a view.
local pipeline = require "brink.method.pipeline"
local core = require "brink.core"

local geometry = {}

local MOST_RUNS, MOST_CURVES, MOST_INPUTS_FOR_PAIRS = 2000, 1500, 10
local CORNERS, PIECES = 36, 12
local SIDES = {{1, 0, 1}, {-1, 0, 0}, {0, 1, 1}, {0, -1, 0}} -- of the unit square, as a, b, limit

local function coordinate_of(problem, input)
  for coordinate, k in ipairs(problem._handle:space().inputs) do
    if k == input then return coordinate end
  end
end

local function circle(view, base, i, j, centre, radius)
  local handle, rows = view.result.problem._handle, {}
  local low, high = 0, 1
  if handle:space().normal then low, high = -8, 8 end
  for corner = 0, CORNERS do
    local row, angle = table.move(base, 1, #base, 1, {}), 2 * math.pi * corner / CORNERS
    row[i] = math.max(low, math.min(high, centre[i] + radius * math.cos(angle)))
    row[j] = math.max(low, math.min(high, centre[j] + radius * math.sin(angle)))
    rows[corner + 1] = row
  end
  rows = handle:to_physical(rows)
  for corner, row in ipairs(rows) do rows[corner] = view:project(row) end
  return rows
end

-- Where the spheres cut the view, by the label of their runs; nil if the sampler has none. With
-- correlation a slice of the working space is not that of the view.
function geometry.spheres(view)
  local result, problem = view.result, view.result.problem
  if #result.data.x > MOST_RUNS
    or view.is_slice and require("brink.problem.inputs.dependence").text(problem) then
    return nil
  end
  local radii = result._study:radii()
  if not radii then return nil end
  local i, j = coordinate_of(problem, view.x.input), coordinate_of(problem, view.y.input)
  local base, found = problem._handle:to_working{view.anchor}[1], {[1] = {}, [-1] = {}}
  for row, centre in ipairs(problem._handle:to_working(result.data.x)) do
    local squared = math.min(radii[row], 100) ^ 2
    for k, value in ipairs(centre) do
      if k ~= i and k ~= j then squared = squared - (value - base[k]) ^ 2 end
    end
    if squared > 0 then
      table.insert(found[result.data.label[row]], circle(view, base, i, j, centre, squared ^ 0.5))
    end
  end
  return (found[1][1] or found[-1][1]) and found or nil
end

-- Nil if there are no pairs, or too many to make a picture.
function geometry.pairs(view)
  local data, found = view.result.data, {}
  if #data.x > MOST_RUNS or #view.inputs > MOST_INPUTS_FOR_PAIRS then return nil end
  local options = {problem = view.result.problem, quiet = true}
  for k, pair in ipairs(pipeline.edited_set("gabriel", data, options)) do
    found[k] = {view:project(data.x[pair[1]]), view:project(data.x[pair[2]])}
  end
  return found[1] and #found <= MOST_CURVES and found or nil
end

-- In the view's unit square a plane is the line a u + b v + c = 0, and its centre is at (u, v) with
-- `off` for its squared distance from the slice.
local function in_unit_square(view, plane)
  local x, y, problem = view.x, view.y, view.result.problem
  local width, height = x.max - x.min, y.max - y.min
  local line = {
    a = plane.normal[x.input] * width, b = plane.normal[y.input] * height, off = 0,
    c = plane.offset + plane.normal[x.input] * x.min + plane.normal[y.input] * y.min,
    u = (plane.centre[x.input] - x.min) / width, v = (plane.centre[y.input] - y.min) / height,
  }
  for k, value in ipairs(view.anchor) do
    if k ~= x.input and k ~= y.input then
      local range = problem:quantile(k, 2e-4, true) - problem:quantile(k, 2e-4)
      line.c = line.c + plane.normal[k] * value
      line.off = line.off + (range > 0 and ((plane.centre[k] - value) / range) ^ 2 or 0)
    end
  end
  return line
end

-- The stretch of a line that lies in the square, and nearer to its own centre than to any other.
local function stretch(view, line, lines)
  local squared = line.a ^ 2 + line.b ^ 2
  if squared == 0 then return nil end
  local u, v, du, dv = -line.c * line.a / squared, -line.c * line.b / squared, -line.b, line.a
  local from, to = -math.huge, math.huge
  local function keep(a, b, limit) -- the side where a u + b v <= limit
    local slope, room = a * du + b * dv, limit - a * u - b * v
    if slope > 0 then to = math.min(to, room / slope) end
    if slope < 0 then from = math.max(from, room / slope) end
    if slope == 0 and room < 0 then to = -math.huge end
  end
  for _, side in ipairs(SIDES) do keep(table.unpack(side)) end
  for _, other in ipairs(lines) do
    keep(2 * (other.u - line.u), 2 * (other.v - line.v),
         (other.u ^ 2 + other.v ^ 2 + other.off) - (line.u ^ 2 + line.v ^ 2 + line.off))
  end
  if from >= to then return nil end
  local points, x, y = {}, view.x, view.y
  for k = 0, PIECES do -- a log axis bends it
    local t = from + (to - from) * k / PIECES
    points[k + 1] = {x.min + (u + t * du) * (x.max - x.min), y.min + (v + t * dv) * (y.max - y.min)}
  end
  return points
end

-- The planes' stretches and their centres; nil if the classifier has none in the view.
function geometry.planes(view)
  local planes, lines, found, centres = core.planes(view.result._study), {}, {}, {}
  if not planes or #planes > MOST_CURVES then return nil end
  for i, plane in ipairs(planes) do lines[i] = in_unit_square(view, plane) end
  for i, line in ipairs(lines) do
    local points = stretch(view, line, lines)
    found[#found + 1] = points
    centres[#centres + 1] = (points or not view.is_slice) and view:project(planes[i].centre) or nil
  end
  return found[1] and found, centres
end

return geometry
