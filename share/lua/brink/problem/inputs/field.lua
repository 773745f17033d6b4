-- brink.field: a random field on given points, by the Karhunen-Loeve expansion of its normal scores.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local dependence = require "brink.problem.inputs.dependence"
local inputs = require "brink.problem.inputs"
local labels = require "brink.problem.labels"
local stray = require "brink.base.stray"

local module = {}

local MAX_POINTS, MAX_TERMS, DEFAULT_VARIANCE = 2000, 1000, 0.95

---@class brink.Field
---@field name string
---@field unit string? for display; its terms have none
---@field terms brink.Input[] standard normal, named NAME_1, NAME_2, ...
---@field variance number the share of the normal scores' variance that they hold
local Field = stray.class("brink.Field")
Field.__index = Field

local kernels = {
  gaussian = function(r) return math.exp(-r * r) end,
  exponential = function(r) return math.exp(-r) end,
  matern32 = function(r) return (1 + 3 ^ 0.5 * r) * math.exp(-3 ^ 0.5 * r) end,
  matern52 = function(r) return (1 + 5 ^ 0.5 * r + 5 / 3 * r * r) * math.exp(-5 ^ 0.5 * r) end,
}

-- The points in units of the correlation lengths.
local function scaled_points(given, where)
  local list = {}
  if #given.points < 2 or #given.points > MAX_POINTS then
    arguments.fail("%s needs 2 to %d points, and has %d", where, MAX_POINTS, #given.points)
  end
  stray.list(given.length, where .. ": 'length'")
  for i, point in ipairs(stray.list(given.points, where .. ": 'points'", 2)) do
    point, list[i] = type(point) == "table" and point or {point}, {}
    if #point < 1 or #point > 3 or i > 1 and #point ~= #list[1] then
      arguments.fail("%s: point %d has %d coordinates; all need the same number, 1 to 3", where, i, #point)
    end
    for k, coordinate in ipairs(point) do
      local length = type(given.length) == "table" and #given.length == #point and given.length[k]
        or given.length
      if not math.type(length) or length <= 0 then
        arguments.fail("%s: 'length' must be a positive number, or one for each coordinate", where)
      end
      list[i][k] = arguments.check(coordinate, "real", ("%s: point %d"):format(where, i)) / length
    end
  end
  return list
end

local function correlations(points, kernel)
  local matrix = {}
  for i, a in ipairs(points) do
    matrix[i] = {}
    for j = 1, i do
      local square = 0
      for k, coordinate in ipairs(points[j]) do square = square + (a[k] - coordinate) ^ 2 end
      matrix[i][j] = kernel(square ^ 0.5)
      matrix[j][i] = matrix[i][j]
    end
  end
  return matrix
end

-- A vector's sign is LAPACK's choice, and must not differ between machines.
local function sign_of(vector)
  for _, entry in ipairs(vector) do
    if math.abs(entry) > 0.3 / math.sqrt(#vector) then return entry > 0 and 1 or -1 end
  end
end

-- Fills in each point's loadings, scaled so that its variance is 1 whatever was dropped.
local function expand(field, matrix, given, where)
  local values, vectors = core.eigen(matrix)
  local size, loadings = #values, {}
  for i = 1, size do loadings[i] = {} end
  for k = 1, math.min(given.terms or size, size) do
    local value, vector = values[size + 1 - k], vectors[size + 1 - k]
    if value < 1e-12 * size or not given.terms and field.variance >= (given.variance or DEFAULT_VARIANCE) then
      break
    end
    if k > MAX_TERMS then arguments.fail("%s needs over %d terms: lower 'variance'", where, MAX_TERMS) end
    local factor = sign_of(vector) * value ^ 0.5
    for i = 1, size do loadings[i][k] = factor * vector[i] end
    field.terms[k] = inputs.new("normal", {("%s_%d"):format(field.name, k), mean = 0, sd = 1})
    field.terms[k]._field, field.variance = field, field.variance + value / size
  end
  for i, row in ipairs(loadings) do
    local square = 0
    for _, loading in ipairs(row) do square = square + loading * loading end
    if square < 1e-6 then arguments.fail("%s: the terms leave point %d constant: keep more", where, i) end
    for k, loading in ipairs(row) do row[k] = loading / square ^ 0.5 end
  end
  field._loadings = loadings
end

-- From a normal score to a value. The closed forms take dual numbers too.
local function marginal_map(marginal)
  local law = inputs.law{marginal}
  local function exact(z) return law:quantile(1, core.normal_below(-math.abs(z)), z > 0) end
  local given, median, above = marginal.parameters, exact(0), exact(1)
  if given.lower or given.upper or given.location or given.absent or given.max_of then return exact end
  if marginal.family == "normal" then return function(z) return median + (above - median) * z end end
  if marginal.family == "lognormal" then return function(z) return median * (above / median) ^ z end end
  return exact
end

local option_types = {points = "table", marginal = "table", length = "real|table", kernel = "string",
  variance = "real", terms = "count", unit = "string"}

---@param fields table the name; then points, marginal, length, and perhaps kernel, variance, terms or unit
---@return brink.Field
function module.field(fields)
  local given = arguments.merge(arguments.check(fields, "table", "brink.field: its argument"))
  local name = arguments.check(given[1], "string", "brink.field: the name")
  local where = ("field '%s'"):format(name)
  given[1] = nil
  given = arguments.options(given, option_types, where)
  for _, key in ipairs{"points", "marginal", "length"} do
    if not given[key] then arguments.fail("%s: '%s' is missing", where, key) end
  end
  if given.terms == 0 or given.variance and (given.terms or given.variance <= 0 or given.variance > 1) then
    arguments.fail("%s: give a 'variance' in (0, 1], or else a positive number of 'terms'", where)
  end
  local kernel = kernels[given.kernel or "gaussian"] or arguments.unknown("kernel", given.kernel, kernels)
  local marginal = inputs.new(arguments.check(given.marginal[1], "string", where
    .. ": the marginal's family"),
    arguments.merge(given.marginal, {name}))
  if marginal.follows then arguments.fail("%s: its mean must be a number", where) end
  local unit = labels.read_unit(given.unit, where) or marginal.unit
  if unit ~= (marginal.unit or unit) then
    arguments.fail("%s has the unit '%s', and its marginal '%s'", where, unit, marginal.unit)
  end
  local field = setmetatable({name = name, unit = unit, terms = {}, variance = 0,
    _map = marginal_map(marginal)}, Field)
  expand(field, correlations(scaled_points(given, where), kernel), given, where)
  field.spread = {field._map(-1), field._map(0), field._map(1), name = name}
  -- A unit makes it no other field to a journal.
  given.marginal = arguments.merge(given.marginal)
  given.unit, given.marginal.unit = nil, nil
  field._identity = require("brink.problem.fingerprint").digest{given}
  return field
end

---The field at its points.
---@param x table<string, number> the terms by name
---@return number[]
function Field:values(x)
  local terms, values = {}, {}
  for k, term in ipairs(self.terms) do terms[k] = x[term.name] end
  for i, row in ipairs(self._loadings) do
    local z = 0
    for k, loading in ipairs(row) do z = z + loading * terms[k] end
    values[i] = self._map(z)
  end
  return values
end

function Field:__tostring()
  return ("field %s on %d points: %d terms hold %.1f%% of the variance"):format(labels.heading(self),
    #self._loadings, #self.terms, 100 * self.variance)
end

---Replaces each field among a problem's inputs by its terms.
---@param problem table
---@return table<string, brink.Field>? fields
function module.expand(problem)
  local list, places, fields, given = {}, {}, {}, problem.inputs or {}
  for place, input in ipairs(given) do
    local is_field = getmetatable(input) == Field
    for _, term in ipairs(is_field and input.terms or {input}) do
      list[#list + 1], places[#list + 1] = term, not is_field and place
      if inputs.is_input(term) and term._field then fields[term._field.name] = term._field end
    end
  end
  if not next(fields) then return nil end
  for _, input in ipairs(list) do
    if inputs.is_input(input) and (fields[input.name] or input._field
      and fields[input._field.name] ~= input._field) then
      arguments.fail("two inputs are named '%s'", input._field and input._field.name or input.name)
    end
  end
  local matrix = problem.correlation or problem.rank_correlation
  if matrix and #matrix == #given then
    for key, value in pairs(dependence.of(problem, places)) do problem[key] = value end
  end
  problem.inputs = list
  return fields
end

---Lines for a journal's fingerprint: under another field, the same terms are another run.
---@param fields table<string, brink.Field>
---@return string
function module.identity(fields)
  local lines = {}
  for i, name in ipairs(arguments.keys(fields)) do
    lines[i] = ("\nfield %q: %s"):format(name, fields[name]._identity)
  end
  return table.concat(lines)
end

---Lets a problem's list of names carry its fields to where Q's argument is made.
---@param names string[]
---@param fields table<string, brink.Field>?
function module.attach(names, fields)
  setmetatable(names, fields and {fields = fields, identity = module.identity(fields)})
end

return module
