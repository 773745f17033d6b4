-- What a journal knows a Lua model by: its code, and the values that the code can reach. Comments,
-- layout and the rest of the script do not count.
local fingerprint = {}

local MAX_VALUES = 200000

-- Lua 5.4's dump of a function, less the line numbers that survive stripping. Also gives the string
-- constants, among which are the names of the globals that it uses.
local function code_of(lua_function)
  local dump, at = string.dump(lua_function, true), 33
  local pieces, strings = {}, {}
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
  local function prototype()
    for _ = 1, 3 do size() end -- the source and its two lines
    take(3)
    take(4 * size())
    for _ = 1, size() do
      local tag = take(1):byte() & 15
      if tag == 3 then take(8) elseif tag == 4 then strings[#strings + 1] = take(size() - 1) end
    end
    for _ = 1, size() do at = at + 3 end -- where the upvalues lie in the enclosing function
    for _ = 1, size() do prototype() end
    for _ = 1, 4 do size() end -- the empty debugging tables
  end
  prototype()
  return table.concat(pieces), strings
end

local function ordered_keys(map)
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

local function digest(roots)
  local hash, left, seen = 0xcbf29ce484222325, MAX_VALUES, {}
  local function add(text) -- FNV-1a
    for i = 1, #text do hash = (hash ~ text:byte(i)) * 0x100000001b3 end
    hash = (hash ~ #text) * 0x100000001b3
  end
  for name, library in pairs(package.loaded) do
    local stock = type(library) == "table" and rawequal(_G[name], library)
    if stock or name == "brink" then seen[library] = true end
  end
  seen[rawget(_G, "arg") or _G] = true
  local function visit(value)
    local kind = type(value)
    left = left - 1
    if kind == "number" then return add(string.pack("<d", value)) end
    if kind == "string" or kind == "boolean" then return add(tostring(value)) end
    if left < 0 or value == nil or seen[value] then return end
    seen[value] = true
    if kind == "table" then
      for _, key in ipairs(ordered_keys(value)) do
        visit(key)
        visit(rawget(value, key))
      end
    elseif kind == "function" and debug.getinfo(value, "S").what ~= "C" then
      local code, strings = code_of(value)
      add(code)
      for i = 1, debug.getinfo(value, "u").nups do
        local _, upvalue = debug.getupvalue(value, i)
        visit(upvalue)
        for _, name in ipairs(rawequal(upvalue, _G) and strings or {}) do
          visit(rawget(_G, name))
        end
      end
    end
  end
  visit(roots)
  return ("lua %016x"):format(hash)
end

fingerprint.digest = digest

-- A model may count its calls or keep a log. What it changes itself during a study makes it no
-- other model, so the digest after a study stands for the one before.
local earlier, latest = {}, setmetatable({}, {__mode = "k"})

---@param problem brink.Problem
---@return string
function fingerprint.of(problem)
  local fields = (getmetatable(problem.names) or {}).identity or ""
  if problem.version then return "version " .. problem.version .. fields end
  local current = digest{problem.model}
  latest[problem] = earlier[current] or current
  return latest[problem] .. fields
end

---Call it after a study that used fingerprint.of.
---@param problem brink.Problem
function fingerprint.forgive_changes(problem)
  if latest[problem] then earlier[digest{problem.model}] = latest[problem] end
end

return fingerprint
