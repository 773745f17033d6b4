-- The calls "door.NAME", with which a binding for another language finds its way round the API.
local arguments = require "brink.base.arguments"
local brink = require "brink"
local core = require "brink.core"
local data = require "brink.problem.data"
local declared = require "brink.door.declared"
local layout = require "brink.door.layout"
local stray = require "brink.base.stray"

local reflection = {}

---A field, a method as a function, or an item counted from 1. Data have their `problem` too.
---@param object table
---@param key string|integer
---@return any
function reflection.get(object, key)
  arguments.check(object, "table", "what has the field " .. tostring(key))
  return key == "problem" and data.problem_of(object) or object[key]
end

---@param callee function
---@return any ...
function reflection.apply(callee, ...)
  return arguments.check(callee, "function", "what is called")(...)
end

reflection.text = tostring

---@param object table
---@return integer
function reflection.length(object) return #object end

---The module, as a table of its functions.
---@return table
function reflection.module() return brink end

---The names of the families of inputs.
---@return string[]
function reflection.families()
  local names = {}
  for k, family in ipairs(core.distributions) do names[k] = family.name end
  return names
end

---A plugin's descriptor, or nil and a message.
---@type fun(kind: string, name: string): table?, string?
reflection.plugin = core.find

reflection.part = require "brink.door.part"

---The names of a function's parameters, and whether it takes any number.
---@param callee function
---@return string[], boolean
function reflection.parameters(callee)
  local own, names = stray.original(callee), {}
  local shape = debug.getinfo(own, "u")
  for k = 1, shape.nparams do names[k] = debug.getlocal(own, k) end
  return names, shape.isvararg
end

---The public fields of an object, with those that may be nil, and its methods.
---@param object table
---@return string[] fields
---@return string[] methods
function reflection.members(object)
  local fields, methods = {}, {}
  for _, name in ipairs(declared(layout.class(object))) do fields[name] = true end
  for key in next, object do fields[key] = type(key) == "string" and not key:find("^_") or nil end
  for key, value in pairs(getmetatable(object) or {}) do
    if type(value) == "function" and not key:find("^_") then methods[key], fields[key] = true, nil end
  end
  return arguments.keys(fields), arguments.keys(methods)
end

return reflection
