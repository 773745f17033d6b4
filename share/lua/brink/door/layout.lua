-- What Lua's tables and functions become on their way to a caller in another language.
local data = require "brink.problem.data"
local points = require "brink.problem.points"

local layout = {}

---The name of the class of what stays in Lua, and nil for a table that is copied.
---@param value any
---@return string?
function layout.class(value)
  if type(value) ~= "table" then return type(value) end
  if data.problem_of(value) then return "brink.Data" end
  local class = getmetatable(value)
  return class and not class._answer and not points.names_of(value) and (class.__name or "table") or nil
end

---The random fields that a problem's names carry.
---@param names string[]
---@return table<string, brink.Field>
function layout.fields(names)
  return (getmetatable(names) or {}).fields or {}
end

local function point_items(point, names)
  local items, keys = {}, table.move(names, 1, #names, 1, {})
  for name in pairs(#point == rawlen(point) and layout.fields(names) or {}) do keys[#keys + 1] = name end
  for k, name in ipairs(keys) do items[k] = point[name] end
  return items, keys
end

---A table's list, and then its other public fields in the order of their names.
---@param map table
---@return any[] items
---@return (string|false)[] keys
function layout.items(map)
  local items, keys, named, count = {}, {}, {}, 0
  while rawget(map, count + 1) ~= nil do
    count = count + 1
    items[count], keys[count] = map[count], false
  end
  for key, item in next, map do
    if math.type(key) ~= "integer" or key < 1 or key > count then named[tostring(key)] = item end
  end
  local find_answer = (getmetatable(map) or {})._answer -- that of suggestions, which is costly
  if find_answer then named.answer = find_answer end
  local names = {}
  for name in pairs(named) do names[#names + 1] = name end
  table.sort(names)
  for k, name in ipairs(names) do items[count + k], keys[count + k] = named[name], name end
  return items, keys
end

---A class alone for a handle. Otherwise "point" or nil, and then the items and their keys.
---@param value any
---@param too_deep boolean
---@return string?, any[]?, (string|false)[]?
function layout.of(value, too_deep)
  local class = layout.class(value) or too_deep and "table"
  if class then return class end
  local names = points.names_of(value)
  if names then return "point", point_items(value, names) end
  return nil, layout.items(value)
end

return layout
