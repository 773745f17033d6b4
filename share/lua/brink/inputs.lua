-- The constructors of inputs: brink.normal{"q", mean = 10, sd = 0.4} and its kin.
local arguments = require "brink.arguments"
local core = require "brink.core"

local inputs = {}

---@class brink.Input
---@field name string
---@field family string
---@field parameters table<string, number>
local Input = {__name = "brink.Input"}

---@param value any
---@return boolean
function inputs.is_input(value)
  return getmetatable(value) == Input
end

---An input in the form that core.problem takes.
---@param input brink.Input
---@return table
function inputs.for_core(input)
  local keys, values = arguments.keys(input.parameters), {}
  for i, key in ipairs(keys) do values[i] = input.parameters[key] end
  return {name = input.name, family = input.family, keys = keys, values = values}
end

---@param family string
---@param fields table the name, then the parameters by their own
---@return brink.Input
function inputs.new(family, fields)
  local name = type(fields) == "table" and (fields[1] or fields.name)
  if type(name) ~= "string" or name == "" or name:find("\0", 1, true) then
    arguments.fail('brink.%s takes a table that starts with a name: brink.%s{"x", ...}', family,
      family)
  end
  local parameters = {}
  for key, value in pairs(fields) do
    if family == "constant" and key == 2 then
      parameters.value = arguments.check(value, "number", ("input '%s': the value"):format(name))
    elseif type(key) ~= "string" and key ~= 1 then
      arguments.fail("input '%s': parameters need names, such as mean = 10 or min = 0", name)
    elseif key ~= 1 and key ~= "name" then
      parameters[key] = arguments.check(value, "number", ("input '%s': '%s'"):format(name, key))
    end
  end
  local input = setmetatable({name = name, family = family, parameters = parameters}, Input)
  -- Checked here, so that a mistake is reported on its own line.
  core.problem{inputs = {inputs.for_core(input)}, lower = {0}, upper = {1}, noise = {0}}
  return input
end

return inputs
