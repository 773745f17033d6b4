-- brink suggest PROBLEM CSV [COUNT]. It only reads the table, and prints rows that may be appended to it.
local arguments = require "brink.base.arguments"
local brink = require "brink"
local json = require "brink.base.json"
local problems = require "brink.problem.problem"
local tables = require "brink.problem.tables"

local module = {}

local NO_SUCH_FILE = 2

local function contents(path)
  local file <close>, fault, code = io.open(path, "rb")
  if code == NO_SUCH_FILE then return "" end
  if not file then error(fault, 0) end
  local text, why = file:read("a")
  return text or error(("%s: %s"):format(path, why), 0)
end

local function quoted(name)
  return name:find('[%s",;|#]') and '"' .. name:gsub('"', '""') .. '"' or name
end

-- The header and the layout of a table that is yet to be made.
local function new_table(problem)
  local names, places = {}, {}
  for k, name in ipairs(problem.names) do names[k], places[k] = quoted(name), k end
  for k = 1, problem._outputs do
    local usual = problem._outputs > 1 and "output" .. k or "output"
    names[#names + 1] = quoted((problem._output_names or {})[k] or usual)
  end
  return table.concat(names, ",") .. "\n", {columns = #names, separator = ",", decimal = ".", places = places}
end

local function split_pending(rows, blank)
  local runs, pending = {x = {}, value = {}}, {}
  for i, x in ipairs(rows.x) do
    table.insert(blank[i] and pending or runs.x, x)
    if not blank[i] then table.insert(runs.value, rows.value[i]) end
  end
  return runs, pending
end

local function row_of(point, problem, layout)
  local cells = {}
  for c = 1, layout.columns do cells[c] = "" end
  for k, c in pairs(layout.places) do
    local cell = json.number(point[problem.names[k]]):gsub("%.", layout.decimal)
    cells[c] = cell:find(layout.separator, 1, true) and '"' .. cell .. '"' or cell
  end
  return table.concat(cells, layout.separator)
end

---@param script string a Lua file that returns the problem, and perhaps the options of brink.suggest and
---  those of brink.read_csv
---@param path string
---@param count string?
---@return string? refusal
function module.run(script, path, count)
  if count and not (count:find("^%d+$") and math.tointeger(tonumber(count))) then
    return ("COUNT must be a whole number, not '%s'"):format(count)
  end
  local chunk, fault = loadfile(script, "t")
  if not chunk then return fault end
  local problem, options, format = chunk()
  if not problems.is_problem(problem) then
    return ("%s must end with: return brink.problem{...}"):format(script)
  elseif problem._means then
    return "an input's mean is a design variable, which a table of runs cannot hold: call brink.suggest"
  end
  options = arguments.merge({stop = true}, arguments.check(options, "table|nil", "the options") or {},
    {count = count and tonumber(count)})
  if options.pending then return "'pending' comes from the table: leave the output of such a run empty" end

  local text, runs, lead, layout = contents(path), nil, new_table(problem)
  local line_end = text:match("\r\n?") or "\n"
  if text:find("\0", 1, true) then
    return path .. ": rows cannot be added to UTF-16 or to a workbook: save it as CSV in UTF-8"
  elseif text:find("%S") then
    runs, layout = tables.read_with_layout(path, problem, format)
    runs, options.pending = split_pending(runs, layout.blank)
    lead = text:find("^[\r\n]", -1) and "" or line_end
  end
  if layout.separator == " " then
    return path .. ": with spaces between the columns no output can be left empty: use commas or tabs"
  end

  local list = brink.suggest(problem, runs, options)
  local answer, waiting = list.answer, #(options.pending or {})
  for i, point in ipairs(list) do
    io.write(i == 1 and lead or "", row_of(point, problem, layout), line_end)
  end
  io.stdout:flush()
  if answer then io.stderr:write(tostring(answer), "\n") end
  io.stderr:write(("%d to run next, and %d pending\n"):format(#list, waiting))
end

return module
