-- Reads a run's results, as the options `output` and `gradient` describe.
local arguments = require "brink.base.arguments"
local files = require "brink.command.files"
local fingerprint = require "brink.problem.fingerprint"
local numbers = require "brink.command.numbers"
local pattern = require "brink.command.pattern"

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
  local results = table.pack(pcall(source.parse, text, directory))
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

-- A table is a run of lines that hold numbers alone. Blank lines do not end it.
local function by_column(source, text, count)
  local rows, ended = {}, false
  for line in text:gmatch("[^\n]*%S[^\n]*") do
    local values, fault = numbers.row(line)
    if (values or fault) and ended then rows = {} end
    rows[#rows + 1], ended = values or fault, not (values or fault)
  end
  local found = {}
  for i, row in ipairs(rows) do
    if type(row) == "string" then return nil, ("row %d of its last table has %s"):format(i, row) end
    if #row ~= #rows[1] or #row < source.column then
      return nil, ("row %d of its last table has %d numbers, not %d"):format(i, #row,
        math.max(#rows[1], source.column))
    end
    found[i] = row[source.column]
  end
  if #found == (count or math.max(#found, 1)) then return found end
  return nil, ("its last table has %d rows, not %d"):format(#found, count or 1)
end

---@param source table
---@param text string
---@param directory string
---@param count integer? nil for as many as there are
---@param warn fun(text: string)?
---@return number[]? values
---@return string? fault
function reader.parse(source, text, directory, count, warn)
  if text:find("^\255\254") or text:find("^\254\255") or text:find("^.?[^%z]%z[^%z]%z") then
    text = text:gsub("^[\254\255][\254\255]", ""):gsub("%z", "") -- UTF-16
  end
  if text:find("\r", 1, true) then text = text:gsub("\r\n?", "\n") end
  if text:find("^\u{FEFF}") then text = text:sub(4) end
  if source.parse then return by_function(source, text, directory, count) end
  if source.pattern then return by_pattern(source, text, count, warn or arguments.warn) end
  if source.column then return by_column(source, text, count) end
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
