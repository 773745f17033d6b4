-- Conditional inputs. The functions that give their parameters become a table of cubic pieces, since
-- inputs are mapped on any thread and saved files hold no code. core/inputs/inputs.h has the layout.
local arguments = require "brink.base.arguments"
local core = require "brink.core"

local conditional = {}

-- The table starts from the parent's quantiles at PER_UNIT scores to a unit, out to REACH. It serves
-- another law of the parent that has no more than UNCOVERED beyond either end.
local REACH, PER_UNIT, UNCOVERED = 8.5, 4, 1e-14
-- The error allowed, as a share of a parameter's size or variation.
local TOLERANCE = 1e-7
-- A piece this narrow, against its place or the parent's spread, holds a step and is not halved.
local NARROWEST, NARROWEST_AT_ZERO = 1e-13, 1e-30
local MOST_PIECES = 20000
local DISCRETE = {discrete = true, binomial = true, poisson = true}

---@class brink.ParameterTable
---@field keys string[] the parameters that vary
---@field rows number[][] the pieces
---@field discrete boolean? it holds only the values of a discrete parent

---@param parameters table
---@return string[] the keys of those that are functions
function conditional.varying(parameters)
  local keys = {}
  for _, key in ipairs(arguments.keys(parameters)) do
    if type(parameters[key]) == "function" then keys[#keys + 1] = key end
  end
  return keys
end

local function parameters_at(input, keys, x)
  local values = {}
  for k, key in ipairs(keys) do
    local ran, value = pcall(input.parameters[key], x)
    if not ran or not math.type(value) or value - value ~= 0 then
      arguments.fail("input '%s': at %s = %g, a value that %s can take, the function for '%s' %s", input.name,
        input.given, x, input.given, key,
        ran and "gives " .. arguments.show(value) .. ", not a finite number" or "fails: " .. tostring(value))
    end
    values[k] = value + 0.0
  end
  return values
end

local function row_of(start, nodes)
  local row = {start}
  for k = 1, #nodes[1] do
    for node = 1, 4 do row[#row + 1] = (nodes[node] or nodes[1])[k] end
  end
  return row
end

-- The values of a discrete parent, or else points across its range. They rise.
local function grid_of(parent, quantile)
  local found = {[0] = parent.parameters.absent and parent.parameters.absent > 0 or nil}
  local least, most = quantile(0), quantile(0, true)
  local tail = core.normal_below(-REACH)
  if parent.family == "discrete" then
    for i, x in ipairs(parent.parameters.values) do
      if parent.parameters.probabilities[i] > 0 and x >= least and x <= most then found[x] = true end
    end
  elseif DISCRETE[parent.family] then
    for x = quantile(tail), quantile(tail, true) do found[x] = true end
  else
    -- A continuous parent never reaches its ends, where a parameter may well vanish.
    if least < most then
      least, most = least * (1 + (least > 0 and 1e-14 or -1e-14)), most * (1 - (most > 0 and 1e-14 or -1e-14))
    end
    for step = -REACH * PER_UNIT, REACH * PER_UNIT do
      local x = quantile(core.normal_below(-math.abs(step) / PER_UNIT), step > 0)
      found[math.max(least, math.min(x, most))] = true
    end
  end
  local grid = {}
  for x in pairs(found) do grid[#grid + 1] = x + 0.0 end
  table.sort(grid)
  return grid
end

-- Gives the function that says what error a parameter may have near a value: a share of its size, or of
-- its variation if that is less. Near a zero a thousandth of the variation counts as the size.
local function allowance(at, quantile)
  local low, middle, high = at(quantile(0.02)), at(quantile(0.5)), at(quantile(0.02, true))
  return function(k, value)
    local usual = math.abs(low[k] - middle[k]) + math.abs(high[k] - middle[k])
    local variation = math.max(usual, math.abs(value - middle[k]))
    return TOLERANCE * math.max(1e-3 * usual, math.min(math.abs(value), variation)) + 1e-14 * math.abs(value)
  end
end

-- Of seven evenly spaced samples the odd ones fix the cubics. Gives a parameter that misses the others.
local function misfit(samples, allowed, rounding)
  for k = 1, #samples[1] do
    local a, b, c, d = samples[1][k], samples[3][k], samples[5][k], samples[7][k]
    local miss = math.max(math.abs((5 * a + 15 * b - 5 * c + d) / 16 - samples[2][k]),
      math.abs((9 * (b + c) - a - d) / 16 - samples[4][k]),
      math.abs((a - 5 * b + 15 * c + 5 * d) / 16 - samples[6][k]))
    if miss > allowed(k, math.max(math.abs(a), math.abs(d))) + rounding * math.abs(d - a) then return k end
  end
end

local function tabulate(input, parent, quantile)
  local keys, rows, grid = conditional.varying(input.parameters), {}, grid_of(parent, quantile)
  local function at(x) return parameters_at(input, keys, x) end
  local allowed, spread = allowance(at, quantile), quantile(1e-3, true) - quantile(1e-3)
  local function cover(from, to)
    local width, size = to - from, math.max(math.abs(from), math.abs(to))
    if DISCRETE[parent.family] or width <= NARROWEST * size + NARROWEST_AT_ZERO * spread + 1e-300 then
      rows[#rows + 1] = row_of(from, {at(from)})
      return
    end
    local samples = {}
    for i = 1, 7 do samples[i] = at(i == 7 and to or from + width * (i - 1) / 6) end
    local missed = misfit(samples, allowed, 1e-15 * size / width)
    if not missed then
      rows[#rows + 1] = row_of(from, {samples[1], samples[3], samples[5], samples[7]})
    elseif #rows > MOST_PIECES then
      arguments.fail("input '%s': %d cubic pieces cannot follow the function for '%s', near %s = %g: it must "
        .. "be free of noise, and smooth between a few hundred steps at most", input.name, MOST_PIECES,
        keys[missed], input.given, from)
    else
      cover(from, from + width / 2)
      cover(from + width / 2, to)
    end
  end
  for i, from in ipairs(grid) do cover(from, grid[i + 1] or from) end
  return {keys = keys, rows = rows, discrete = DISCRETE[parent.family]}
end

local function serves(made, parent, quantile)
  local rows = made.rows
  if DISCRETE[parent.family] then
    local starts = {}
    for _, row in ipairs(rows) do starts[row[1]] = true end
    for _, x in ipairs(grid_of(parent, quantile)) do
      if not starts[x] then return false end
    end
    return true
  end
  local low, high = quantile(UNCOVERED), quantile(UNCOVERED, true)
  return not made.discrete and rows[1][1] <= low + NARROWEST * math.abs(low)
    and rows[#rows][1] >= high - NARROWEST * math.abs(high)
end

-- The parent, after those that it depends on in turn.
local function ancestors(input, earlier)
  local parent = earlier[input.given]
  if not parent or parent.family == "range" or parent.follows then
    arguments.fail("input '%s' is given '%s', which %s", input.name, input.given,
      parent and "depends on the design: let the model compute that dependence"
      or "must be an input that comes before it")
  end
  local line = parent.given and ancestors(parent, earlier) or {}
  line[#line + 1] = parent
  return line
end

---The list, in which each conditional input is a copy with a table that covers its parent's range.
---@param list brink.Input[]
---@param law_of fun(list: brink.Input[]): userdata for inputs that have their tables
---@param design brink.Input[]? the design variables, which are refused as parents
---@return brink.Input[]
function conditional.with_tables(list, law_of, design)
  local made, earlier = {}, {}
  for _, variable in ipairs(design or {}) do earlier[variable.name] = variable end
  for k, input in ipairs(list) do
    if input.given then
      local line = ancestors(input, earlier)
      local law = law_of(line)
      local function quantile(p, upper) return law:quantile(#line, p, upper) end
      if not (input._table and serves(input._table, line[#line], quantile)) then
        input = setmetatable(arguments.merge(input, {_table = tabulate(input, line[#line], quantile)}),
          getmetatable(input))
      end
    end
    made[k], earlier[input.name] = input, input
  end
  return made
end

---Stands for the function of a loaded input, which has only its table.
function conditional.lost_function()
  error("a saved surrogate holds only its table, which does not cover this distribution", 0)
end

return conditional
