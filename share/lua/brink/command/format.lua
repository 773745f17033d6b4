-- How an input's value is written into a deck.
local arguments = require "brink.base.arguments"
local json = require "brink.base.json"

local format = {}

-- As shares of an input's spread, between its 16% and 84% points: a format is refused if it moves a
-- typical value by the first, and warned of if it can move one by the second.
local COARSEST, COARSE = 0.05, 0.02

-- The text of at most `width` characters that is nearest to the value. It has a decimal point, or
-- Fortran would take it for a whole number. `mark` starts the exponent.
local function most_digits(value, width, mark)
  local best, least = nil, math.huge
  local function try(text, exact)
    if #text <= width and math.abs(exact - value) < least then best, least = text, math.abs(exact - value) end
  end
  for digits = 0, 16 do
    local fixed, scientific = ("%#." .. digits .. "f"):format(value), ("%#." .. digits .. "e"):format(value)
    try(fixed, tonumber(fixed))
    try(fixed:gsub("^(-?)0%.(%d)", "%1.%2"), tonumber(fixed))
    local mantissa, exponent = scientific:match("^(.*)e(.*)$")
    try((mark == "" and "%s%s%+d" or "%s%s%d"):format(mantissa, mark, tonumber(exponent)),
      tonumber(scientific))
  end
  return best, least
end

---@param slot table
---@param value number
---@return string text which may be wider than the slot
---@return number error by which it is off
function format.write(slot, value)
  if not slot.format then return json.number(value), 0 end
  if slot.whole then
    local nearest = math.tointeger(math.floor(value + 0.5))
    return nearest and slot.format:format(nearest) or ("%.0f"):format(value), 0
  end
  local text = not slot.mark and slot.format:format(value)
  local written = text and tonumber(text) or value
  if slot.columns and (not text or #text > slot.columns) then
    local fitted, off = most_digits(written, slot.columns, slot.mark or "E")
    if fitted and (slot.mark or off == 0) then
      return (" "):rep(slot.columns - #fitted) .. fitted, off + math.abs(written - value)
    end
  end
  return text or json.number(value), math.abs(written - value)
end

local function read(slot)
  local text = slot.format
  slot.whole = text:find("^%%[-+ 0]*%d?%d?[di]$") ~= nil
  slot.mark = text:find("^%%[1-9]%d?w$") and "E" or text:find("^%%[1-9]%d?n$") and ""
  local real = text:find("^%%[-+ #0]*%d?%d?%.?%d?%d?[eEfgG]$")
  if not slot.mark and (not (slot.whole or real) or not pcall(string.format, text, 0)) then
    arguments.fail("%s: '%s' is no format for a number, such as %%12.5e, %%.6f, %%8w or %%d", slot.where,
      text)
  end
  local width = tonumber(text:match("^%%[-+ #0]*(%d*)"))
  width = width and width > 1 and width or nil
  -- A width that even 0 overflows may not be meant as a column's: it is kept if no digit is lost.
  local binding = slot.mark or width and #format.write(slot, 0) <= width
  slot.width, slot.columns = binding and width or nil, (slot.mark or not binding) and width or nil
end

---Reads slot.format, and checks it against the input's 16%, 50% and 84% points.
---@param slot table
---@param input number[]
---@param warn fun(text: string)
function format.prepare(slot, input, warn)
  read(slot)
  local spread, worst, widest = input[3] - input[1], 0, ""
  for _, value in ipairs(input) do
    local text, off = format.write(slot, value)
    if off > (spread > 0 and COARSEST * spread or 1e-3 * math.abs(value)) then
      arguments.fail("%s: the format %s is too coarse for '%s', since it writes %s as %s",
        slot.where, slot.format, slot.name, json.number(value), text)
    end
  end
  for i = 1, 64 do
    local text, off = format.write(slot, input[1] + spread * (i * 0.6180339887498949 % 1))
    worst, widest = math.max(worst, off), #text > #widest and text or widest
  end
  if spread > 0 and worst > COARSE * spread then
    warn(("%s: the format %s is coarse for '%s', which it rounds by up to %.2g standard deviations; "
      .. "give it more digits, or use one such as %%8w"):format(slot.where, slot.format, slot.name,
      2 * worst / spread))
  end
  if slot.columns and #widest > slot.columns then
    warn(("%s: %s does not fit the %d columns of %s; for a fixed field use %%%dw"):format(slot.where, widest,
      slot.columns, slot.format, slot.columns))
  end
end

return format
