-- Rewrites the table of families in the manual from the core's table of distributions:
--   build/brink run scripts/distribution_table.lua share/doc/inputs.md
require "brink"
local core = require "brink.core"

local HEADER = "| family | parameters: one of these sets | optional | notes |\n|---|---|---|---|\n"

local function row(entry)
  local forms, optional = {}, {}
  for i, keys in ipairs(entry.forms) do forms[i] = "`" .. table.concat(keys, ", ") .. "`" end
  for i, key in ipairs(entry.optional) do optional[i] = "`" .. key .. "`" end
  return (("| `%s` | %s | %s | %s |\n"):format(entry.name, table.concat(forms, " or "),
    table.concat(optional, ", "), entry.note or ""):gsub("  ", " "))
end

local rows = {}
for i, entry in ipairs(core.distributions) do rows[i] = row(entry) end

local path = assert(arg[1], "give the path of the page")
local old <close> = assert(io.open(path))
local page = old:read("a")
local _, header_end = page:find(HEADER, 1, true)
local rest = page:match("\n(\n.*)", (assert(header_end, "the page has no table of families")))
local new <close> = assert(io.open(path, "w"))
assert(new:write(page:sub(1, header_end), table.concat(rows), rest))
