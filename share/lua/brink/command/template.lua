-- Text with {{name}} or {{name:%format}} where the inputs' values go.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local formats = require "brink.command.format"

local template = {}

-- Such as E*2 or sqrt(E): it has an input, and no other variable.
local function is_arithmetic(text, inputs)
  local named = false
  for name, call in text:gmatch("%f[%w_.]([%a_][%w_.]*)%s*(%(?)") do
    if call == "" and not inputs[name] then return false end
    named = named or call == ""
  end
  return named and text:find("^[%w_%s.*/+^()-]+$") and text:find("[*/+^(-]")
end

-- Gives nil for braces that are the file's own, as in {{1, 2}, {3, 4}}.
local function read_slot(inside, inputs, where, warn)
  local name, format = inside, nil
  if not inputs[name] then
    local before, after = inside:match("^([^%%]*):%s*(%%.*)$")
    if not before then before, after = inside:match("^(%s*[%a_][%w_]*%s*):([%d.]*%a)%s*$") end
    name, format = (before or inside):match("^%s*(.-)%s*$"), after and after:match("^(.-)%s*$")
  end
  if inputs[name] then
    local slot = {name = name, format = format, where = where}
    if format then formats.prepare(slot, inputs[name], warn) end
    return slot
  end
  if format or name:find("^[%a_\128-\255][%w_\128-\255]*$") then
    arguments.fail("%s: %s", where, core.unknown("input", name, arguments.keys(inputs)))
  end
  if is_arithmetic(name, inputs) then
    arguments.fail('%s: {{%s}} is an expression, and a template takes only names: compute it in the '
      .. 'solver, or write {{"{{"}} for plain braces', where, inside)
  end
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
  local unit = text:find("^\255\254") and "<I2" or text:find("^\254\255") and ">I2"
  if unit and #text % 2 == 0 then
    local pieces = template.compile(from_utf16(text, unit), inputs, where, used, warn)
    pieces.unit = unit
    return pieces
  end
  local pieces, taken, line, counted = {}, 0, 1, 0
  local start, has_lines = text:find("{{", 1, true), text:find("\n", 1, true)
  while start do
    local near = text:sub(start, start + 300)
    local inside = near:match('^{{("{{")}}') or near:match("^{{([^{}\n]+)}}")
    local slot = inside == '"{{"' and "{{"
    if inside and not slot then
      line, counted = line + select(2, text:sub(counted + 1, start):gsub("\n", "")), start
      slot = read_slot(inside, inputs, has_lines and where .. ":" .. line or where, warn or arguments.warn)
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
  local text = formats.write(slot, value)
  if slot.width and #text > slot.width then
    arguments.fail("%s: %s = %s does not fit the %d columns of %s; %%%dw fits the most digits",
      slot.where, slot.name, text, slot.width, slot.format, slot.width)
  end
  return text
end

---@param pieces (string|table)[]
---@param values table<string, number|number[]>
---@return string
function template.fill(pieces, values)
  local texts = {}
  for i, piece in ipairs(pieces) do
    texts[i] = type(piece) == "string" and piece or write(piece, values[piece.name])
  end
  return pieces.unit and to_utf16(table.concat(texts), pieces.unit) or table.concat(texts)
end

return template
