-- Methods: presets, and tables of parts.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local parts = require "brink.method.parts"

local methods = {}

---With no criterion the sampler spends the whole budget. With no classifier the estimator runs on
---Q itself.
---@class brink.Method
---@field [1] string? a preset to start from, whose parts the others replace
---@field name string?
---@field sampler brink.Part?
---@field classifier brink.Part?
---@field criterion brink.Part?
---@field estimator brink.Part?
---@field start integer? the sampler's points before the criterion takes over
---@field population integer? the size of the preset's fixed Monte Carlo population, if it has one
---@field resolution number? for sobol_svm: the spacing, as a share of the box, at which it stops

methods.kinds = {"sampler", "classifier", "criterion", "estimator"}

-- Coarse models explore the space, so the fine one starts with this share of a preset's runs. A linear
-- trend needs about the least.
local START_SHARE, LEAST_START = 0.5, 8

-- A plugin's preset, or with no name the default parts.
local function recipe(name, problem, options, population)
  local method = core.recipe(name, problem._handle, options.budget, options.verify,
    options.tolerance, population)
  for _, kind in ipairs(methods.kinds) do method[kind] = parts.written(method[kind]) end
  return method
end

---The presets of brink.estimate. Plugins define them, so that C callers have the same.
---@return table<string, fun(problem: brink.Problem, options: table, population: integer?): brink.Method>
function methods.presets()
  local presets = {}
  for name in pairs(core.presets()) do
    presets[name] = function(...) return recipe(name, ...) end
  end
  return presets
end

local field_types = {name = "string", start = "count", population = "count", resolution = "real"}
for _, kind in ipairs(methods.kinds) do field_types[kind] = "string|table" end

local function look_up(name, presets, problem, options, population)
  local preset = presets[name]
  if preset then return preset(problem, options, population) end
  for _, kind in ipairs(methods.kinds) do
    if core.find(kind, name) then
      arguments.fail('\'%s\' is a part and no preset: write method = {%s = "%s"}', name, kind, name)
    end
  end
  arguments.unknown("method", name, presets)
end

-- A criterion in place of the preset's population_u. That one keeps the preset's population, and
-- any other draws candidates of its own.
local function on_population(criterion, preset, options)
  local text = type(preset.criterion) == "table" and preset.criterion._text
  local size = text and text:match("^population_u%(population = (%d+)")
  if not size then return criterion end
  local name = parts.name(parts.text("criterion", criterion))
  if name == "population_u" then
    return arguments.merge({population = tonumber(size)},
      type(criterion) == "string" and {criterion} or criterion)
  end
  if not options.quiet then
    arguments.warn(("the criterion '%s' does not choose among the preset's fixed population, and has its "
      .. "own stopping rule, so this is not AK-MCS as published. To compare learning functions on equal "
      .. 'terms, give each to the same preset: {"auto", criterion = "%s"}'):format(name, name))
  end
  return criterion
end

---Turns a preset's name or a table into a table of parts, with the defaults filled in.
---@param method string|brink.Method
---@param problem brink.Problem
---@param options table the run options, which a preset may look at
---@param presets table? other than brink.estimate's
---@return brink.Method
function methods.resolve(method, problem, options, presets)
  local given = type(method) == "string" and {method} or arguments.merge(method)
  local name = arguments.check(given[1], "string|nil", "method: the preset")
  given[1] = nil
  local own = arguments.options(given, field_types, "method")
  if own.population and (presets or not name or own.population == 0) then
    arguments.fail("method: 'population' is a positive option of a preset such as echard")
  end
  local preset = name and look_up(name, presets or methods.presets(), problem, options, own.population)
    or {}
  own.criterion = own.criterion and on_population(own.criterion, preset, options)
  local resolved = arguments.merge(preset, {name = next(given) == nil and name or nil}, own)
  if own.resolution then
    local text = name == "sobol_svm" and not own.criterion and resolved.criterion._text
      or arguments.fail("method: 'resolution' is an option of the preset sobol_svm")
    resolved.criterion =
      parts.written((text:gsub("candidates = %d+", ("resolution = %.17g"):format(own.resolution))))
  end
  if problem.coarse and preset.start and not own.start and resolved.criterion and resolved.classifier
    and parts.name(parts.text("classifier", resolved.classifier)) == "gp" then
    resolved.start = math.min(preset.start, math.max(LEAST_START, math.ceil(START_SHARE * preset.start)))
  end
  resolved.population, resolved.resolution = nil, nil -- the parts hold them now
  if resolved.classifier then
    local defaults = recipe(nil, problem, {})
    resolved.sampler = resolved.sampler or defaults.sampler
    resolved.estimator = resolved.estimator or defaults.estimator
  elseif resolved.sampler or resolved.criterion or not resolved.estimator then
    arguments.fail("method: it needs a classifier, or else an estimator and no other part")
  end
  return resolved
end

---The checked text of each part.
---@param method brink.Method
---@return table<string, string>
function methods.texts(method)
  local texts = {}
  for _, kind in ipairs(methods.kinds) do
    texts[kind] = method[kind] and parts.text(kind, method[kind])
  end
  return texts
end

---The method's name, or else those of its parts.
---@param method brink.Method
---@return string
function methods.label(method)
  if method.name then return method.name end
  local texts, names = methods.texts(method), {}
  for _, kind in ipairs(methods.kinds) do
    names[#names + 1] = texts[kind] and parts.name(texts[kind])
  end
  return table.concat(names, " + ")
end

return methods
