-- Parts as users write them, turned into the text that the core reads.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local json = require "brink.base.json"
local stray = require "brink.base.stray"

local parts = {}

---A name, {name, option = value, ...}, or a table of functions.
---@alias brink.Part string|table

local function scalar_text(value, where)
  if type(value) == "number" then return json.number(value) end
  if type(value) == "boolean" then return tostring(value) end
  if type(value) ~= "string" or value:find("\0", 1, true) then
    arguments.fail("%s cannot be %s", where, arguments.show(value))
  end
  return '"' .. value:gsub('["\\]', "\\%0") .. '"'
end

local function value_text(value, option, where)
  if option and option.type == "part" then return parts.text(option.range, value) end
  if type(value) ~= "table" then return scalar_text(value, where) end
  if next(value) ~= nil and value[1] == nil then arguments.fail("%s must be a list", where) end
  local items = {}
  for i, item in ipairs(stray.list(value, where)) do items[i] = scalar_text(item, where) end
  return "[" .. table.concat(items, ", ") .. "]"
end

---Checks a part and gives its text, such as `darts(safety = 1.5)`.
---@param kind string
---@param part brink.Part
---@return string
function parts.text(kind, part)
  arguments.check(part, "string|table", "the " .. kind)
  if type(part) == "table" and part._text then return core.check_part(kind, part._text) end
  if type(part) == "string" or part[1] == nil then part = {part} end
  local name = arguments.check(part[1], "string|table", ("the %s's name"):format(kind))
  if type(name) == "table" then name = require("brink.method.lua_parts").define(kind, name) end
  local plugin, missing = core.find(kind, name)
  if not plugin then core.raise(missing) end
  local options, settings = {}, {}
  for _, option in ipairs(plugin.options) do options[option.name] = option end
  for key, value in pairs(part) do
    if key ~= 1 then
      if type(key) ~= "string" or not key:find("^[%w_]+$") then
        arguments.fail('%s: options need names, as in {"%s", option = value}', name, name)
      end
      local where = ("%s: option '%s'"):format(name, key)
      settings[#settings + 1] = key .. " = " .. value_text(value, options[key], where)
    end
  end
  table.sort(settings)
  local text = settings[1] and ("%s(%s)"):format(name, table.concat(settings, ", ")) or name
  core.check_part(kind, text)
  return text
end

---A part that is already written as text, as a preset's are.
---@param text string?
---@return brink.Part?
function parts.written(text)
  return text and {_text = text}
end

---The plugin's name in a part's text.
---@param text string
---@return string
function parts.name(text)
  return text:match("^[%w_]+")
end

---Loads one plugin file, whose name is then usable as a built-in one is.
---@param path string
---@return string name
function parts.load(path)
  return core.load(arguments.check(path, "string", "brink.load: the path")).name
end

return parts
