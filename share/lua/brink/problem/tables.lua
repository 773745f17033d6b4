-- brink.read_csv: old runs from a text table. And one column of a table, for brink.fit_input.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local datasets = require "brink.problem.data"
local labels = require "brink.problem.labels"
local problems = require "brink.problem.problem"
local stray = require "brink.base.stray"

local tables = {}

local function range_of(problem, k)
  return problem._handle:quantile(k, 0), problem._handle:quantile(k, 0, true)
end

local function input_columns(problem, renamed)
  local columns, known = {}, {}
  for k, name in ipairs(problem.names) do
    local low, high = range_of(problem, k)
    local heading = arguments.check(renamed[name], "string|nil", "brink.read_csv: columns." .. name)
    columns[k] = {name = heading or name, unit = labels.input(problem, k).unit,
      constant = low == high and low or nil}
    known[name] = true
  end
  for name in pairs(renamed) do
    if not known[name] then arguments.unknown("input", name, problem.names) end
  end
  return columns
end

local function add_output_columns(columns, problem, output)
  local names, count = type(output) == "string" and {output} or output, problem._outputs
  if problem._unsettled and not problem._declared then
    arguments.fail("brink.read_csv: the problem does not say how many outputs it has: give it outputs = n")
  end
  if names and #names ~= count then
    arguments.fail("brink.read_csv: 'output' names %d columns, and the problem has %d output%s",
      #names, count, count == 1 and "" or "s")
  end
  if not names and #(problem._output_names or {}) == count then names = problem._output_names end
  for k = 1, count do
    columns[#columns + 1] = {
      name = names and arguments.check(names[k], "string", "brink.read_csv: each 'output'"),
    }
  end
end

-- Values that the input cannot take often mean that the column is in other units.
local function range_warning(data, problem, k)
  local low, high = range_of(problem, k)
  if low == high or low == -math.huge and high == math.huge then return nil end
  local count, example = 0, nil
  for _, x in ipairs(data.x) do
    if x[k] < low or x[k] > high then count, example = count + 1, example or x[k] end
  end
  return example and ("%d of %d runs have %s outside its range of %g to %g, such as %g"):format(
    count, #data.x, problem.names[k], low, high, example)
end

-- Spellings of one unit differ in their spaces and encodings, and in the micro sign or Greek mu.
local function spelling(unit)
  return ((core.decode_text(unit) or unit):gsub("\u{3BC}", "\u{B5}"):gsub("\u{A0}", ""):gsub('[%s"]', ""))
end

local function unit_warning(name, column, unit)
  if unit == "" and column.name ~= name then
    unit = column.name:match("%[(.*)%]$") or column.name:match(" %((.*)%)$") or ""
  end
  if unit == "" or not column.unit or spelling(unit) == spelling(column.unit) then return nil end
  return ("the table has %s in %s, and the problem has it in %s; the numbers are not converted"):format(
    name, unit, column.unit)
end

local function has_value(data)
  for _, value in ipairs(data.value) do
    local whole = true
    for _, number in ipairs(type(value) == "table" and value or {value}) do
      whole = whole and number == number
    end
    if whole then return true end
  end
  return false
end

tables.FORMAT_OPTIONS = {names = "table", decimal = "string", missing = "real|table"}

-- Makes `missing` a list.
local function check_format(options, where)
  if options.decimal and options.decimal ~= "." and options.decimal ~= "," then
    arguments.fail('%s: \'decimal\' must be "." or ","', where)
  end
  for _, name in ipairs(stray.list(options.names or {}, where .. ": 'names'")) do
    arguments.check(name, "string", where .. ": each name")
  end
  if type(options.missing) ~= "table" then options.missing = {options.missing} end
  for _, value in ipairs(stray.list(options.missing, where .. ": 'missing'")) do
    arguments.check(value, "real", where .. ": each of 'missing'")
  end
end

---The numbers in one column of a table.
---@param path string
---@param name string the input's, which is the column's unless `options.column` says otherwise
---@param options table `column`, `unit` and the FORMAT_OPTIONS, of checked types
---@param where string
---@return number[] values
---@return string[] warnings
function tables.read_column(path, name, options, where)
  check_format(options, where)
  local column, values = {name = options.column or name, unit = options.unit}, {}
  local cells, remark, unit = core.read_column(path, {column}, options)
  for _, cell in ipairs(cells) do values[#values + 1] = cell == cell and cell or nil end
  local warnings = {remark}
  warnings[#warnings + 1] = unit_warning(name, column, unit)
  if #values < #cells then
    warnings[#warnings + 1] = ("the table has no value in %d of %d rows"):format(#cells - #values, #cells)
  end
  return values, warnings
end

---@class brink.TableOptions
---@field output string|string[]|nil the output's column, or one for each output
---@field columns table<string, string>? the columns of inputs that the table calls otherwise
---@field names string[]? those of all the columns, for a table that has no header
---@field decimal "."|","|nil
---@field missing number|number[]|nil what the table writes for an output that has no value, such as -1
---@field quiet boolean? keeps warnings off standard error

---@class brink.TableLayout
---@field columns integer
---@field separator string
---@field decimal string
---@field places table<integer, integer> the column of each input that has one
---@field blank table<integer, true> the runs whose outputs are all empty

---As tables.read_csv, with what it takes to add rows to the file.
---@return brink.Data
---@return brink.TableLayout
function tables.read_with_layout(path, problem, options)
  arguments.check(path, "string", "brink.read_csv: the path")
  problems.check(problem, "brink.read_csv")
  options = arguments.options(options, arguments.merge(tables.FORMAT_OPTIONS,
    {output = "string|table", columns = "table", quiet = "boolean"}), "brink.read_csv")
  check_format(options, "brink.read_csv")
  stray.list(options.output, "brink.read_csv: 'output'")
  local columns = input_columns(problem, options.columns or {})
  add_output_columns(columns, problem, options.output)
  local data, remark, units, layout =
    core.read_table(path, columns, options, problem._handle, not options.output)
  if problem._reduction or problem._unsettled then data.label = nil end
  local warnings = {remark}
  if not has_value(data) then
    warnings[#warnings + 1] = #data.x == 0 and "the table has a header and no runs"
      or "no run in the table has a value" .. (problem._outputs > 1 and " for every output" or "")
  end
  for k, name in ipairs(problem.names) do
    warnings[#warnings + 1] = unit_warning(name, columns[k], units[k])
    warnings[#warnings + 1] = range_warning(data, problem, k)
  end
  for _, warning in ipairs(options.quiet and {} or warnings) do
    arguments.warn(path, ": ", warning)
  end
  return datasets.attach(data, problem), layout
end

---Reads runs from a table whose header names the problem's inputs. A run that gave no value has
---the value NaN, and its label means nothing.
---@param path string
---@param problem brink.Problem
---@param options brink.TableOptions?
---@return brink.Data
function tables.read_csv(path, problem, options)
  return (tables.read_with_layout(path, problem, options))
end

return tables
