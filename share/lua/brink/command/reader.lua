-- Reads a run's results, as the options `output` and `gradient` describe.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local files = require "brink.command.files"
local fingerprint = require "brink.problem.fingerprint"
local numbers = require "brink.command.numbers"
local pattern = require "brink.command.pattern"
local stray = require "brink.base.stray"

local reader = {}

---@class brink.Output
---@field from string? "stdout" (the default), "stderr", or a file in the run's directory
---@field pattern string? a Lua pattern whose captures are the numbers; the last match counts
---@field column integer? of the last table of numbers: each row gives one output
---@field parse (fun(text: string, directory: string): number|string|table, ...)?

local streams = {
  stdout = {files.STDOUT, "the standard output"}, stderr = {files.STDERR, "the standard error"},
}

local function read_source(given, where)
  arguments.check(given, "string|table|function", where)
  if type(given) ~= "table" then
    given = type(given) == "string" and {from = given} or {parse = given}
  end
  local source = arguments.options(given,
    {from = "string", pattern = "string", parse = "function", column = "count"}, where)
  local from = source.from or "stdout"
  source.file, source.label = table.unpack(streams[from] or {files.inner(from), from}, 1, 2)
  if not source.file then
    arguments.fail("%s: '%s' is outside the run's directory, so runs would share it", where, from)
  end
  if source.pattern and source.parse then
    arguments.fail("%s: give 'pattern' or 'parse', not both", where)
  end
  if source.column and (source.column == 0 or source.pattern or source.parse) then
    arguments.fail("%s: 'column' counts from 1, and goes without 'pattern' or 'parse'", where)
  end
  source.finder = source.pattern and pattern.new(source.pattern)
  if source.pattern and not source.finder then
    arguments.fail("%s: %q is no Lua pattern for numbers; write %%( or %%[ for a plain bracket",
      where, source.pattern)
  end
  source.identity = table.concat({from, source.pattern or source.column or "",
    source.parse and fingerprint.of{model = source.parse} or ""}, "\0")
  return source
end

---@param given string|function|brink.Output|brink.Output[]
---@param where string
---@return table[] sources one for all the outputs, or one for each
function reader.new(given, where)
  if type(given) ~= "table" or given[1] == nil then return {read_source(given, where)} end
  local sources = {}
  for key in pairs(given) do
    if math.type(key) ~= "integer" or key < 1 or key > #given then
      arguments.fail("%s: write {from = ..., pattern = ...}, or a list of such tables", where)
    end
    sources[key] = read_source(given[key], ("%s[%d]"):format(where, key))
  end
  return sources
end

