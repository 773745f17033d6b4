-- A report: one HTML file that needs no other, and holds no script. All text given is escaped.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local output = require "brink.base.output"
local pdf = require "brink.report.plot.pdf"
local text = require "brink.report.plot.text"

local page = {}

local OTHER_FORMATS = " pdf png jpg jpeg gif eps ps tex md doc docx odt xlsx pptx csv json "

local PRINTED_WIDTH, PRINTED_HEIGHT = 480, 220 -- pixels, at which a plot fits the text of a LaTeX article

local STYLE = [[
body { font: 15px/1.5 Helvetica, Arial, "Liberation Sans", sans-serif; color: #1a1a1a;
  background: #fff; max-width: 1320px; margin: 2em auto; padding: 0 20px; overflow-wrap: anywhere }
h1 { font-size: 1.6em; line-height: 1.25 }
h2 { font-size: 1.25em; margin-top: 1.8em; border-bottom: 1px solid #ccc }
p { max-width: 56em }
.answer { font-size: 1.25em; font-weight: bold }
.warning { border-left: 4px solid #d55e00; background: #fdf3ec; padding: .4em .8em }
.table { overflow-x: auto; margin: 1em 0 }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums;
  border-top: 2px solid; border-bottom: 2px solid }
th, td { padding: .25em .7em; text-align: left; vertical-align: top; min-width: 4em;
  max-width: 44em; overflow-wrap: break-word }
thead th { border-bottom: 1px solid; vertical-align: bottom }
tbody tr:nth-child(even) { background: #f6f6f6 }
.number { text-align: right }
td.number { white-space: nowrap }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 480px), 1fr));
  gap: 24px; margin: 1.2em 0 }
figure { margin: 0; max-width: 100%; break-inside: avoid }
figure > svg { max-width: 100%; height: auto; display: block }
figcaption { font-size: 13px; color: #444; padding: 0 12px }
a { color: #0072b2; display: inline-block }
@media print { a { display: none } h2 { break-after: avoid } tr { break-inside: avoid }
  body { font-size: 12px; margin: 0 } table, figcaption { font-size: 10px } .table { overflow: visible }
  .figures { grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 12px } }
]]

---@class brink.plot.Page
local Page = {}
Page.__index = Page

---@return brink.plot.Page
function page.new(title)
  return setmetatable({title = title, blocks = {}, plots = {}, names = {}}, Page)
end

---Checks the options that every report takes, and `more`.
---@param given table?
---@param more table<string, string>?
---@return table
function page.options(given, more)
  local types = arguments.merge({title = "string", plot = "string", svg = "boolean"}, more or {})
  return arguments.options(given, types, "report")
end

local function tagged(tag, words, class)
  return ("<%s%s>%s</%s>"):format(tag, class and (' class="%s"'):format(class) or "",
                                  text.escape(words), tag)
end

-- A heading with nothing under it gives way to the next.
function Page:heading(words)
  self.last_heading = self.last_heading == #self.blocks and #self.blocks or #self.blocks + 1
  self.blocks[self.last_heading] = tagged("h2", words)
end
function Page:answer(words) table.insert(self.blocks, tagged("p", words, "answer")) end
function Page:paragraph(words) table.insert(self.blocks, tagged("p", words)) end
function Page:warning(words) table.insert(self.blocks, tagged("p", words, "warning")) end

-- `header` may be nil. Numbers in `rows` are rounded. Columns from `first_number` on go right.
function Page:table(header, rows, first_number)
  local function row_of(tag, cells)
    local parts = {}
    for i, cell in ipairs(cells) do
      parts[i] = tagged(tag, type(cell) == "number" and text.number(cell) or cell,
                        first_number and i >= first_number and "number" or nil)
    end
    return "<tr>" .. table.concat(parts) .. "</tr>\n"
  end
  local body = {}
  for i, row in ipairs(rows) do body[i] = row_of("td", row) end
  local head = header and "<thead>" .. row_of("th", header) .. "</thead>" or ""
  table.insert(self.blocks, ('<div class="table"><table>%s<tbody>\n%s</tbody></table></div>')
    :format(head, table.concat(body)))
end

-- `name`, made fit for a file and unique, is how users ask for this plot alone.
function Page:figure(name, figure, caption)
  local stem = name:gsub("[^A-Za-z0-9_]+", "-"):sub(1, 80):gsub("^%-", ""):gsub("%-$", ""):lower()
  local count = 1
  name = stem
  while self.plots[name] do
    count = count + 1
    name = stem .. "-" .. count
  end
  self.plots[name] = figure
  table.insert(self.names, name)
  if type(self.blocks[#self.blocks]) ~= "table" then table.insert(self.blocks, {}) end
  table.insert(self.blocks[#self.blocks], {name = name, caption = caption})
end

local function figure_html(self, entry)
  local figure = self.plots[entry.name]
  local drawing = figure:svg()
  local address = drawing:gsub("[^A-Za-z0-9 ./=:,()-]", function(byte)
    return ("%%%02X"):format(byte:byte())
  end)
  return ('<figure style="width: %dpx">\n%s<figcaption>%s <a download="%s.svg" '
    .. 'href="data:image/svg+xml,%s">%s.svg</a></figcaption></figure>\n'):format(
    figure.width, drawing, text.escape(entry.caption or ""), entry.name, address, entry.name)
end

function Page:html()
  local parts = {}
  for i, block in ipairs(self.blocks) do
    if type(block) == "table" then
      local figures = {}
      for k, entry in ipairs(block) do figures[k] = figure_html(self, entry) end
      block = '<div class="figures">\n' .. table.concat(figures) .. "</div>"
    end
    parts[i] = block
  end
  return table.concat({
    "<!DOCTYPE html>", '<html lang="en">', '<head><meta charset="utf-8"/>',
    '<meta name="viewport" content="width=device-width, initial-scale=1"/>',
    tagged("title", self.title), "<style>", STYLE .. "</style></head>", "<body>",
    tagged("h1", self.title), table.concat(parts, "\n"), "</body></html>\n"}, "\n")
end

-- Writes the page, or if the path ends in .svg one plot: `options.plot`, or else the first. With
-- `options.svg`, each plot is written beside the page too. Gives the list of files written.
function Page:write(path, options)
  options = options or {}
  if type(path) ~= "string" then arguments.fail("report needs a path, not %s", type(path)) end
  if path:lower():find("%.svg$") then
    local name = options.plot or self.first_plot or self.names[1] or arguments.fail("this report has no plot")
    if not self.plots[name] then
      arguments.fail("this report has no plot %q; it has: %s", name, table.concat(self.names, ", "))
    end
    return {output.write(path, self.plots[name]:svg())}
  end
  local ending = path:lower():match("%.(%a+)$")
  if ending and OTHER_FORMATS:find(" " .. ending .. " ", 1, true) then
    arguments.fail("a report is HTML or SVG, not %s: name it .html, and print that from a browser for a PDF",
      ending:upper())
  end
  if options.plot then arguments.fail("the option plot needs a path that ends in .svg") end
  local written = {output.write(path, self:html())}
  for _, name in ipairs(options.svg and self.names or {}) do
    local beside = ("%s-%s.svg"):format(path:gsub("%.html?$", ""), name)
    written[#written + 1] = output.write(beside, self.plots[name]:svg())
  end
  return written
end

-- Writes each plot as DIRECTORY/NAME.pdf, and gives the list. `missing` is as for pdf.from_svg.
function Page:write_figures(directory, missing)
  if arguments.check(directory, "string", "the figures' directory") == "" or directory:find("\0") then
    arguments.fail("%s is no directory's name", arguments.show(directory))
  end
  if not self.names[1] then arguments.fail("this report has no plot") end
  local written = {}
  for i, name in ipairs(self.names) do
    local figure = self.plots[name]
    figure.width, figure.height = PRINTED_WIDTH, figure.y.categories and figure.height or PRINTED_HEIGHT
    written[i] = ("%s/%s.pdf"):format(directory:gsub("/+$", ""), name)
    core.files.write(written[i], pdf.from_svg(figure:svg(), missing), tonumber("666", 8))
  end
  return written
end

return page
