-- The constructors of inputs: brink.normal{"q", mean = 10, sd = 0.4} and its kin.
local arguments = require "brink.base.arguments"
local conditional = require "brink.problem.inputs.conditional"
local core = require "brink.core"
local labels = require "brink.problem.labels"
local stray = require "brink.base.stray"

local inputs = {}

---@class brink.Input
---@field name string
---@field family string
---@field parameters table<string, number|number[]|fun(given: number): number>
---@field given string? the earlier input that its parameters are functions of
---@field unit string? for display
---@field follows string? the design variable that is its mean
---@field fit brink.Fit? from brink.fit_input
local Input = stray.class("brink.Input")
Input.__index = Input

---Writes the fits that brink.fit_input tried, as one HTML file.
---@param path string
---@param options table?
---@return string[]
function Input:report(path, options)
  if not self.fit then arguments.fail("only an input from brink.fit_input has a report") end
  return require("brink.problem.inputs.fit_report").write(self, path, options)
end

function Input:__tostring()
  if self.fit then return require("brink.problem.inputs.fit_report").text(self) end
  return ("%s: %s"):format(labels.heading(self), inputs.describe(self))
end

---@param input brink.Input
---@return string the family and its parameters
function inputs.describe(input)
  local texts = {}
  for i, key in ipairs(arguments.keys(input.parameters)) do
    local value = input.parameters[key]
    texts[i] = type(value) == "table" and ("%d %s"):format(#value, key)
      or type(value) == "function" and ("%s = a function of %s"):format(key, input.given)
      or ("%s = %s"):format(key, key == "mean" and input.follows or ("%.5g"):format(value))
  end
  return ("%s (%s)"):format(input.family, table.concat(texts, ", "))
end

---@param value any
---@return boolean
function inputs.is_input(value)
  return getmetatable(value) == Input
end

---An input in the form that core.problem takes.
---@param input brink.Input
---@return table
function inputs.for_core(input)
  local keys, values, made = conditional.varying(input.parameters), {}, input._table
  for _, key in ipairs(arguments.keys(input.parameters)) do
    if type(input.parameters[key]) ~= "function" then keys[#keys + 1] = key end
  end
  for i, key in ipairs(keys) do
    local value = input.parameters[key]
    values[i] = type(value) == "table" and #value or type(value) == "function" and 1 or value
  end
  return {name = input.name, family = input.family, keys = keys, values = values,
    points = input.parameters.values,
    probabilities = input.parameters.probabilities or input.parameters.scores,
    given = input.given, varying = made and #made.keys, pieces = made and made.rows}
end

local function law_of(list, dependence)
  local all = {}
  for k, input in ipairs(list) do all[k] = inputs.for_core(input) end
  return core.problem(arguments.merge(dependence or {},
    {inputs = all, lower = {0}, upper = {1}, noise = {0}}))
end

---The list as the core can take it, with the functions of conditional inputs tabulated.
---@param list brink.Input[]
---@param design brink.Input[]?
---@return brink.Input[]
function inputs.with_tables(list, design)
  return conditional.with_tables(list, law_of, design)
end

---The core's problem for a list of inputs, which gives their maps, quantiles and moments.
---@param list brink.Input[]
---@param dependence table? correlation, rank_correlation, copula
---@return userdata
function inputs.law(list, dependence)
  return law_of(inputs.with_tables(list), dependence)
end

---The same input with some parameters changed.
---@param input brink.Input
---@param changes table
---@return brink.Input
function inputs.with(input, changes)
  return inputs.new(input.family,
    arguments.merge(input.parameters, {input.name, unit = input.unit, given = input.given}, changes))
end

-- The families that keep their shape when the mean moves and the sd stays.
local SHIFTED = {normal = true, uniform = true, gumbel = true, gumbel_min = true, triangular = true,
  student_t = true, gev = true, gpd = true, rayleigh = true, exponential = true}

-- A design variable may shift an input or scale it, and change it in no other way.
local function check_follower(input)
  local given = input.parameters
  for _, key in ipairs{"lower", "upper", "location", "min", "max", "absent"} do
    if given[key] then
      arguments.fail("input '%s': its mean is a design variable, so it cannot have '%s'", input.name, key)
    end
  end
  if not given.cov and not (given.sd and SHIFTED[input.family]) then
    arguments.fail("input '%s': its mean is a design variable, so give its spread as 'cov'%s", input.name,
      SHIFTED[input.family] and " or 'sd'" or "")
  end
end

---The parameters that are lists.
inputs.LISTS = {values = true, probabilities = true, scores = true}

-- The rest is checked by the problem, which knows the values that `given` can take.
local function check_conditional(input)
  if input.follows then
    arguments.fail("input '%s' is conditional, so its mean cannot be a design variable", input.name)
  elseif input.family == "range" or not conditional.varying(input.parameters)[1] then
    arguments.fail("input '%s': 'given' needs a distribution with a parameter that is a function of '%s'",
      input.name, input.given)
  end
end

local function read_parameter(name, key, value, given)
  local what = ("input '%s': '%s'"):format(name, key)
  if type(value) == "function" and not inputs.LISTS[key] then
    return given and value
      or arguments.fail('%s must be a number, or a function of the input named by given = "..."', what)
  end
  if not inputs.LISTS[key] then return arguments.check(value, "number", what) end
  local list = {}
  for i = 1, #stray.list(arguments.check(value, "table", what), what) do
    list[i] = arguments.check(value[i], "real", ("%s[%d]"):format(what, i))
  end
  return list
end

---@param family string
---@param fields table the name, then the parameters by their own, and perhaps a unit
---@return brink.Input
function inputs.new(family, fields)
  local name = type(fields) == "table" and (fields[1] or fields.name)
  if type(name) ~= "string" or name == "" or name:find("\0", 1, true) then
    arguments.fail('brink.%s takes a table that starts with a name: brink.%s{"x", ...}', family,
      family)
  end
  local parameters, follows = {}, nil
  local given = arguments.check(fields.given, "string|nil", ("input '%s': 'given'"):format(name))
  for key, value in pairs(fields) do
    if family == "constant" and key == 2 then
      parameters.value = arguments.check(value, "number", ("input '%s': the value"):format(name))
    elseif type(key) ~= "string" and key ~= 1 then
      arguments.fail("input '%s': parameters need names, such as mean = 10 or min = 0", name)
    elseif key == "mean" and type(value) == "string" and not tonumber(value) then
      follows, parameters.mean = value, 1 -- until a problem gives it a range
    elseif key ~= 1 and key ~= "name" and key ~= "unit" and key ~= "given" then
      parameters[key] = read_parameter(name, key, value, given)
    end
  end
  stray.keys(fields, ("input '%s'"):format(name), function(key, value)
    return not (key == "name" and value ~= name or key == 2 and value ~= parameters.value)
  end)
  local partner = family == "interpolated" and "scores" or "probabilities"
  if (parameters.values == nil) ~= (parameters[partner] == nil) then
    arguments.fail("input '%s': 'values' and '%s' go together", name, partner)
  end
  local input = setmetatable({name = name, family = family, parameters = parameters, follows = follows,
    given = given, unit = labels.read_unit(fields.unit, ("input '%s'"):format(name))}, Input)
  if given then
    check_conditional(input)
    return input
  end
  if follows then check_follower(input) end
  inputs.law{input} -- checked here, so that a mistake is reported on its own line
  return input
end

return inputs
