-- Writing CSV that a spreadsheet reads as it was meant.
local json = require "brink.base.json"
local text = require "brink.report.plot.text"

local csv = {}

-- Text that a spreadsheet would run as a formula gets an apostrophe in front.
local function field(value)
  if type(value) == "number" then return value - value == 0 and json.number(value) or "" end
  if type(value) ~= "string" then return value == nil and "" or tostring(value) end
  value = text.clean(value):gsub("^ *[=+@-]", "'%0")
  return value:find('[",;]') and '"' .. value:gsub('"', '""') .. '"' or value
end

-- `columns` names the fields of the rows, with spaces between.
function csv.encode(columns, rows)
  local lines = {(columns:gsub(" ", ","))}
  for i, row in ipairs(rows) do
    local fields = {}
    for name in columns:gmatch("%S+") do fields[#fields + 1] = field(row[name]) end
    lines[i + 1] = table.concat(fields, ",")
  end
  return table.concat(lines, "\n") .. "\n"
end

return csv
