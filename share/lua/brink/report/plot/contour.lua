-- Level curves of a function of two variables, by marching squares.
local contour = {}

local BISECTIONS = 6

---@class brink.plot.Grid
---@field x number[] rising
---@field y number[] rising
---@field values number[] the value at (x[i], y[j]) is values[(j - 1) * #x + i]; NaN is below all
---@field at? fun(points: number[][]): number[] the function itself, if curves are to be bisected

function contour.spaced(range, count)
  local values = {}
  for i = 1, count do
    local share = (i - 1) / (count - 1)
    values[i] = range.log and range[1] ^ (1 - share) * range[2] ^ share
      or range[1] * (1 - share) + range[2] * share
  end
  return values
end

-- Samples `at`, which takes a list of {x, y}, on count x count nodes of the ranges, each
-- {min, max, log}. Curves are then bisected, so that they are sharp even where the function jumps.
-- Set the grid's `at` to nil for a smooth function that is costly.
---@return brink.plot.Grid
function contour.grid(x_range, y_range, count, at)
  local grid = {x = contour.spaced(x_range, count), y = contour.spaced(y_range, count), at = at}
  local points = {}
  for _, y in ipairs(grid.y) do
    for _, x in ipairs(grid.x) do points[#points + 1] = {x, y} end
  end
  grid.values = at(points)
  return grid
end

-- Where the level is met between a node inside and one outside. Beyond the grid, all is outside.
local function crossing(grid, level, inside, outside)
  local nx = #grid.x
  local from = {grid.x[inside[1]], grid.y[inside[2]]}
  local to = {grid.x[outside[1]], grid.y[outside[2]]}
  if not (to[1] and to[2]) then return {from[1], from[2], rim = true} end
  local above = grid.values[(inside[2] - 1) * nx + inside[1]] - level
  local below = level - grid.values[(outside[2] - 1) * nx + outside[1]]
  local share = above / (above + below)
  if grid.at or share ~= share then share = 0.5 end
  return {from[1] + share * (to[1] - from[1]), from[2] + share * (to[2] - from[2]),
          from = from, to = to, rim = below ~= below}
end

local function bisect(grid, level, crossings)
  for _ = 1, #crossings > 0 and BISECTIONS or 0 do
    local points = {}
    for i, point in ipairs(crossings) do points[i] = {point[1], point[2]} end
    local values = grid.at(points)
    for i, point in ipairs(crossings) do
      point[values[i] >= level and "from" or "to"] = {point[1], point[2]}
      for k = 1, 2 do point[k] = point.from[k] / 2 + point.to[k] / 2 end
    end
  end
end

-- Gives every crossing, each with the `next` along its curve.
local function march(grid, level)
  local nx, ny, values = #grid.x, #grid.y, grid.values
  local crossings, by_edge = {}, {}
  local function is_inside(i, j)
    return i >= 1 and i <= nx and j >= 1 and j <= ny and values[(j - 1) * nx + i] >= level
  end
  local function on_edge(inside, outside)
    local edge = (inside[2] + outside[2]) * (2 * nx + 3) + inside[1] + outside[1]
    if not by_edge[edge] then
      by_edge[edge] = crossing(grid, level, inside, outside)
      crossings[#crossings + 1] = by_edge[edge]
    end
    return by_edge[edge]
  end
  -- Round a cell, the curve runs from where the walk leaves the set back to where it came in.
  local function link(corners)
    for k, corner in ipairs(corners) do
      if corner.inside and not corners[k % 4 + 1].inside then
        local first = k
        while corners[(first - 2) % 4 + 1].inside do first = (first - 2) % 4 + 1 end
        on_edge(corner, corners[k % 4 + 1]).next =
          on_edge(corners[first], corners[(first - 2) % 4 + 1])
      end
    end
  end
  for j = 0, ny do
    local a, d = false, false
    for i = 0, nx do
      local b, c = is_inside(i + 1, j), is_inside(i + 1, j + 1)
      if a ~= b or b ~= c or c ~= d then
        link{{i, j, inside = a}, {i + 1, j, inside = b}, {i + 1, j + 1, inside = c},
             {i, j + 1, inside = d}}
      end
      a, d = b, c
    end
  end
  return crossings
end

-- The closed outlines of the set where the function is at least `level`, as lists of {x, y} that
-- end where they start. Outer ones run anticlockwise. Points on the grid's edge, or next to a
-- NaN, have `rim` set.
function contour.rings(grid, level)
  local crossings, inner, rings = march(grid, level), {}, {}
  for _, point in ipairs(crossings) do inner[#inner + 1] = not point.rim and point or nil end
  if grid.at then bisect(grid, level, inner) end
  for _, start in ipairs(crossings) do
    if start.next then
      local ring, point = {}, start
      while point do ring[#ring + 1], point.next, point = point, nil, point.next end
      rings[#rings + 1] = ring
    end
  end
  return rings
end

-- The outlines, less their stretches along the rim, as plain lists of {x, y}.
function contour.curves(grid, level)
  local curves = {}
  for _, ring in ipairs(contour.rings(grid, level)) do
    local curve
    for _, point in ipairs(ring) do
      if point.rim then
        curve = nil
      elseif curve then
        curve[#curve + 1] = {point[1], point[2]}
      else
        curve = {{point[1], point[2]}}
        curves[#curves + 1] = curve
      end
    end
  end
  return curves
end

return contour
