-- brink.problem: inputs, Q and the event.
local arguments = require "brink.base.arguments"
local coarse = require "brink.problem.coarse"
local core = require "brink.core"
local dependence = require "brink.problem.inputs.dependence"
local events = require "brink.problem.events"
local fields_of = require "brink.problem.inputs.field"
local flat_event = require "brink.problem.flat_event"
local function_model = require "brink.problem.function_model"
local hosted = require "brink.problem.hosted"
local inputs = require "brink.problem.inputs"
local labels = require "brink.problem.labels"
local parts = require "brink.method.parts"
local points = require "brink.problem.points"
local stray = require "brink.base.stray"

local module = {}

local MAX_INPUTS, MAX_OUTPUTS = 1000, 10000

---Its fields are for reading: make a new problem to change one.
---@class brink.Problem
---@field name string
---@field inputs brink.Input[]
---@field design brink.Input[]? the design variables
---@field names string[] of all the numbers in a point, design variables first
---@field model (fun(x: table): number|number[])|table|nil
---@field coarse brink.Coarse[]? cheaper models of the same thing
---@field limit_state (fun(y: number|number[], x: table): number|number[])? cheap: from the model's
---  outputs and the inputs to what the event is about
---@field outputs integer? of the model; by default the event says, or else the first run
---@field quantity string|table|nil the name and unit of the model's output, or a list of these
---@field event brink.Event
---@field correlation number[][]? Pearson's
---@field rank_correlation number[][]? Spearman's
---@field copula table[]? each {family, name, name, ..., tau = t}
---@field noise number|boolean|number[]|nil the sd of Q's noise, or true if it is unknown
---@field gradient (fun(x: table): table)|"dual"|"finite_differences"|nil
---@field version string|number|nil tells a journal when the model has changed
---@field reference number? the true answer, where it is known
local Problem = stray.class("brink.Problem")
Problem.__index = Problem

---@class brink.Model
local Model = {__name = "brink.Model"}

---A native model, by the name of its plugin.
---@param name string
---@param options table?
---@return brink.Model
function module.model(name, options)
  arguments.check(name, "string", "brink.model: the name")
  arguments.check(options, "table|nil", "brink.model: the options")
  stray.keys(options or {}, "brink.model: the options", function(key) return key ~= 1 end)
  local part = arguments.merge(options or {}, {name})
  return setmetatable({name = name, _text = parts.text("model", part)}, Model)
end

---@param value any
---@return boolean
function module.is_problem(value)
  return getmetatable(value) == Problem
end

---@param value any
---@param where string
---@return brink.Problem
function module.check(value, where)
  if module.is_problem(value) then return value end
  arguments.fail("%s needs a problem, as brink.problem{...} makes, not %s%s", where,
    arguments.show(value), type(value) == "function" and ": call it first" or "")
end

---Whether a problem has design variables and nothing random, as brink.boundary takes.
---@param problem brink.Problem
---@return boolean
function module.is_box(problem)
  local space = problem._handle:space()
  return space.design > 0 and space.design == space.dim
end

---As `check`, for a question about a probability.
---@param value any
---@param where string
---@return brink.Problem
function module.check_random(value, where)
  if not module.is_box(module.check(value, where)) then return value end
  arguments.fail("%s: the problem has design variables and no random input, so no design has a probability: "
    .. "brink.boundary finds the acceptable ones", where)
end

-- An input whose mean is a design variable is held at the middle of that variable's range.
local function at_reference(input, problem)
  local names = {}
  for j, variable in ipairs(problem.design or {}) do
    names[j] = variable.name
    local range = variable.parameters
    if variable.name == input.follows then
      if input.parameters.cov and range.min <= 0 then
        arguments.fail("input '%s' has a cov, so the range of its mean '%s' must be positive", input.name,
          variable.name)
      end
      problem._means = problem._means or {}
      problem._means[variable.name] = true
      return inputs.with(input, {mean = (range.min + range.max) / 2})
    end
  end
  arguments.fail("input '%s': its mean '%s' names no design variable (%s)", input.name, input.follows,
    names[1] and "they are " .. table.concat(names, ", ") or "the problem has no 'design'")
end

