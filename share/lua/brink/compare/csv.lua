-- A comparison as CSV that a spreadsheet reads as it was meant.
local arguments = require "brink.base.arguments"
local json = require "brink.base.json"
local text = require "brink.report.plot.text"

local csv = {}

local CELL_COLUMNS = "problem method budget rank finished failed warned accuracy accuracy_sd %s "
  .. "%s_sd error bias error_sd coverage covers calls calls_sd time time_sd message unequal_calls"
local RUN_COLUMNS = "problem method budget seed accuracy %s low high error covered calls time "
  .. "converged message"
local HISTORY_COLUMNS = "problem method budget seed calls %s low high"

-- Text that a spreadsheet would run as a formula gets an apostrophe in front.
local function field(value)
  if type(value) == "number" then return value - value == 0 and json.number(value) or "" end
  if type(value) ~= "string" then return value == nil and "" or tostring(value) end
  value = text.clean(value):gsub("^ *[=+@-]", "'%0")
  return value:find('[",;]') and '"' .. value:gsub('"', '""') .. '"' or value
end

-- `columns` names the fields of the rows, with spaces between.
local function encode(columns, rows)
  local lines = {(columns:gsub(" ", ","))}
  for i, row in ipairs(rows) do
    local fields = {}
    for name in columns:gmatch("%S+") do fields[#fields + 1] = field(row[name]) end
    lines[i + 1] = table.concat(fields, ",")
  end
  return table.concat(lines, "\n") .. "\n"
end

local function boundary_columns(comparison)
  return comparison._of_boundaries and " misjudged wrongly_accepted" or ""
end

local function run_rows(comparison)
  local rows = {}
  for _, cell in ipairs(comparison.cells) do
    local place = {problem = cell.problem, method = cell.method, budget = cell.budget}
    for _, run in ipairs(cell.runs) do rows[#rows + 1] = arguments.merge(place, run) end
  end
  return rows
end

function csv.cells(comparison)
  return encode(CELL_COLUMNS:format(comparison._estimate, comparison._estimate)
    .. boundary_columns(comparison) .. " coverage_low coverage_high", comparison.cells)
end

function csv.runs(comparison)
  return encode(RUN_COLUMNS:format(comparison._estimate) .. boundary_columns(comparison),
    run_rows(comparison))
end

function csv.history(comparison)
  local rows = {}
  for _, run in ipairs(run_rows(comparison)) do
    local place = {problem = run.problem, method = run.method, budget = run.budget, seed = run.seed}
    for _, row in ipairs(run.history or {}) do
      rows[#rows + 1] = arguments.merge(place, row, {[comparison._estimate] = row.p})
    end
  end
  return encode(HISTORY_COLUMNS:format(comparison._estimate), rows)
end

return csv
