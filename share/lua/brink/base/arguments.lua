-- Checks on what users pass, with errors that point at their own line.
local core = require "brink.core"

local arguments = {}

---@param format string
function arguments.fail(format, ...)
  core.raise(format:format(...))
end

---Writes a warning to standard error, after whatever the script has printed so far, or tells the host.
---@param ... string the pieces of its text
function arguments.warn(...)
  local text = table.concat{...}
  if core.tell_host(text) then return end
  io.stdout:flush()
  io.stderr:write("brink: warning: ", text, "\n")
end

---Makes the check with which a class's methods start. It returns `self`.
---@param class table the metatable
---@param name string what the message calls the object
---@return fun(self: any, method: string): table
function arguments.receiver(class, name)
  return function(self, method)
    if getmetatable(self) ~= class then arguments.fail("call it with a colon: %s:%s(...)", name, method) end
    return self
  end
end

---The keys of a table as text, in order.
---@param map table
---@return string[]
function arguments.keys(map)
  local keys = {}
  for key in pairs(map) do keys[#keys + 1] = tostring(key) end
  table.sort(keys)
  return keys
end

---Raises an error that gives the nearest of the valid names.
---@param what string
---@param name any
---@param names string[]|table<string, any> a list, or a table whose keys are the names
function arguments.unknown(what, name, names)
  core.raise(core.unknown(what, tostring(name), names[1] and names or arguments.keys(names)))
end

local special = {
  count = function(value)
    return math.type(value) and math.tointeger(value) and value >= 0
  end,
  real = function(value)
    return math.type(value) and value - value == 0
  end,
}

local wording = {
  count = "a whole number, 0 or more", real = "a finite number", boolean = "true or false",
}

---A value as an error message shows it.
---@param value any
---@return string
function arguments.show(value)
  if type(value) == "string" then return ("the string %q"):format(value:sub(1, 60)) end
  if type(value) == "table" or type(value) == "function" then return "a " .. type(value) end
  return tostring(value)
end

---Raises unless the value has one of the types. A count comes back as an integer.
---@param value any
---@param types string such as "string|table": Lua's types, "count" and "real"
---@param what string
---@return any
function arguments.check(value, types, what)
  local wanted = {}
  for name in types:gmatch("[^|]+") do
    if type(value) == name or special[name] and special[name](value) then
      return name == "count" and math.tointeger(value) or value
    end
    wanted[#wanted + 1] = name ~= "nil" and (wording[name] or "a " .. name) or nil
  end
  arguments.fail("%s must be %s, not %s", what, table.concat(wanted, " or "), arguments.show(value))
end

---Checks a table of options, which may be nil, and gives a copy.
---@param given table?
---@param types table<string, string>
---@param where string
---@return table
function arguments.options(given, types, where)
  local options = {}
  for key, value in pairs(arguments.check(given, "table|nil", where .. ": the options") or {}) do
    if type(key) ~= "string" then
      arguments.fail("%s: options need names, and %s has none", where, arguments.show(value))
    end
    if not types[key] then
      arguments.fail("%s: %s", where, core.unknown("option", key, arguments.keys(types)))
    end
    options[key] = arguments.check(value, types[key], ("%s: '%s'"):format(where, key))
  end
  return options
end

---A new table with the fields of all the given ones; later ones win.
---@param ... table
---@return table
function arguments.merge(...)
  local merged = {}
  for _, fields in ipairs{...} do
    for key, value in pairs(fields) do merged[key] = value end
  end
  return merged
end

return arguments
