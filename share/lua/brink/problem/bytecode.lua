-- What the dump of a Lua 5.4 function tells of it.
local bytecode = {}

local HEADER = 32
local LOADK, GETUPVAL, GETTABUP, GETI, CALL, TAILCALL = 3, 9, 11, 13, 68, 69

---@class brink.Bytecode
---@field code string without names and line numbers. Journals hold digests of it, so it is fixed
---@field strings string[] the string constants
---@field globals {name: string, key: string|integer|nil}[] the globals that it reads, each with the
---  constant that comes straight after, as in arg[1] or require "beam"
---@field any_global boolean? whether it may also read others

local function list_globals(found, code, constants, environment)
  local function field(word, first, bits) return word >> first & (1 << bits) - 1 end
  for at = 1, #code - 4, 4 do
    local word, following = string.unpack("=I4I4", code, at)
    local operation, next_operation = field(word, 0, 7), field(following, 0, 7)
    if field(word, 16, 8) == environment then
      local third = at + 8 < #code and field(string.unpack("=I4", code, at + 8), 0, 7)
      found.any_global = found.any_global or operation == GETUPVAL
      found.globals[#found.globals + 1] = operation == GETTABUP and {name = constants[field(word, 24, 8)],
        key = next_operation == LOADK and (third == CALL or third == TAILCALL)
          and constants[field(following, 15, 17)]
          or next_operation == GETI and field(following, 16, 8) == field(word, 7, 8)
          and field(following, 24, 8) or nil} or nil
    end
  end
end

---@param lua_function function
---@return brink.Bytecode
function bytecode.read(lua_function)
  local dump, at = string.dump(lua_function, true), HEADER + 1
  local pieces, found = {}, {strings = {}, globals = {}}
  local function take(count)
    at = at + count
    pieces[#pieces + 1] = dump:sub(at - count, at - 1)
    return pieces[#pieces]
  end
  local function size()
    local value = 0
    repeat
      local byte = dump:byte(at)
      value, at = value << 7 | byte & 127, at + 1
    until byte >= 128
    return value
  end
  -- `is_environment` tells it of an upvalue, by its index and its place in the enclosing function.
  local function prototype(is_environment)
    for _ = 1, 3 do size() end -- the source and its two lines
    take(3)
    local code, constants, environment = take(4 * size()), {}, nil
    for k = 0, size() - 1 do
      local tag = take(1):byte() & 15
      if tag == 3 then take(8) elseif tag == 4 then constants[k] = take(size() - 1) end
      found.strings[#found.strings + 1] = constants[k]
    end
    for k = 0, size() - 1 do
      environment, at = is_environment(k, dump:byte(at, at + 1)) and k or environment, at + 3
    end
    list_globals(found, code, constants, environment)
    for _ = 1, size() do
      prototype(function(_, on_stack, index) return on_stack == 0 and index == environment end)
    end
    for _ = 1, 4 do size() end -- the empty debugging tables
  end
  prototype(function(k)
    local name, value = debug.getupvalue(lua_function, k + 1)
    return name == "_ENV" or rawequal(value, _G)
  end)
  found.code = table.concat(pieces)
  return found
end

---A table's keys that are numbers or strings, in an order that is the same in every process.
---@param map table
---@return (number|string)[]
function bytecode.ordered_keys(map)
  local keys = {}
  for key in next, map do
    if type(key) == "string" or type(key) == "number" then keys[#keys + 1] = key end
  end
  table.sort(keys, function(a, b)
    if type(a) == type(b) then return a < b end
    return type(a) == "number"
  end)
  return keys
end

return bytecode
