-- Text with {{name}} or {{name:%format}} where the inputs' values go.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local formats = require "brink.command.format"

local template = {}

-- Such as E*2 or sqrt(E): it has an input, and no other variable.
local function is_arithmetic(text, inputs)
  local named = false
  for name, call in text:gmatch("%f[%w_.\128-\255]([%a_\128-\255][%w_.\128-\255]*)%s*(%(?)") do
    if call == "" and not inputs[name] then return false end
    named = named or call == ""
  end
  return named and text:find("^[%w_\128-\255%s.*/+^()-]+$") and text:find("[*/+^(-]")
end

-- A deck and its script may differ in their encodings, and pasted text may have no-break spaces.
local function readable(text)
  return ((core.decode_text(text) or text):gsub("\u{A0}", " "))
end

-- Gives nil for braces that are the file's own, as in {{1, 2}, {3, 4}}.
local function read_slot(inside, inputs, names, where, warn)
  local text = readable(inside)
  local name, format = text, nil
  if not names[name] then
    local before, after = text:match("^([^%%]*):%s*(%%.*)$")
    if not before then before, after = text:match("^(%s*[%a_][%w_]*%s*):([%d.]*%a)%s*$") end
    name, format = (before or text):match("^%s*(.-)%s*$"), after and after:match("^(.-)%s*$")
  end
  if names[name] then
    local slot = {name = inputs[inside] and inside or names[name], format = format, where = where}
    if format then formats.prepare(slot, inputs[slot.name], warn) end
    return slot
  end
  if is_arithmetic(name, names) then
    arguments.fail("%s: {{%s}} is an expression, and a template takes only names: give it one in the "
      .. 'command\'s derived = {name = function(x) ... end}, or write {{"{{"}} for plain braces', where, text)
  end
  if format or name:find("^[%a_\128-\255][%w_\128-\255]*$") then
    arguments.fail("%s: %s", where, core.unknown("input", name, arguments.keys(inputs)))
  end
end

-- With no byte-order mark, the zero halves of the first characters give UTF-16 away.
local function utf16_unit(text)
  if #text % 2 == 1 then return nil end
  return (text:find("^\255\254") or text:find("^[^%z]%z[^%z]%z") and text:find("{\0{\0", 1, true)) and "<I2"
    or (text:find("^\254\255") or text:find("^%z[^%z]%z[^%z]") and text:find("\0{\0{", 1, true)) and ">I2"
end

-- Code unit by code unit, which keeps surrogates as they are.
local function from_utf16(text, unit)
  return (text:gsub("..", function(bytes) return utf8.char((string.unpack(unit, bytes))) end))
end

local function to_utf16(text, unit)
  return (text:gsub(utf8.charpattern, function(char)
    return string.pack(unit, utf8.codepoint(char, 1, 1, true))
  end))
end

---@param text string
---@param inputs table<string, number[]> the 16%, 50% and 84% points of each input
---@param where string names the text in errors
---@param used table<string, boolean> receives the names that occur
---@param warn fun(text: string)
---@return (string|table)[] pieces
function template.compile(text, inputs, where, used, warn)
  local unit, names = utf16_unit(text), {}
  if unit then text = from_utf16(text, unit) end
  for _, name in ipairs(arguments.keys(inputs)) do names[readable(name)] = name end
  local pieces, taken, line, counted = {unit = unit or nil}, 0, 1, 0
  local line_end = text:find("\n", 1, true) and "\n" or text:find("\r", 1, true) and "\r"
  local start = text:find("{{", 1, true)
  while start do
    local near = text:sub(start, start + 300)
    local inside = near:match('^{{("{{")}}') or near:match("^{{([^{}\r\n]+)}}")
    local slot = inside == '"{{"' and "{{"
    if inside and not slot then
      line, counted = line + select(2, text:sub(counted + 1, start):gsub(line_end or "\n", "")), start
      slot = read_slot(inside, inputs, names, line_end and where .. ":" .. line or where,
        warn or arguments.warn)
      if slot then used[slot.name] = true end
    end
    if slot then
      pieces[#pieces + 1] = text:sub(taken + 1, start - 1)
      pieces[#pieces + 1] = slot
      taken = start + #inside + 3
    end
    start = text:find("{{", math.max(start, taken) + 1, true)
  end
  pieces[#pieces + 1] = text:sub(taken + 1)
  return pieces
end

-- A field gives a line for each of its points.
local function write(slot, value)
  if type(value) == "table" then
    local lines = {}
    for i, item in ipairs(value) do lines[i] = write(slot, item) end
    return table.concat(lines, "\n")
  end
  if type(value) == "string" and slot.format then
    arguments.fail("%s: %s is a text, and takes no format", slot.where, slot.name)
  end
  local text = type(value) == "string" and value or formats.write(slot, value)
  if slot.width and #text > slot.width then
    arguments.fail("%s: %s = %s does not fit the %d columns of %s; %%%dw fits the most digits",
      slot.where, slot.name, text, slot.width, slot.format, slot.width)
  end
  return text
end

---@param pieces (string|table)[]
---@param values table<string, number|string|table>
---@return string
function template.fill(pieces, values)
  local texts = {}
  for i, piece in ipairs(pieces) do
    texts[i] = type(piece) == "string" and piece or write(piece, values[piece.name])
  end
  return pieces.unit and to_utf16(table.concat(texts), pieces.unit) or table.concat(texts)
end

return template
