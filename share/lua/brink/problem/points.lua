-- Points as users give and get them: by position, or by the inputs' names.
local arguments = require "brink.base.arguments"
local stray = require "brink.base.stray"

local points = {}

-- The names behind each metatable of points.
local layouts = setmetatable({}, {__mode = "k"})

local function with_names(metatable, names)
  layouts[metatable] = names
  return metatable
end

---The inputs' names, in their order, if brink made this point.
---@param point any
---@return string[]?
function points.names_of(point)
  return layouts[getmetatable(point)]
end

local function entries(point)
  local count = 0
  for _ in next, point do count = count + 1 end
  return count
end

-- A point by position may repeat its numbers by name. One that brink made, and so has a metatable, may
-- come from a problem with other names.
local function warn_of_names(point, names, what)
  local count, repeats = entries(point) - rawlen(point), 0
  for k = 1, count > 0 and #names or 0 do
    if rawget(point, names[k]) == point[k] then repeats = repeats + 1 end
  end
  if repeats == count then return end
  local places = {}
  for k, name in ipairs(names) do places[k], places[name] = k, k end
  stray.keys(point, what:gsub("%[%d+%]", "") .. ", by position", function(key, value)
    if places[key] then return value == point[places[key]] end
    return getmetatable(point) or key == "n" and value == #names
  end)
end

---Reads one point into a list of numbers.
---@param point number[]|table<string, number>|number a bare number if there is one input
---@param names string[]
---@param what string
---@param defaults table<integer, number>? by place, what a point by name may leave out
---@return number[]
function points.read(point, names, what, defaults)
  if type(point) == "number" and #names == 1 then point = {point} end
  arguments.check(point, "table", what)
  local listed = point[1] ~= nil
  if listed and #point ~= #names then
    arguments.fail("%s has %d numbers, and needs %d (%s)", what, #point, #names,
      table.concat(names, ", ", 1, math.min(#names, 12)))
  end
  if not listed then
    local known = {}
    for _, name in ipairs(names) do known[name] = true end
    for key in pairs(point) do
      if not known[key] then arguments.unknown("input", key, names) end
    end
  end
  local list = {}
  for k, name in ipairs(names) do
    local value = point[listed and k or name]
    if value == nil and defaults and not listed then value = defaults[k] end
    if not math.type(value) or value - value ~= 0 then
      arguments.check(value, "real", ("%s: '%s'"):format(what, name))
    end
    list[k] = value
  end
  if listed then warn_of_names(point, names, what) end
  return list
end

local function is_plain(point, count)
  if type(point) ~= "table" or rawlen(point) ~= count or entries(point) ~= count then return false end
  for k = 1, count do
    local value = point[k]
    if not math.type(value) or value - value ~= 0 then return false end
  end
  return true
end

---Reads a list of points. Rows that are plain lists already are shared, not copied.
---@param list table
---@param names string[]
---@param what string
---@param defaults table<integer, number>? as for points.read
---@return number[][]
function points.read_all(list, names, what, defaults)
  arguments.check(list, "table", what)
  if list[1] == nil and next(list) ~= nil or type(list[1]) == "number" and #names > 1 then
    arguments.fail("%s must be a list of points: put a single point in braces", what)
  end
  local rows = {}
  for i = 1, #stray.list(list, (what:gsub("%[%d+%]", ""))) do
    rows[i] = is_plain(list[i], #names) and list[i]
      or points.read(list[i], names, ("%s[%d]"):format(what, i), defaults)
  end
  return rows
end

---The values of a problem's constants, by their places in a point.
---@param problem brink.Problem
---@return table<integer, number>
function points.constants(problem)
  local values, varies = {}, {}
  for _, k in ipairs(problem._handle:space().inputs) do varies[k] = true end
  for k = 1, #problem.names do values[k] = not varies[k] and problem._handle:quantile(k, 0.5) or nil end
  return values
end

---Reads a point of a problem. One by name may leave out the constants.
---@param problem brink.Problem
---@param point table|number
---@return number[]
function points.of(problem, point)
  local by_name = type(point) == "table" and point[1] == nil
  return points.read(point, problem.names, "the point", by_name and points.constants(problem) or nil)
end

---Reads a list of such points.
---@param problem brink.Problem
---@param list table
---@param what string
---@return number[][]
function points.all_of(problem, list, what)
  return points.read_all(list, problem.names, what, points.constants(problem))
end

---A table keyed by name, which also answers to positions, `ipairs` and `#`.
---@param list number[]
---@param names string[]
---@return table<string|integer, number>
function points.named(list, names)
  local named = {}
  for k, name in ipairs(names) do named[name] = list[k] end
  return setmetatable(named, with_names({__index = list, __len = function() return #list end}, names))
end

---The metatable of the argument of Q, which turns a misspelt name into an error. It works out
---a random field, which the names carry in their metatable, when that is first read.
---@param names string[]
---@return table
function points.strict(names)
  local fields = (getmetatable(names) or {}).fields or {}
  return with_names({__index = function(x, key)
    if fields[key] then
      x[key] = fields[key]:values(x)
      return x[key]
    end
    if type(key) == "string" then arguments.unknown("input", key, names) end
    -- The place after the last stays nil, for that is how ipairs finds the end.
    if key ~= #names + 1 then
      arguments.fail("x[%s] does not exist: the inputs are x[1] to x[%d]", tostring(key), #names)
    end
  end}, names)
end

return points
