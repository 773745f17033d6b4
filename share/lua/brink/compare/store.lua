-- The file in which a comparison keeps its runs. The manual's page on comparing gives the format.
--
-- Workers append to it side by side, each record in one write. A record starts with its newline, so one
-- that was cut short spoils no other.
local arguments = require "brink.base.arguments"
local core = require "brink.core"

local store = {}

local FORMAT, HEADING = 1, "brink comparison store"
local LONGEST_HEADING = 64 -- bytes: no more is read of a file that may be another's

local function escape(character) return ("%%%02X"):format(character:byte()) end
local function unescape(digits) return string.char(tonumber(digits, 16)) end

local function encode(value, words)
  if type(value) == "table" then
    words[#words + 1] = "{"
    for key, item in pairs(value) do encode(item, encode(key, words)) end
    words[#words + 1] = "}"
  elseif type(value) == "string" then
    words[#words + 1] = "'" .. value:gsub("[\0- %%\127-\255]", escape)
  elseif math.type(value) == "float" then
    words[#words + 1] = value == value and ("%.16e"):format(value) or "nan"
  else
    words[#words + 1] = tostring(value)
  end
  return words
end

local CONSTANTS = {["true"] = true, ["false"] = false, inf = math.huge, ["-inf"] = -math.huge, nan = 0 / 0}

-- Raises an error on anything but a value.
local function decode(word, next_word)
  if word == "{" then
    local map = {}
    for key in next_word do
      if key == "}" then return map end
      map[decode(key, next_word)] = decode(next_word(), next_word)
    end
  end
  if word:sub(1, 1) == "'" then return (word:sub(2):gsub("%%(%x%x)", unescape)) end
  if CONSTANTS[word] ~= nil then return CONSTANTS[word] end
  return assert(tonumber(word))
end

local function read_record(line)
  local sum, body = line:match("^(%x+) (.*%S)")
  if not sum or core.files.digest_text(body) ~= sum then return nil end
  local next_word = body:gmatch("%S+")
  local key = next_word()
  local decoded, value = pcall(decode, next_word(), next_word)
  if decoded and type(value) == "table" then return key, value end
end

local function check_heading(file, path)
  local start = (file:read(LONGEST_HEADING) or ""):gsub("^\u{FEFF}", "")
  local format = tonumber(start:match("^" .. HEADING .. " ([1-9]%d*)%f[%s\0]"))
  if not format then
    arguments.fail("brink.compare: %s is not a comparison's store, and is left as it is: give 'store' "
      .. "another path", path)
  elseif format > FORMAT then
    arguments.fail("brink.compare: the store %s has format %s, and this release reads format %d: use a newer "
      .. "brink, or give 'store' another path", path, format, FORMAT)
  end
end

---@class brink.Store
---@field path string
---@field records table<string, table> by key, as they were when it was opened
---@field damaged integer the lines that could not be read
local Store = {}
Store.__index = Store

---Makes the file if there is none, or only an empty one.
---@param path string
---@return brink.Store
function store.open(path)
  if path == "" or path:find("\0", 1, true) then arguments.fail("brink.compare: 'store' must be a path") end
  local facts = core.files.facts(path)
  if facts and not facts.regular then arguments.fail("brink.compare: the store %s is not a file", path) end
  if not facts or facts.size == 0 then core.replace_file(path, ("%s %d"):format(HEADING, FORMAT)) end
  local file <close>, cause = io.open(path, "rb")
  if not file then arguments.fail("brink.compare: cannot read the store %s", cause) end
  check_heading(file, path)
  local self = setmetatable({path = core.files.facts(path).path, records = {}, damaged = 0}, Store)
  file:seek("set")
  local next_line = file:read("a"):gmatch("[^\r\n]+")
  next_line() -- the heading
  for line in next_line do
    local key, value = read_record(line)
    if key then
      self.records[key] = value
    elseif line:find("%S") then
      self.damaged = self.damaged + 1
    end
  end
  return self
end

---@param text string
---@return string? fault
function Store:append(text)
  -- It must not be made anew without its heading.
  if not core.files.facts(self.path) then return self.path .. ": it has been removed" end
  local file <close>, cause = io.open(self.path, "ab")
  if not file then return cause end
  file:setvbuf("no")
  local _, write_cause = file:write(text)
  return write_cause and ("%s: %s"):format(self.path, write_cause)
end

---@param key string one word
---@param value table of plain data
---@return string? fault why it could not be stored
function Store:put(key, value)
  local body = table.concat(encode(value, {key}), " ")
  return self:append(("\n%s %s"):format(core.files.digest_text(body), body))
end

return store
