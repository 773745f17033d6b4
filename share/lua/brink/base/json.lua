-- Writing JSON.
local arguments = require "brink.base.arguments"

local json = {}

---The fewest digits that read back as the same number.
---@param value number
---@return string
function json.number(value)
  if math.type(value) == "integer" then return tostring(value) end
  local text
  for digits = 15, 17 do
    text = ("%." .. digits .. "g"):format(value)
    if tonumber(text) == value then break end
  end
  return text
end

local function escape(character)
  return character:find('["\\]') and "\\" .. character or ("\\u%04x"):format(character:byte())
end

-- Text that is not UTF-8 is taken for Latin-1.
local function quote(text)
  return '"' .. text:gsub(utf8.len(text) and '[\0-\31"\\]' or '[\0-\31"\\\128-\255]', escape) .. '"'
end

local object = {}

---Marks a table as an object, for an empty one is otherwise a list.
---@param fields table
---@return table
function json.object(fields)
  return setmetatable(arguments.merge(fields), object)
end

---Keys come in order, and those that start with _ are left out of an unmarked table. NaN and the
---infinities become null.
---@param value any
---@return string
function json.encode(value)
  if type(value) == "string" then return quote(value) end
  if type(value) == "boolean" then return tostring(value) end
  if type(value) == "number" then return value - value == 0 and json.number(value) or "null" end
  if type(value) ~= "table" then return "null" end
  local items, marked = {}, getmetatable(value) == object
  if not marked and (rawget(value, 1) ~= nil or next(value) == nil) then
    for i, item in ipairs(value) do items[i] = json.encode(item) end
    return "[" .. table.concat(items, ",") .. "]"
  end
  for _, key in ipairs(arguments.keys(value)) do
    if marked or key:sub(1, 1) ~= "_" then
      items[#items + 1] = quote(key) .. ":" .. json.encode(value[key])
    end
  end
  return "{" .. table.concat(items, ",") .. "}"
end

return json
