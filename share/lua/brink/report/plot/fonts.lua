-- Text in the fonts that every PDF reader has: Helvetica, and Symbol for Greek and a few signs.
local fonts = {NAMES = {"Helvetica", "Helvetica-Bold", "Symbol"}}

local REGULAR, BOLD, SYMBOL = 1, 2, 3
local SUPERSCRIPT_SIZE, SUPERSCRIPT_RISE = 0.7, 0.38 -- in ems

-- The advances of the ASCII characters from the space on, in thousandths of an em.
local ADVANCES = {
  {278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556, 556, 556,
   556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667, 611, 778, 722, 278,
   500, 667, 556, 833, 722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667, 667, 611, 278, 278, 278, 469,
   556, 333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500, 222, 833, 556, 556, 556, 556, 333, 500,
   278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584},
  {278, 333, 474, 556, 556, 889, 722, 238, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556, 556, 556,
   556, 556, 556, 556, 556, 333, 333, 584, 584, 584, 611, 975, 722, 722, 722, 722, 667, 611, 778, 722, 278,
   556, 722, 611, 833, 722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667, 667, 611, 333, 278, 333, 584,
   556, 333, 556, 611, 556, 611, 556, 333, 611, 611, 278, 278, 556, 278, 889, 611, 611, 611, 611, 389, 556,
   333, 611, 556, 778, 556, 556, 500, 389, 280, 389, 584},
}
local USUAL_ADVANCE = 600 -- of any other character: it serves only to align a line

local GLYPHS = {}
local function add(characters, bytes, font, raised)
  local k = 0
  for _, code in utf8.codes(characters) do
    k = k + 1
    GLYPHS[code] = {byte = bytes:byte(k), font = font, raised = raised}
  end
end
add("αβγδεζηθικλμνξοπρςστυφχψω", "abgdezhqiklmnxoprVstufcyw", SYMBOL)
add("ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ", "ABGDEZHQIKLMNXOPRSTUFCYW", SYMBOL)
add("−≤≥∞", "-\xA3\xB3\xA5", SYMBOL)
add("€…ŠŒŽ‘’“”•–—šœžŸ", "\x80\x85\x8A\x8C\x8E\x91\x92\x93\x94\x95\x96\x97\x9A\x9C\x9E\x9F")
add("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", nil, true)

---Sets a line. A character that the fonts lack becomes a question mark, and a key of `missing`.
---@param clean string
---@param size number
---@param bold boolean
---@param missing table<string, boolean>
---@return {font: integer, size: number, rise: number, bytes: string}[] pieces
---@return number width
function fonts.set(clean, size, bold, missing)
  local pieces, width = {}, 0
  for _, code in utf8.codes(clean) do
    local glyph = GLYPHS[code] or code < 256 and {byte = code}
    if not glyph then glyph, missing[utf8.char(code)] = {byte = ("?"):byte()}, true end
    local font, last = glyph.font or bold and BOLD or REGULAR, pieces[#pieces]
    local rise = glyph.raised and SUPERSCRIPT_RISE * size or 0
    if not (last and last.font == font and last.rise == rise) then
      last = {font = font, size = glyph.raised and SUPERSCRIPT_SIZE * size or size, rise = rise, bytes = ""}
      pieces[#pieces + 1] = last
    end
    last.bytes = last.bytes .. string.char(glyph.byte)
    width = width + last.size * (ADVANCES[font] and ADVANCES[font][glyph.byte - 31] or USUAL_ADVANCE) / 1000
  end
  return pieces, width
end

return fonts
