-- Text with {{name}} or {{name:%format}} where the inputs' values go.
local arguments = require "brink.arguments"
local core = require "brink.core"
local json = require "brink.json"

local template = {}

-- A format may move a value by this share of its input's spread, between the 16% and 84% points.
local COARSEST = 0.05

local function formatted(slot, value)
  if not slot.format then return json.number(value) end
  if not slot.whole then return slot.format:format(value) end
  local nearest = math.tointeger(math.floor(value + 0.5))
  return nearest and slot.format:format(nearest) or ("%.0f"):format(value)
end

local function read_format(slot)
  local format = slot.format
  slot.whole = format:find("^%%[-+ 0]*%d?%d?[di]$") ~= nil
  local real = format:find("^%%[-+ #0]*%d?%d?%.?%d?%d?[eEfgG]$")
  if not (slot.whole or real) or not pcall(string.format, format, 0) then
    arguments.fail("%s: '%s' is no format for a number, such as %%12.5e, %%.6f or %%d", slot.where,
      format)
  end
  -- A width that even 0 overflows, as in %1.5e, is not meant as a column's.
  local width = tonumber(format:match("^%%[-+ #0]*(%d*)"))
  slot.width = width and #formatted(slot, 0) <= width and width > 1 and width or nil
end

local function check_precision(slot, input)
  local spread = input[3] - input[1]
  for _, value in ipairs(input) do
    local text = formatted(slot, value)
    local allowed = spread > 0 and COARSEST * spread or 1e-3 * math.abs(value)
    if not slot.whole and math.abs(tonumber(text) - value) > allowed then
      arguments.fail("%s: the format %s is too coarse for '%s', since it writes %s as %s",
        slot.where, slot.format, slot.name, json.number(value), text)
    end
  end
end

-- Gives nil for braces that are the file's own, as in {{1, 2}, {3, 4}}.
local function read_slot(inside, inputs, where)
  local name, format = inside, nil
  if not inputs[name] then
    local before, after = inside:match("^([^%%]*):%s*(%%.*)$")
    if not before then before, after = inside:match("^(%s*[%a_][%w_]*%s*):([%d.]*%a)%s*$") end
    name, format = (before or inside):match("^%s*(.-)%s*$"), after and after:match("^(.-)%s*$")
  end
  if inputs[name] then
    local slot = {name = name, format = format, where = where}
    if format then
      read_format(slot)
      check_precision(slot, inputs[name])
    end
    return slot
  end
  if format or name:find("^[%a_\128-\255][%w_\128-\255]*$") then
    arguments.fail("%s: %s", where, core.unknown("input", name, arguments.keys(inputs)))
  end
end

---@param text string
---@param inputs table<string, number[]> the 16%, 50% and 84% points of each input
---@param where string names the text in errors
---@param used table<string, boolean> receives the names that occur
---@return (string|table)[] pieces
function template.compile(text, inputs, where, used)
  local pieces, taken, line, counted = {}, 0, 1, 0
  local start, has_lines = text:find("{{", 1, true), text:find("\n", 1, true)
  while start do
    local near = text:sub(start, start + 300)
    local inside = near:match('^{{("{{")}}') or near:match("^{{([^{}\n]+)}}")
    local slot = inside == '"{{"' and "{{"
    if inside and not slot then
      line, counted = line + select(2, text:sub(counted + 1, start):gsub("\n", "")), start
      slot = read_slot(inside, inputs, has_lines and where .. ":" .. line or where)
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

---@param pieces (string|table)[]
---@param values table<string, number>
---@return string
function template.fill(pieces, values)
  local texts = {}
  for i, piece in ipairs(pieces) do
    texts[i] = type(piece) == "string" and piece or formatted(piece, values[piece.name])
    if type(piece) == "table" and piece.width and #texts[i] > piece.width then
      arguments.fail("%s: %s = %s does not fit the %d columns of %s", piece.where, piece.name,
        texts[i], piece.width, piece.format)
    end
  end
  return table.concat(texts)
end

return template
