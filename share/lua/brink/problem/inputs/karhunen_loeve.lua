-- The Karhunen-Loeve expansion of a correlation matrix, in a basis that is the same on every machine.
local arguments = require "brink.base.arguments"
local core = require "brink.core"

local module = {}

local MAX_TERMS = 1000
-- Losing the share s of a linear margin's variance changes P by about s beta^2 / 2: here 0.2% at P = 1e-9.
local NEGLIGIBLE = 1e-4
-- Each term is a dimension of the study. So the default stops at so many, once they hold that share.
local DEFAULT_TERMS, DEFAULT_VARIANCE = 100, 0.95
-- An eigenvalue under this share of their sum is rounding error.
local ROUNDING = 1e-12
-- Rounding moves a loading by about 1e-16 largest sqrt(value) / gap. Eigenvalues are equal if their gap is
-- under this times sqrt(largest value), so that it moves no loading by much more than this.
local EQUAL = 1e-8
-- A point fixes a vector if its entry is over this times the root mean square entry. Some entry always is.
local PIVOT = 0.3
-- Two points whose correlation is within this of 1 are one point.
local COINCIDENT = 1e-8

local function dot(a, b)
  local sum = 0
  for k = 1, #a do sum = sum + a[k] * b[k] end
  return sum
end

local function add_multiple(to, factor, vector)
  if factor == 0 then return end
  for k = 1, #vector do to[k] = to[k] + factor * vector[k] end
end

-- The eigenvectors above rounding error, largest first, in groups of equal eigenvalues.
local function eigenspaces(matrix)
  local values, vectors = core.eigen(matrix)
  local size, spaces = #values, {}
  for k = size, 1, -1 do
    if k == size or values[k + 1] - values[k] > EQUAL * math.sqrt(values[size] * values[k + 1]) then
      if values[k] < ROUNDING * size then break end
      spaces[#spaces + 1] = {values = {}, vectors = {}}
    end
    table.insert(spaces[#spaces].values, values[k])
    table.insert(spaces[#spaces].vectors, vectors[k])
  end
  return spaces
end

-- LAPACK may give any basis of an eigenspace. The canonical one is that of Gram and Schmidt on the
-- projections of the points, in their order, which for a single vector only sets the sign. Gives `count`
-- columns of loadings, and whether an entry came so near to PIVOT that rounding may have chosen.
local function canonical_columns(space, count)
  local size, axes, columns, close = #space.vectors[1], {}, {}, false
  for i = 1, size do
    local axis = {}
    for k, vector in ipairs(space.vectors) do axis[k] = vector[i] end
    for _ = 1, 2 do -- one pass loses orthogonality
      for _, earlier in ipairs(axes) do add_multiple(axis, -dot(axis, earlier), earlier) end
    end
    local norm = math.sqrt(dot(axis, axis))
    close = close or math.abs(norm * math.sqrt(size) - PIVOT) < math.sqrt(EQUAL)
    if norm > PIVOT / math.sqrt(size) then
      local column = {}
      for j = 1, size do column[j] = 0 end
      for k, vector in ipairs(space.vectors) do
        axis[k] = axis[k] / norm
        add_multiple(column, axis[k] * space.values[k] ^ 0.5, vector)
      end
      axes[#axes + 1], columns[#columns + 1] = axis, column
      if #columns == count then break end
    end
  end
  return columns, close
end

-- Gives a function that takes each kept column in turn. It returns the largest share of variance still
-- missing from a point, or from its difference to its nearest neighbour, which is the slowest to converge.
local function loss_meter(matrix)
  local nearest, of_point, of_step = {}, {}, {}
  for i, row in ipairs(matrix) do
    local highest = -1
    for j, correlation in ipairs(row) do
      if correlation > highest and correlation < 1 - COINCIDENT then nearest[i], highest = j, correlation end
    end
    of_point[i], of_step[i] = 1, 1
  end
  return function(column)
    local worst = 0
    for i, loading in ipairs(column) do
      local j = nearest[i]
      of_point[i] = of_point[i] - loading * loading
      of_step[i] = j and of_step[i] - (loading - column[j]) ^ 2 / (2 - 2 * matrix[i][j]) or 0
      worst = math.max(worst, of_point[i], of_step[i])
    end
    return worst
  end
end

-- Each point's loadings, scaled so that it has the whole marginal whatever was left out.
local function unit_rows(columns, where)
  local rows = {}
  for i = 1, #columns[1] do
    local row = {}
    for k, column in ipairs(columns) do row[k] = column[i] end
    local square = dot(row, row)
    if square < 1e-6 then arguments.fail("%s: the terms leave point %d constant: keep more", where, i) end
    for k, loading in ipairs(row) do row[k] = loading / square ^ 0.5 end
    rows[i] = row
  end
  return rows
end

---@class brink.Expansion
---@field loadings number[][] a row for each point, with an entry for each term
---@field variance number the share that the terms hold
---@field loss number the largest share that a point, or its difference to its nearest neighbour, has lost
---@field truncated boolean whether that may matter
---@field ambiguous boolean whether the eigenvalues and the rule for signs leave the basis open
---@field split integer[]? if `terms` cuts between equal eigenvalues, the counts on either side that do not

---@param matrix number[][]
---@param wanted {terms: integer?, variance: number?}
---@param where string
---@return brink.Expansion
function module.expand(matrix, wanted, where)
  local made, columns = {variance = 0, loss = 1, ambiguous = false, truncated = false}, {}
  local loss_after = loss_meter(matrix)
  local function has_enough()
    if wanted.terms then return #columns == wanted.terms end
    if wanted.variance then return made.variance >= wanted.variance end
    return made.loss <= NEGLIGIBLE or #columns >= DEFAULT_TERMS and made.variance >= DEFAULT_VARIANCE
  end
  for _, space in ipairs(eigenspaces(matrix)) do
    if has_enough() then
      made.truncated = true
      break
    end
    local whole = #space.values
    local count = math.min(whole, (wanted.terms or math.huge) - #columns)
    if #columns + count > MAX_TERMS then
      arguments.fail("%s needs over %d terms: lower 'variance', or give fewer 'terms'", where, MAX_TERMS)
    end
    if count < whole then made.split, made.truncated = {#columns, #columns + whole}, true end
    local found, close = canonical_columns(space, count)
    made.ambiguous = made.ambiguous or close or whole > 1
    for k, column in ipairs(found) do
      columns[#columns + 1] = column
      made.variance, made.loss = made.variance + space.values[k] / #matrix, loss_after(column)
    end
  end
  made.truncated = made.truncated and made.loss > NEGLIGIBLE
  made.loadings = unit_rows(columns, where)
  return made
end

return module
