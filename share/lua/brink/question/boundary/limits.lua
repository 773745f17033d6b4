-- Which limit forms the boundary at a point of it.
local core = require "brink.core"
local events = require "brink.problem.events"
local labels = require "brink.problem.labels"

local limits = {}

-- More conditions than this, as a field has, count as one limit.
local MOST = 12
-- A point of the boundary is looked at from this far to either side, in shares of the ranges.
local STEP = 2e-3

---The conditions that make a design unacceptable. The last name is for the edge of a region without values.
---@param b brink.Boundary
---@return string[]
function limits.names(b)
  local problem, names = b.surrogate.problem, {}
  local event, values = problem.event, labels.values(problem)
  for k = 1, #values <= MOST and #values or 0 do
    names[k] = events.text(events.new({event.lower[k]}, {event.upper[k]}), function() return values[k] end)
  end
  names[1] = names[2] and names[1] or labels.event(problem)
  names[#names + 1] = "Q gives no value"
  return names
end

local function holds(event, k, value)
  return value >= event.lower[k] and value <= event.upper[k]
end

-- Working rows: for each point, a step down and a step up along each variable.
local function neighbours(centres)
  local rows = {}
  for _, centre in ipairs(centres) do
    for i = 1, 2 * #centre do
      local row, j = {table.unpack(centre)}, (i + 1) // 2
      row[j] = math.max(0, math.min(row[j] + (i % 2 == 0 and STEP or -STEP), 1))
      rows[#rows + 1] = row
    end
  end
  return rows
end

-- The limit whose condition changes across each point. That is right at a jump too, where no output is
-- near its bound.
local function by_values(b, centres, count)
  local rows, each, found = neighbours(centres), 2 * #centres[1], {}
  local event = b.surrogate.problem.event
  for k = 1, count do
    local medians = core.value(b.surrogate._study, k, rows)
    for i = 1, medians and #rows or 0 do
      local point, value = (i - 1) // each + 1, medians[i]
      local first = medians[(point - 1) * each + 1]
      if (value == value) ~= (first == first) then
        found[point] = count + 1
      elseif holds(event, k, value) ~= holds(event, k, first) then
        found[point] = found[point] or k
      end
    end
  end
  return found
end

-- A classifier of labels knows no outputs, but the runs do: of the nearest unacceptable ones, that which
-- breaks the fewest limits.
local function by_runs(event, runs, centre)
  local best, least = nil, math.huge
  for i, x in ipairs(runs.x) do
    local squared, broken, last = 0, 0, nil
    for j, value in ipairs(centre) do squared = squared + (x[j] - value) ^ 2 end
    for k, value in ipairs(runs.label[i] > 0 and runs.value[i] or {}) do
      if holds(event, k, value) then broken, last = broken + 1, k end
    end
    if last and squared * broken ^ 2 < least then best, least = last, squared * broken ^ 2 end
  end
  return best
end

---@param b brink.Boundary
---@param points number[][] on the boundary
---@return (integer|false)[] for each a place in limits.names, if that can be told
function limits.at(b, points)
  local problem, count = b.surrogate.problem, #limits.names(b) - 1
  local centres = points[1] and problem._handle:to_working(points) or {}
  local found = points[1] and count == #problem.event.lower and by_values(b, centres, count) or {}
  local runs = count > 1 and problem.event.any and not problem.event.groups and b.surrogate._study:data(true)
  if runs then runs.x = problem._handle:to_working(runs.x) end
  for i, centre in ipairs(centres) do
    found[i] = found[i] or count == 1 and 1 or runs and by_runs(problem.event, runs, centre) or false
  end
  return found
end

return limits