local function read_inputs(fields)
  local all, names = {}, {}
  for _, group in ipairs{"design", "inputs"} do
    local list = fields[group] or {}
    if inputs.is_input(list) or #list == 0 and (#names == 0 and group == "inputs" or next(list)) then
      arguments.fail('brink.problem: \'%s\' must be a list, such as {brink.%s{"x", ...}}', group,
        group == "design" and "range" or "normal")
    end
    for i = 1, #list do
      if not inputs.is_input(list[i]) then
        arguments.fail("brink.problem: %s[%d] is %s, not an input such as brink.normal{...}", group,
          i, arguments.show(list[i]))
      end
      if (list[i].family == "range") ~= (group == "design") then
        arguments.fail("brink.problem: '%s': brink.range is for 'design', and distributions such "
          .. "as brink.uniform are for 'inputs'", list[i].name)
      end
      names[#names + 1] = list[i].name
    end
  end
  if #names > MAX_INPUTS then
    arguments.fail("brink.problem: %d inputs are past the limit of %d", #names, MAX_INPUTS)
  end
  fields.inputs = inputs.with_tables(fields.inputs, fields.design)
  for _, group in ipairs{"design", "inputs"} do
    for _, input in ipairs(fields[group] or {}) do
      all[#all + 1] = inputs.for_core(input.follows and at_reference(input, fields) or input)
    end
  end
  return all, names
end

local function read_noise(problem, takes)
  local noise = problem._unsettled and type(problem.noise) == "table" or problem.noise
  local sds = flat_event.noise(problem.event, noise, takes)
  for k = 1, #problem.event.lower do
    local sd = sds[k]
    arguments.check(sd, "real|boolean|nil", "brink.problem: 'noise'")
    sds[k] = sd == true and 0 / 0 or sd or 0
    if sds[k] < 0 then arguments.fail("brink.problem: 'noise' is an sd, and cannot be negative") end
  end
  return sds
end

local function read_model(fields, outputs)
  local model, gradient = fields.model, fields.gradient
  if type(gradient) == "string" and gradient ~= "dual" and gradient ~= "finite_differences" then
    arguments.unknown("gradient", gradient, {"dual", "finite_differences"})
  end
  if type(model) == "function" then return function_model.new(fields, outputs) end
  if gradient and gradient ~= "finite_differences" then
    arguments.fail("brink.problem: this 'gradient' needs a model that is a Lua function")
  end
  if model and not (model._text or model._handle) then
    arguments.fail("brink.problem: 'model' must be a function, brink.model(...) or "
      .. "brink.command{...}")
  end
  return model and (model._text or model._handle)
end

local field_types = {
  name = "string", inputs = "table", design = "table", model = "function|table", event = "table",
  correlation = "table", noise = "real|boolean|table", gradient = "function|string",
  version = "string|real", reference = "real", limit_state = "function", outputs = "count",
  rank_correlation = "table", copula = "table", quantity = "string|table", coarse = "table",
}
local list_depths = {inputs = 1, design = 1, noise = 1, copula = 1, correlation = 2, rank_correlation = 2}

local function as_list(value)
  return type(value) == "table" and value or {value}
end

-- The user's limit_state, from lists to a list.
local function listed_limit_state(problem)
  local limit_state = stray.callback(problem.limit_state, "limit_state", math.huge, true)
  local point = points.strict(problem.names)
  return function(outputs, x)
    for k, name in ipairs(problem.names) do x[name] = x[k] end
    local values = table.pack(limit_state(#outputs == 1 and outputs[1] or outputs, setmetatable(x, point)))
    if values.n > 1 then arguments.fail("limit_state returned several values: put them in braces") end
    return as_list(arguments.check(values[1], "number|table", "what limit_state returns"))
  end
end

local function reduction_of(problem, to_values, outputs, takes)
  local limit_state = problem.limit_state and listed_limit_state(problem)
  if not limit_state and not to_values then return nil end
  return {
    outputs = outputs,
    identity = tostring(problem.event)
      .. require("brink.problem.fingerprint").of{model = problem.limit_state},
    apply = function(list, x)
      list = limit_state and limit_state(list, x) or list
      if #list ~= takes then
        arguments.fail("limit_state returned %d values, and the event is about %d", #list, takes)
      end
      return to_values and to_values(list) or list
    end,
  }
end

-- Makes the core's problem, for a model of `outputs` and an event that `takes` so many values.
local function bind(problem, outputs, takes)
  if outputs < 1 or math.max(outputs, takes) > MAX_OUTPUTS then
    arguments.fail("a model has 1 to %d outputs, and this one has %d", MAX_OUTPUTS, math.max(outputs, takes))
  end
  local event, to_values
  event, to_values, problem._ends = flat_event.of(events.read(problem.event), takes)
  problem.event, problem._outputs = event, outputs
  problem._noise = read_noise(problem, takes)
  problem._reduction = reduction_of(problem, to_values, outputs, takes)
  problem._handle = core.problem{
    name = problem.name, inputs = problem._inputs, correlation = problem.correlation,
    rank_correlation = problem.rank_correlation, copula = problem.copula,
    lower = event.lower, upper = event.upper, any = event.any, groups = event.groups, noise = problem._noise,
    model = read_model(problem, outputs), reduction = problem._reduction,
    finite_differences = problem.gradient == "finite_differences",
  }
end

---Fixes the number of outputs of a problem that did not know it, by those of one run.
---@param problem brink.Problem
---@param x number[]
---@param outputs number[]
function module.settle(problem, x, outputs)
  local takes = events.read(problem.event).takes or not problem.limit_state and #outputs
    or #listed_limit_state(problem)(outputs, table.move(x, 1, #x, 1, {}))
  flat_event.check_outputs(events.read(problem.event), takes)
  labels.attach(problem, problem._declared or #outputs)
  problem._unsettled = nil
  bind(problem, problem._declared or #outputs, takes)
end

---The values that the event is about, at a run.
---@param problem brink.Problem
---@param x number[]
---@param output number|number[]
---@return number[]
function module.values(problem, x, output)
  if not problem._reduction then return as_list(output) end
  return problem._reduction.apply(as_list(output), table.move(x, 1, #x, 1, {}))
end

local function new(given, independent)
  local problem = arguments.options(given, field_types, "brink.problem")
  for field, depth in pairs(list_depths) do
    stray.list(problem[field], ("brink.problem: '%s'"):format(field), depth)
  end
  problem.inputs, problem._independent = problem.inputs or {}, independent
  problem.coarse = coarse.read(problem.coarse, problem.model)
  local fields = fields_of.expand(problem, independent)
  local all, names = read_inputs(problem)
  fields_of.attach(names, fields)
  if not problem.event then
    arguments.fail("brink.problem: 'event' is missing: say what counts as failure, such as "
      .. "event = brink.at_most(0)")
  end
  dependence.check(problem, names)
  problem.name, problem.names, problem._inputs = problem.name or "problem", names, all
  if fields and type(problem.model) == "table" and problem.model._with_fields then
    problem.model = problem.model._with_fields(fields)
  end
  local native = type(problem.model) == "table" and problem.model._text
  local outputs = problem.outputs or native and select(2, core.model_shape(native))
  local filled = (hosted.of(problem.model) or {}).outputs
  if filled and not outputs then outputs = filled end
  local takes = events.read(problem.event).takes
  problem._declared = outputs
  if not problem.limit_state then
    if problem.outputs and takes and outputs ~= takes then
      arguments.fail("brink.problem: 'outputs' is %d, and the event is about %d", outputs, takes)
    end
    outputs, takes = takes or outputs, takes or outputs
  end
  if filled and outputs ~= filled then
    arguments.fail("brink.problem: the callback's `outputs` is %d, and the problem needs %d", filled, outputs)
  end
  if takes then flat_event.check_outputs(events.read(problem.event), takes) end
  problem._unsettled = not (outputs and takes) or nil
  problem._probed = problem._unsettled
  bind(problem, outputs or 1, takes or 1)
  labels.attach(problem, outputs)
  problem._command = type(problem.model) == "table" and problem.model._handle ~= nil
  return setmetatable(problem, Problem)
end

---@param given table see brink.Problem
---@return brink.Problem
function module.problem(given) return new(given) end

---As `problem`, but its fields are independent whatever their `with` says.
---@param given table
---@return brink.Problem
function module.independent(given) return new(given, true) end

---A copy with some fields changed. The reference is dropped, unless it is given again.
---@param changes table
---@return brink.Problem
function Problem:with(changes)
  local fields = {}
  for field in pairs(field_types) do
    if field ~= "reference" then fields[field] = self[field] end
  end
  return module.problem(arguments.merge(fields, arguments.check(changes, "table", "the changes")))
end

---Runs Q once. The gradient comes too if a Lua or native model has one of its own.
---@param x table by position, or by name with or without the constants
---@return number|number[] value
---@return number[]|number[][]|nil gradient
function Problem:evaluate(x)
  module.check(self, "evaluate (call it with a colon)")
  x = points.of(self, x)
  if self._unsettled and self.model then
    local outputs = require("brink.problem.first_run").evaluate(self, x)
    return #outputs == 1 and outputs[1] or outputs
  elseif self._command or not self.model then
    for k, value in pairs(points.constants(self)) do
      if x[k] ~= value then
        arguments.fail("evaluate: '%s' is a constant, %.17g, and a command cannot run it at %.17g: "
          .. "change the problem's input", self.names[k], value, x[k])
      end
    end
    local study <close> = require("brink.method.study").open(self, {}, {on_error = "stop"})
    study:evaluate(self._handle:to_working{x}, true)
    return study:data().value[1]
  end
  local value, gradient = self._handle:call(x, self._handle:has_gradient())
  if #value > 1 then return value, gradient end
  return value[1], gradient and gradient[1]
end

---The value of an input that has the probability p below it, or with `upper` above it. For a
---conditional input it is that of the marginal.
---@param input string|integer
---@param p number
---@param upper boolean?
---@return number
function Problem:quantile(input, p, upper)
  module.check(self, "quantile (call it with a colon)")
  if arguments.check(p, "real", "quantile: p") < 0 or p > 1 then
    arguments.fail("quantile: p must lie in [0, 1]")
  end
  for k, name in ipairs(self.names) do
    if input == k or input == name then return self._handle:quantile(k, p, upper) end
  end
  arguments.unknown("input", input, self.names)
end

function Problem:__tostring()
  local noun = self.inputs[1] and "input" or "design variable"
  return ("%s: %d %s%s, event %s"):format(self.name, #self.names, noun, #self.names == 1 and "" or "s",
    labels.event(self))
end

return module
