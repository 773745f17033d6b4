-- The syntax of a saved surrogate. Each line is a key and its fields, which are numbers or quoted
-- texts. The first line gives the version, and the last a checksum. Nothing in it is ever run.
local core = require "brink.core"

local records = {}

records.VERSION = 5

local function checksum(text)
  local hash, padded = #text, text .. ("\0"):rep(-#text % 8)
  for at = 1, #padded, 8 do
    hash = (hash ~ string.unpack("<i8", padded, at)) * 0x100000001B3
    hash = hash ~ hash >> 32
  end
  return ("%016x"):format(hash)
end

local function encode_field(field)
  if type(field) == "string" then
    return '"' .. field:gsub('[\0-\32"%%\127-\255]', function(byte)
      return ("%%%02X"):format(byte:byte())
    end) .. '"'
  end
  if field ~= field then return "nan" end
  return (math.type(field) == "integer" and "%d" or "%.17g"):format(field)
end

---@param lines table[] each a key, then its fields
---@return string
function records.encode(lines)
  local texts = {"brink surrogate " .. records.VERSION}
  for i, line in ipairs(lines) do
    local words = {line[1]}
    for k = 2, #line do words[k] = encode_field(line[k]) end
    texts[i + 1] = table.concat(words, " ")
  end
  local body = table.concat(texts, "\n") .. "\n"
  return body .. "end " .. checksum(body) .. "\n"
end

local special = {inf = math.huge, ["-inf"] = -math.huge, nan = 0 / 0, ["-0"] = -0.0}

local function decode_field(word)
  local text = word:match('^"(.*)"$')
  if not text then return special[word] or tonumber(word) or error("a field is no number", 0) end
  return (text:gsub("%%(%x%x)", function(code) return string.char(tonumber(code, 16)) end))
end

---Why a file that starts with this text cannot be read, if that shows already.
---@param start string
---@return string?
function records.refusal(start)
  if start == "" then return "the file is empty" end
  -- In any encoding, the first line is its ASCII letters among zeros, after a byte-order mark.
  local version = tonumber(start:gsub("%z", ""):match("^[%s\128-\255]*brink%s+surrogate%s+(%d+)%f[%s%z]"))
  if not version or version < 1 then return "this is not a saved surrogate" end
  if version > records.VERSION then
    return ("a newer brink saved it, in format %s; this one reads formats up to %d"):format(version,
      records.VERSION)
  end
end

-- The text as it was saved, before an editor or a mail changed its encoding and its white space.
local function as_saved(bytes)
  local text, fault = core.decode_text(bytes)
  if not text then error(fault, 0) end
  return ((text .. "\n"):gsub("[ \t]+", " "):gsub(" ?\n[ \n]*", "\n"):gsub("^[ \n]", ""))
end

---Raises the cause if the text is damaged.
---@param text string
---@return table<string, table[]> lines the lists of fields under each key, in order
function records.decode(text)
  text = as_saved(text)
  local ending, stated = text:sub(-64):match("\n(end (%x+)\n)$")
  if not stated then
    error(text:find("\nend %x+\n") and "other text follows its end" or "its end is missing", 0)
  end
  local body = text:sub(1, -#ending - 1)
  if checksum(body) ~= stated then error("its checksum is wrong", 0) end
  local lines = {}
  for line in body:gmatch("[^\n]+") do
    local key, fields = nil, {}
    for word in line:gmatch("%S+") do
      if key == nil then key = word elseif key ~= "brink" then
        fields[#fields + 1] = decode_field(word)
      end
    end
    lines[key] = lines[key] or {}
    table.insert(lines[key], fields)
  end
  return lines
end

return records
