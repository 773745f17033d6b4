-- Text for SVG, HTML and the terminal: made safe, measured, and cut to fit.
local text = {TERMINAL_WIDTH = 80}

local REPLACEMENT, ELLIPSIS = "\u{FFFD}", "\u{2026}"
local ENTITIES = {["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;",
                  ["'"] = "&#39;"}

-- Valid UTF-8 on one line, with none of the characters that XML forbids.
function text.clean(value)
  local source, parts, from = tostring(value), {}, 1
  while true do
    local valid, bad = utf8.len(source, from)
    parts[#parts + 1] = source:sub(from, valid and -1 or bad - 1)
    if valid then break end
    from = bad + 1
  end
  return (table.concat(parts, REPLACEMENT):gsub("[\0-\31\127]", " "):gsub("\xC2[\x80-\x9F]", " ")
    :gsub("\xEF\xBF[\xBE\xBF]", REPLACEMENT))
end

function text.escape(value)
  return (text.clean(value):gsub("[&<>\"']", ENTITIES))
end

local function is_wide(code)
  return code >= 0x2E80 and code < 0xFF61 and not (code >= 0xE000 and code < 0xF900)
    or code >= 0x1F000 or code >= 0x1100 and code < 0x1160
end

-- The terminal columns that clean text takes.
function text.columns(clean)
  local count = 0
  for _, code in utf8.codes(clean) do
    count = count + (is_wide(code) and 2 or (code >= 0x300 and code < 0x370) and 0 or 1)
  end
  return count
end

-- The reader's font is unknown, so these are the advances of a broad sans-serif face, in ems.
local ADVANCE = {}
for characters, ems in pairs{
  [" ijlIJ.,:;'|!/\\"] = 0.34, ["frt()[]-\""] = 0.44, ["cszkvxyFLPTYE?*_⁰¹²³⁴⁵⁶⁷⁸⁹⁻"] = 0.61,
  ["abdeghnopquS0123456789${}"] = 0.64, ["ABCKRVXZ"] = 0.7, ["wDGHMNOQU&<>=+#^~×−±"] = 0.85,
} do
  for _, code in utf8.codes(characters) do ADVANCE[code] = ems end
end

local function advance(code)
  return ADVANCE[code] or (is_wide(code) and 1.25 or 1)
end

-- An upper estimate of the width of clean text.
function text.width(clean, size)
  local ems = 0
  for _, code in utf8.codes(clean) do ems = ems + advance(code) end
  return ems * size
end

-- The longest start of the text that fits, and never less than one character.
local function head(clean, size, width)
  local used = 0
  for position, code in utf8.codes(clean) do
    used = used + advance(code) * size
    if used > width and position > 1 then return clean:sub(1, position - 1) end
  end
  return clean
end

local function tail(clean, size, width)
  local from = #clean + 1
  while from > 1 do
    local before = utf8.offset(clean, -1, from)
    width = width - advance(utf8.codepoint(clean, before)) * size
    if width < 0 then break end
    from = before
  end
  return clean:sub(from)
end

-- Drops the middle, since long names tend to differ at their ends.
local function shorten(clean, size, width)
  if text.width(clean, size) <= width then return clean end
  local half = (width - size) / 2
  return head(clean, size, half) .. ELLIPSIS .. tail(clean, size, half)
end

-- At most `most` clean lines, broken at spaces where there are any.
function text.wrap(value, size, width, most)
  local rest, lines = text.clean(value), {}
  while #lines < most - 1 and text.width(rest, size) > width do
    local line = head(rest, size, width)
    lines[#lines + 1] = line:match("^(.*[^ ] +)") or line
    rest = rest:sub(#lines[#lines] + 1)
  end
  lines[#lines + 1] = shorten(rest, size, width)
  return lines
end

-- As string.format, with a decimal point in every locale. For formats of one number.
function text.decimal(format, value)
  return (format:format(value):gsub(",", "."))
end

-- A number for a table: `digits` significant digits (default 4), or a dash if it is unknown.
function text.number(value, digits)
  if value == nil or value ~= value then return "-" end
  if math.abs(value) < 1e9 and value == math.floor(value) then return ("%d"):format(value) end
  digits = digits or 4
  local whole = math.abs(value) >= 10 ^ digits - 0.5 and math.abs(value) < 1e9
  return text.decimal(whole and "%.0f" or "%." .. digits .. "g", value)
end

---The words as lines that fit a terminal, each after `indent`.
---@param words string
---@param indent string
---@return string
function text.fold(words, indent)
  local lines = {}
  for word in words:gmatch("%S+") do
    if lines[1] and #lines[#lines] + #word < text.TERMINAL_WIDTH then
      lines[#lines] = lines[#lines] .. " " .. word
    else
      lines[#lines + 1] = indent .. word
    end
  end
  return table.concat(lines, "\n")
end

return text