-- Flattens numbers, printed numbers and lists of them.
local function gather(value, found, depth)
  if type(value) == "table" and depth < 3 then
    for i = 1, value.n or #value do
      local ok, fault = gather(value[i], found, depth + 1)
      if not ok then return nil, fault end
    end
  elseif type(value) == "string" then
    local values, fault = numbers.all(value)
    if not values then return nil, fault end
    table.move(values, 1, #values, #found + 1, found)
  elseif math.type(value) and value - value == 0 then
    found[#found + 1] = value
  else
    return nil, (value ~= value and "NaN" or arguments.show(value)) .. " where a number should be"
  end
  return found
end

local function by_function(source, text, directory, count)
  local results = table.pack(pcall(stray.callback(source.parse, "parse", math.huge, true), text, directory))
  if not results[1] then return nil, "its function raised an error: " .. tostring(results[2]) end
  local found, fault = gather(table.pack(table.unpack(results, 2, results.n)), {}, 0)
  if found and #found == (count or math.max(#found, 1)) then return found end
  return nil, "its function returned " .. (fault or ("%d numbers, not %d"):format(#found, count or 1))
end

-- The last match, with as many before it as it takes to have `count` numbers.
local function by_pattern(source, text, count, warn)
  local matches, reason = pattern.last_matches(source.finder, text, count or 1, warn)
  if not matches then return nil, reason end
  local found = {}
  for _, captures in ipairs(matches) do
    if #found >= (count or 1) then break end
    local values, fault = gather(captures, {}, 0)
    if not values then return nil, "it has " .. fault end
    found = table.move(found, 1, #found, #values + 1, values)
  end
  if #found == (count or #found) then return found end
  return nil, ("'%s' captures %d numbers, not %d"):format(source.pattern, #found, count)
end

local function quoted(line)
  return ("'%s'"):format(line:match("^%s*(.*%S)"):sub(1, 80))
end

-- A table is a run of lines that hold numbers alone. Blank lines do not end it. Gives the rows of the
-- last one, and the lines of text on either side of it.
local function last_table(text)
  local rows, before, after, previous = {}, nil, nil, nil
  for line in text:gmatch("[^\n]*%S[^\n]*") do
    local values, fault = numbers.row(line)
    if values or fault then
      if previous then rows, before, after, previous = {}, previous, nil, nil end
      rows[#rows + 1] = {line = line, values = values, fault = fault}
    else
      after, previous = after or line, line
    end
  end
  return rows, before, after
end

-- One stray word makes a row a line of text, which cuts its table short.
local function spoilt_row(line, width)
  local count, texts = numbers.count(line or "")
  return count > texts and count >= width - 1 and count <= width
    and ("the line %s has text among its numbers, so it is no row of the table"):format(quoted(line))
end

local function bracketed(row)
  return select(2, row.line:gsub("%([^%s(),;]+%)", ""))
end

local function row_fault(row, first, column)
  if row.fault then return row.fault end
  if #row.values ~= #first.values then
    return ("%d numbers, and row 1 has %d: %s"):format(#row.values, #first.values, quoted(row.line))
  end
  if #row.values < column then return ("%d numbers, and so no column %d"):format(#row.values, column) end
  if bracketed(row) ~= bracketed(first) then
    return ("other brackets than row 1, which may stand for a minus sign: %s"):format(quoted(row.line))
  end
end

local function by_column(source, text, count, warn)
  local rows, before, after = last_table(text)
  if #rows == 0 then return nil, "it has no line of numbers alone; rows with text in them need a pattern" end
  local found = {}
  for i, row in ipairs(rows) do
    local fault = row_fault(row, rows[1], source.column)
    if fault then return nil, ("row %d of its last table has %s"):format(i, fault) end
    found[i] = row.values[source.column]
  end
  if #found == count then return found end
  local spoilt = spoilt_row(before, #rows[1].values) or spoilt_row(after, #rows[1].values)
  if count then
    return nil, ("its last table has %d rows, not %d%s"):format(#found, count,
      spoilt and ": " .. spoilt or "")
  end
  if spoilt then warn(spoilt) end
  return found
end

-- UTF-16 becomes UTF-8, and so does Latin-1 for a pattern in UTF-8. Other bytes stay as they are, since a
-- pattern or a function may look for them.
local function decoded(source, text)
  local wide = text:find("^\255\254") or text:find("^\254\255") or text:find("^.?[^%z]%z[^%z]%z")
  if wide or source.pattern and (utf8.len(source.pattern) or #source.pattern) < #source.pattern then
    text = core.decode_text(text) or wide and text:gsub("^[\254\255][\254\255]", ""):gsub("%z", "") or text
  end
  if text:find("\r", 1, true) then text = text:gsub("\r\n?", "\n") end
  return text:find("^\u{FEFF}") and text:sub(4) or text
end

---@param source table
---@param text string
---@param directory string
---@param count integer? nil for as many as there are
---@param warn fun(text: string)?
---@return number[]? values
---@return string? fault
function reader.parse(source, text, directory, count, warn)
  text, warn = decoded(source, text), warn or arguments.warn
  if source.parse then return by_function(source, text, directory, count) end
  if not text:find("%S") then return nil, "it is empty" end
  if source.pattern then return by_pattern(source, text, count, warn) end
  if source.column then return by_column(source, text, count, warn) end
  local values, fault = numbers.last(text, count or 1)
  return values, fault and "it has " .. fault
end

---@param sources table[]
---@param directory string
---@param count integer?
---@param warn fun(text: string)
---@return number[]? values
---@return string? fault
function reader.read(sources, directory, count, warn)
  local all, texts = {}, {}
  for _, source in ipairs(sources) do
    local text, fault = texts[source.file], nil
    if not text then text, fault = files.read(directory .. "/" .. source.file) end
    if not text then return nil, source.label .. " " .. fault end
    texts[source.file] = text
    local values, reason = reader.parse(source, text, directory,
      count and count // #sources or #sources > 1 and 1 or nil, warn)
    if not values then return nil, ("reading %s, %s"):format(source.label, reason) end
    table.move(values, 1, #values, #all + 1, all)
  end
  return all
end

return reader
