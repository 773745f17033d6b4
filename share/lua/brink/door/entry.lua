-- The Lua half of brink_call: see core/door.
local arguments = require "brink.base.arguments"
local brink = require "brink"
local layout = require "brink.door.layout"
local points = require "brink.problem.points"
local reflection = require "brink.door.reflection"
local stray = require "brink.base.stray"

local entry = {layout = layout.of, host_function = require("brink.problem.hosted").add}

local function find(name)
  local found, path = brink, name
  if name:find("^door%.") then found, path = reflection, name:sub(#"door." + 1) end
  for key in (path .. "."):gmatch("(.-)%.") do
    if type(found) ~= "table" then arguments.fail("brink has no function '%s'", name) end
    if found[key] == nil then arguments.unknown("function", key, found) end
    found = found[key]
  end
  return found
end

---@param name string
---@param outermost boolean false within a callback
---@return any ...
function entry.call(name, outermost, ...)
  if outermost then stray.forget() end
  local sign, key = name:match("^([.:])(.*)")
  if sign == "." then return reflection.get((...), key) end
  local found = sign and reflection.get((...), key) or not sign and find(name)
  if type(found) == "function" then return found(...) end
  if sign then arguments.unknown("method", key, (select(2, reflection.members((...))))) end
  return found
end

---The argument of a model, as its names and a plain list.
---@param x table
---@return string[], number[]
function entry.read_point(x)
  local names = points.names_of(x) or arguments.fail("this callback is not a model, so it needs `call`")
  return names, table.move(x, 1, #names, 1, {})
end

---For each random field, its values in each row.
---@param names string[]
---@param rows number[][]
---@return table<string, number[][]>
function entry.field_values(names, rows)
  local values = {}
  for name, field in pairs(layout.fields(names)) do
    values[name] = {}
    for i, row in ipairs(rows) do values[name][i] = field:values(points.named(row, names)) end
  end
  return values
end

return entry
