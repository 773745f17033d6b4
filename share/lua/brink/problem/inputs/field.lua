-- brink.field: a random field on given points, by the Karhunen-Loeve expansion of its normal scores.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local cross_correlation = require "brink.problem.inputs.cross_correlation"
local dependence = require "brink.problem.inputs.dependence"
local inputs = require "brink.problem.inputs"
local karhunen_loeve = require "brink.problem.inputs.karhunen_loeve"
local labels = require "brink.problem.labels"
local stray = require "brink.base.stray"

local module = {}

local MAX_POINTS = 2000

---@class brink.Field
---@field name string
---@field unit string? for display; its terms have none
---@field terms brink.Input[] standard normal, named NAME_1, NAME_2, ...
---@field variance number the share of the normal scores' variance that they hold
local Field = stray.class("brink.Field")
Field.__index = Field

-- Each field's `with`, `loss` and `truncated`. Journals know a model that refers to a field by all that the
-- field's own table holds, so that table cannot grow.
local facts = setmetatable({}, {__mode = "k"})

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

-- A few weighted sums of all the loadings, which rounding error does not move and another basis does.
local function checksum(loadings)
  local sums, scale = {0, 0, 0}, 1e4 / math.sqrt(#loadings)
  for s = 1, #sums do
    for i, row in ipairs(loadings) do
      for k, loading in ipairs(row) do
        sums[s] = sums[s] + loading * math.sin(s * i * i + (i + s) * k * k)
      end
    end
    sums[s] = math.floor(scale * sums[s] + 0.5)
  end
  return table.concat(sums, " ")
end

-- What a journal knows a field's values by. Where the options settle them, it is what every release has
-- written. A unit changes no value, and nor does `with`, which is a part of the terms' law.
local function identity_of(given, expansion)
  local options = arguments.merge(given, {marginal = arguments.merge(given.marginal)})
  options.unit, options.marginal.unit, options.with = nil, nil, nil
  return require("brink.problem.fingerprint").digest{options}
    .. (expansion.ambiguous and ", values " .. checksum(expansion.loadings) or "")
end

local function add_terms(field, expansion, where)
  field._loadings, field.variance = expansion.loadings, expansion.variance
  for k = 1, #expansion.loadings[1] do
    field.terms[k] = inputs.new("normal", {("%s_%d"):format(field.name, k), mean = 0, sd = 1})
    field.terms[k]._field = field
  end
  local split = expansion.split
  if not split then return end
  arguments.warn(("%s: terms = %d cuts between equal eigenvalues, so the field lacks the symmetry of its "
    .. "points: take %s%d"):format(where, #field.terms, split[1] > 0 and split[1] .. " or " or "", split[2]))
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
  variance = "real", terms = "count", unit = "string", with = "table"}

---@param fields table the name; points, marginal, length; and perhaps kernel, variance, terms, with or unit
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
  local with = cross_correlation.read(given.with, name, where)
  local expansion = karhunen_loeve.expand(correlations(scaled_points(given, where), kernel), given, where)
  local field = setmetatable({name = name, unit = unit, terms = {}, _map = marginal_map(marginal)}, Field)
  add_terms(field, expansion, where)
  field.spread = {field._map(-1), field._map(0), field._map(1), name = name}
  field._identity = identity_of(given, expansion)
  facts[field] = {with = with, loss = expansion.loss, truncated = expansion.truncated}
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
  local text = ("field %s on %d points: %d terms hold %.1f%% of the variance, and the rest %s"):format(
    labels.heading(self), #self._loadings, #self.terms, 100 * self.variance,
    facts[self].truncated and "may matter" or "is too small to matter")
  for _, other in ipairs(arguments.keys(facts[self].with)) do
    text = ("%s; correlated %g with %s"):format(text, facts[self].with[other], other)
  end
  return text
end

-- A field's row in a problem's matrix stands for no one variable, so it can say nothing.
local function check_uncorrelated(given, matrix)
  for i, row in ipairs(matrix) do
    for j = 1, #given do
      local field = getmetatable(given[i]) == Field and given[i]
        or getmetatable(given[j]) == Field and given[j]
      if field and i ~= j and (row[j] or 0) ~= 0 then
        arguments.fail("brink.problem: the correlation matrix must have zeros for the field '%s'. To "
          .. "correlate two fields, give one of them with = {NAME = 0.8}, naming the other", field.name)
      end
    end
  end
end

---Replaces each field among a problem's inputs by its terms.
---@param problem table
---@param independent boolean? whether to leave out the fields' `with`
---@return table<string, brink.Field>? fields
function module.expand(problem, independent)
  local list, places, fields, given = {}, {}, {}, problem.inputs or {}
  cross_correlation.forget(problem)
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
    check_uncorrelated(given, matrix)
    for key, value in pairs(dependence.of(problem, places)) do problem[key] = value end
  end
  problem.inputs = list
  if independent then return fields end
  cross_correlation.apply(problem, fields, function(field) return facts[field].with end)
  return fields
end

---What a result says of the terms that its problem's fields leave out.
---@param problem brink.Problem
---@return string? row for the summary; nil without fields
---@return string? warning nil if they are too small to matter
function module.remainder(problem)
  local fields, names, loss = (getmetatable(problem.names) or {}).fields, {}, 0
  if not fields then return nil end
  for _, name in ipairs(arguments.keys(fields)) do
    local known = facts[fields[name]]
    if known.truncated then names[#names + 1], loss = name, math.max(loss, known.loss) end
  end
  if not names[1] then return "the terms left out are too small to matter" end
  local row = ("the terms left out of %s may matter, and no interval counts them"):format(
    table.concat(names, ", "))
  return row, ("%s: they hold up to %.3g%% of the variance of a point or of the step to its neighbour. "
    .. "Raise 'terms' or 'variance', and see whether the answer moves"):format(row, 100 * loss)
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
