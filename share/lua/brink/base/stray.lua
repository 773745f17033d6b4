-- Warnings of what a user wrote and brink has no use for: an argument, a key or a returned value. They
-- are no errors, since a script may have had a right answer in spite of them.
local arguments = require "brink.base.arguments"
local core = require "brink.core"

local stray = {}

local MOST_KEYS_SHOWN = 3
local LIST_DEPTH = 3 -- of a list of matrices, which is the deepest that brink reads

local printed, originals = {}, setmetatable({}, {__mode = "k"})

-- The innermost call that collects warnings: their list, `quiet`, and the call that it is `inside`.
local current
local Call = {__close = function(call) current = call.inside end}

local function deliver(text)
  local call, quiet = current, false
  while call do
    if not call[text] then call[#call + 1], call[text] = text, true end
    call, quiet = call.inside, quiet or call.quiet
  end
  if quiet or printed[text] then return end
  printed[text] = true
  arguments.warn(text)
end

---Lets every warning be given again, for a host that has its own way with repeats.
function stray.forget()
  if next(printed) then printed = {} end
end

---Warns with the user's line, and on standard error only once for that line.
---@param format string
function stray.warn(format, ...)
  deliver(select(2, pcall(core.raise, format:format(...))))
end

---Calls body(...). The warnings that it raises join the `warnings` of its result, if that has such a list.
---@param quiet boolean? keeps them off standard error
---@param body function
---@return any ... what it returns
function stray.collect(quiet, body, ...)
  local call <close> = setmetatable({quiet = quiet, inside = current}, Call)
  current = call
  local results = table.pack(body(...))
  local warnings = type(results[1]) == "table" and rawget(results[1], "warnings")
  if warnings then table.move(call, 1, #call, #warnings + 1, warnings) end
  return table.unpack(results, 1, results.n)
end

-- The place of the first value after `count` that is not nil.
local function first_extra(count, ...)
  for k = count + 1, select("#", ...) do
    if select(k, ...) ~= nil then return k end
  end
end

local function key_text(key)
  return type(key) == "string" and ("'%s'"):format(key:sub(1, 60))
    or ("[%s]"):format(math.type(key) and key or type(key))
end

-- Names the keys of `map` for which used(key, value) is false, or gives nil.
local function unused_keys(map, used)
  local keys
  for key, value in next, map do
    if not used(key, value) then
      keys = keys or {}
      keys[#keys + 1] = key_text(key)
    end
  end
  if not keys then return nil end
  table.sort(keys)
  local shown = table.concat(keys, ", ", 1, math.min(#keys, MOST_KEYS_SHOWN))
  return ("the key%s %s%s"):format(keys[2] and "s" or "", shown, #keys > MOST_KEYS_SHOWN and ", ..." or "")
end

-- The same for a list and the lists in it. What table.pack adds is in use, and so is all that a list
-- with a length of its own holds.
local function unlisted_keys(list, depth)
  if type(list) ~= "table" or rawlen(list) ~= #list then return nil end
  local count, entries = #list, 0
  for _, item in next, list do
    local inner = depth > 1 and type(item) == "table" and unlisted_keys(item, depth - 1)
    if inner then return inner end
    entries = entries + 1
  end
  return entries ~= count and unused_keys(list, function(key, value)
    return math.type(key) == "integer" and key >= 1 and key <= count or key == "n" and value == count
  end) or nil
end

---Warns of the keys of a table that are not in use.
---@param map table
---@param what string
---@param used fun(key: any, value: any): any
function stray.keys(map, what, used)
  local keys = unused_keys(map, used)
  if keys then stray.warn("%s: brink ignores %s", what, keys) end
end

local LIST_ADVICE = "a list counts from 1, and has no names"

---Warns of what a list holds beside its items. Any other value passes.
---@generic T
---@param list T
---@param what string
---@param depth integer? 2 for a list of lists
---@return T list
function stray.list(list, what, depth)
  local keys = unlisted_keys(list, depth or 1)
  if keys then stray.warn("%s: brink ignores %s: %s", what, keys, LIST_ADVICE) end
  return list
end

---Makes the check of what a user's function returns, which gives back all its arguments.
---@param callback function
---@param what string
---@param count integer how many values are used
---@param lists boolean? whether the tables among them are plain lists
---@param advice string? what to write in place of more values
---@return function
function stray.results(callback, what, count, lists, advice)
  local defined = debug.getinfo(callback, "S")
  if defined.what ~= "C" then what = ("%s (%s:%d)"):format(what, defined.short_src, defined.linedefined) end
  local too_many = ("%s returns %s%s"):format(what, count == 0 and "a value, which brink ignores"
    or count == 1 and "several values, and only the first counts"
    or ("too many values, and only the first %s count"):format(count), advice and ": " .. advice or "")
  return function(...)
    local returned = select("#", ...)
    if returned == 1 and count > 0 and type((...)) ~= "table" then return ... end
    if returned > count and first_extra(count, ...) then deliver(too_many) end
    for k = 1, lists and math.min(count, returned) or 0 do
      local keys = unlisted_keys(select(k, ...), LIST_DEPTH)
      if keys then deliver(("%s returns %s, which brink ignores: %s"):format(what, keys, LIST_ADVICE)) end
    end
    return ...
  end
end

---A user's function with that check. Its parameters are those of stray.results.
---@param callback function
---@return function
function stray.callback(callback, ...)
  local checked = stray.results(callback, ...)
  return function(...) return checked(callback(...)) end
end

---A function of brink's that warns of more arguments than it has parameters.
---@param own function
---@param name string
---@param count integer? its parameters, which a function in C cannot tell
---@param receivers integer? 1 for a method, whose first is not counted in the warning
---@return function
function stray.limit(own, name, count, receivers)
  local shape = debug.getinfo(own, "u")
  assert(count or not shape.isvararg, "a public function must name its parameters")
  count, receivers = count or shape.nparams, receivers or 0
  local function limited(...)
    local extra = select("#", ...) > count and first_extra(count, ...)
    if not extra then return own(...) end
    local results = table.pack(own(...)) -- first, so that an error stands alone
    stray.warn("%s takes %d argument%s, and ignores argument %d", name, count - receivers,
      count - receivers == 1 and "" or "s", extra - receivers)
    return table.unpack(results, 1, results.n)
  end
  originals[limited] = own
  return limited
end

local function says_quiet(...)
  for k = 1, select("#", ...) do
    local options = select(k, ...)
    if type(options) == "table" and rawget(options, "quiet") == true then return true end
  end
  return false
end

---Makes each function in a public table, and in the tables in it, warn and collect warnings.
---@param api table
---@param name string
---@return table api
function stray.publish(api, name)
  for key, value in pairs(api) do
    if type(value) == "table" then
      stray.publish(value, name .. "." .. key)
    elseif type(value) == "function" then
      local limited = stray.limit(value, name .. "." .. key)
      api[key] = function(...) return stray.collect(says_quiet(...), limited, ...) end
      originals[api[key]] = value
    end
  end
  return api
end

---The metatable of a public class, whose methods will all warn of further arguments.
---@param name string
---@return table
function stray.class(name)
  return setmetatable({__name = name}, {__newindex = function(class, key, value)
    local is_method = type(value) == "function" and not key:find("^_")
    rawset(class, key, is_method and stray.limit(value, ":" .. key, nil, 1) or value)
  end})
end

---The function that a public one stands for, and any other value itself.
---@param value any
---@return any
function stray.original(value)
  return originals[value] or value
end

-- A journal's digest of a model follows upvalues but no metatables. It must not see what has been printed.
return setmetatable({}, {__index = stray})
