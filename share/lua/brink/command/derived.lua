-- A command's `derived` values: functions of the inputs, for its templates and arguments.
local arguments = require "brink.base.arguments"
local stray = require "brink.base.stray"

local derived = {}

---@param given table<string, function>?
---@return table<string, function>
function derived.read(given)
  for name, formula in pairs(given or {}) do
    if type(name) ~= "string" then
      arguments.fail("brink.command: 'derived' needs names, as in {I = function(x) ... end}")
    end
    arguments.check(formula, "function", ("brink.command: derived '%s'"):format(name))
  end
  return arguments.merge(given or {})
end

local function compute(formula, name, x)
  local value = stray.results(formula, ("derived '%s'"):format(name), 1, true)(formula(x))
  for _, item in ipairs(type(value) == "table" and value[1] and value or {value or false}) do
    if type(item) ~= "string" and not (math.type(item) and item - item == 0) then
      error(("the derived value '%s' is %s, not a finite number or a text"):format(name,
        item ~= item and "NaN" or arguments.show(value and item)), 0)
    end
  end
  return value
end

---A run's values by name: inputs, fields and derived values, each worked out when it is first read.
---@param command table
---@param inputs table<string, number>
---@param read table<string, boolean>? receives the names that are read
---@return table
function derived.point(command, inputs, read)
  local known, pending = arguments.merge(inputs), {}
  return setmetatable({}, {__len = function() return #command.names end, __index = function(x, key)
    if key == #command.names + 1 then return nil end
    local name = command.names[key] or key
    if read then read[name] = true end
    if known[name] then return known[name] end
    if command.fields[name] then
      known[name] = command.fields[name]:values(inputs)
    elseif not command.derived[name] then
      arguments.unknown("input", name, arguments.merge(inputs, command.fields, command.derived))
    elseif pending[name] then
      error(("the derived value '%s' depends on itself"):format(name), 0)
    else
      pending[name] = true
      known[name] = compute(command.derived[name], name, x)
    end
    return known[name]
  end})
end

local function first_number(value)
  value = type(value) == "table" and value[1] or value
  return math.type(value) and value or 0
end

---Tries a derived value at the inputs' medians, and with each input moved in turn.
---@param command table
---@param name string
---@param inputs table[] each with its name and its 16%, 50% and 84% points
---@return number[] points its own three, to first order
---@return table<string, boolean> read the names that it depends on
function derived.survey(command, name, inputs)
  local medians, read, variance = {}, {}, 0
  for _, input in ipairs(inputs) do medians[input.name] = input[2] end
  local function at(values) return derived.point(command, values, read)[name] end
  local computed, middle = pcall(at, medians)
  if not computed then
    arguments.fail("brink.command: derived '%s' fails at the inputs' medians: %s", name, middle)
  end
  local centre = first_number(middle)
  for _, input in ipairs(inputs) do
    for side = 1, 3, 2 do
      local moved, value = pcall(at, arguments.merge(medians, {[input.name] = input[side]}))
      variance = variance + (moved and (first_number(value) - centre) ^ 2 / 2 or 0)
    end
  end
  local sd = math.sqrt(variance)
  return {centre - sd, centre, centre + sd, name = name}, read
end

return derived
