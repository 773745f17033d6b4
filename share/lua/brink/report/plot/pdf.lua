-- A figure as a PDF of one page. It reads the SVG that svg.lua writes, and no other, so that the two
-- formats share one layout.
local fonts = require "brink.report.plot.fonts"
local text = require "brink.report.plot.text"

local pdf = {}

local POINTS_PER_PIXEL = 0.7
local BULGE = 4 / 3 * (math.sqrt(2) - 1) -- of the Bezier curve nearest to a quarter circle
local ENTITIES = {amp = "&", lt = "<", gt = ">", quot = '"', ["#39"] = "'"}
local ANCHORS = {middle = 0.5, ["end"] = 1}

-- Operands and their operator.
local function operation(...)
  local words = {...}
  for i, word in ipairs(words) do
    if type(word) == "number" then words[i] = text.decimal("%.3f", word):gsub("%.?0+$", "") end
  end
  return table.concat(words, " ") .. "\n"
end

local function numbers(words)
  local found = {}
  for word in words:gmatch("-?[%d.]+") do found[#found + 1] = tonumber(word) end
  return table.unpack(found)
end

local function colour(hex, operator)
  local value = tonumber(hex:sub(2), 16)
  return operation((value >> 16) / 255, (value >> 8 & 255) / 255, (value & 255) / 255, operator)
end

-- The only arcs are halves of ellipses, from one end of the level axis to the other.
local function half_ellipse(x, y, across, ry)
  local rx, rise = across / 2, across > 0 and ry or -ry
  return operation(x, y + BULGE * rise, x + rx - BULGE * rx, y + rise, x + rx, y + rise, "c")
    .. operation(x + rx + BULGE * rx, y + rise, x + across, y + BULGE * rise, x + across, y, "c")
end

local function outline(data)
  local x, y
  return (data:gsub("(%a)([^%a]*)", function(command, operands)
    if command == "z" then return "h\n" end
    if command == "a" then
      local _, ry, _, _, _, across = numbers(operands)
      x = x + across
      return half_ellipse(x - across, y, across, ry)
    end
    x, y = numbers(operands)
    return operation(x, y, command:lower())
  end))
end

local function rectangle(style)
  return operation(style.x or 0, style.y or 0, style.width, style.height, "re")
end

local function paint(sheet, path, style)
  local fill, stroke = style.fill ~= "none" and style.fill, style.stroke
  if path == "" then return "" end
  local opacity = ("/ca %s /CA %s"):format(style["fill-opacity"] or 1, style["stroke-opacity"] or 1)
  if not sheet.states[opacity] then
    table.insert(sheet.states, ("/G%d << %s >>"):format(#sheet.states + 1, opacity))
    sheet.states[opacity] = #sheet.states
  end
  return ("q /G%d gs\n"):format(sheet.states[opacity]) .. (fill and colour(fill, "rg") or "")
    .. (stroke and colour(stroke, "RG") .. operation(style["stroke-width"] or 1, "w",
      style["stroke-linejoin"] and 1 or 0, "j [", style["stroke-dasharray"] or "", "] 0 d") or "")
    .. path .. (fill and stroke and "B" or fill and "f" or "S") .. " Q\n"
end

local draw = {}

function draw.path(sheet, style) return paint(sheet, outline(style.d), style) end
function draw.rect(sheet, style) return paint(sheet, rectangle(style), style) end

-- The outer one turns the page so that y runs down, and an inner one clips.
function draw.svg(sheet, style)
  if sheet.width then return "q " .. rectangle(style) .. "W n\n" end
  sheet.width, sheet.height = POINTS_PER_PIXEL * style.width, POINTS_PER_PIXEL * style.height
  return operation("q", POINTS_PER_PIXEL, 0, 0, -POINTS_PER_PIXEL, 0, sheet.height, "cm")
    .. colour(style.fill, "rg")
end

function draw.text(sheet, style, content)
  local pieces, width = fonts.set(content:gsub("&(.-);", ENTITIES), tonumber(style["font-size"]),
                                  style["font-weight"] == "bold", sheet.missing)
  for i, piece in ipairs(pieces) do
    local hex = piece.bytes:gsub(".", function(byte) return ("%02X"):format(byte:byte()) end)
    pieces[i] = operation("/F" .. piece.font, piece.size, "Tf", piece.rise, "Ts", "<" .. hex .. ">", "Tj")
  end
  local turn = ""
  if style.transform then -- a translation, and then a quarter turn
    local x, y = numbers(style.transform)
    turn = operation(0, -1, 1, 0, x, y, "cm")
  end
  local start = style.x - width * (ANCHORS[style["text-anchor"]] or 0)
  return "q " .. turn .. operation("BT", 1, 0, 0, -1, start, style.y, "Tm") .. table.concat(pieces)
    .. "ET Q\n"
end

local function document(objects)
  local body, index = "%PDF-1.4\n", {"0000000000 65535 f \n"}
  for i, object in ipairs(objects) do
    index[i + 1] = ("%010d 00000 n \n"):format(#body)
    body = body .. i .. " 0 obj\n" .. object .. "\nendobj\n"
  end
  return body .. ("xref\n0 %d\n%strailer\n<< /Size %d /Root 1 0 R >>\nstartxref\n%d\n%%%%EOF\n")
    :format(#index, table.concat(index), #index, #body)
end

---@param drawing string a figure's SVG
---@param missing table<string, boolean> gains the characters that the fonts lack
---@return string
function pdf.from_svg(drawing, missing)
  local sheet, parts, faces = {states = {}, missing = missing}, {}, {}
  for name, attributes, content in drawing:gmatch("<(/?%a+)([^>]*)>([^<]*)") do
    local style = {}
    for key, value in attributes:gmatch('(%S+)="(.-)"') do style[key] = value end
    parts[#parts + 1] = name == "/svg" and "Q\n" or draw[name] and draw[name](sheet, style, content)
  end
  local stream = table.concat(parts)
  local objects = {"<< /Type /Catalog /Pages 2 0 R >>", "<< /Type /Pages /Kids [3 0 R] /Count 1 >>", "",
                   ("<< /Length %d >>\nstream\n"):format(#stream) .. stream .. "\nendstream"}
  for i, name in ipairs(fonts.NAMES) do
    objects[#objects + 1] = ("<< /Type /Font /Subtype /Type1 /BaseFont /%s %s>>"):format(name,
      name == "Symbol" and "" or "/Encoding /WinAnsiEncoding ")
    faces[i] = ("/F%d %d 0 R"):format(i, #objects)
  end
  objects[3] = operation("<< /Type /Page /Parent 2 0 R /Contents 4 0 R /MediaBox [", 0, 0, sheet.width,
    sheet.height, "] /Resources << /Font <<", table.concat(faces, " "), ">> /ExtGState <<",
    table.concat(sheet.states, " "), ">> >> >>")
  return document(objects)
end

return pdf
