-- A field's `with`. Two fields of one expansion whose k-th terms have the correlation c, for each k, have
-- normal scores with c times the kernel as their cross-correlation. So it is a part of the problem's matrix.
local arguments = require "brink.base.arguments"
local core = require "brink.core"

local module = {}

local SAME_LOADING = 1e-6

-- The matrices that are there for `with` alone. A copy of the problem makes its own.
local implied = setmetatable({}, {__mode = "k"})

---@param with table?
---@param name string the field's own
---@param where string
---@return table<string, number>
function module.read(with, name, where)
  for other, value in pairs(with or {}) do
    if type(other) ~= "string" or other == name then
      arguments.fail("%s: 'with' takes other fields by name, as in with = {phi = 0.8}", where)
    end
    if math.abs(arguments.check(value, "real", ("%s: with.%s"):format(where, other))) >= 1 then
      arguments.fail("%s: its correlation with '%s' must lie strictly between -1 and 1", where, other)
    end
  end
  return arguments.merge(with or {})
end

---Drops a matrix that the user did not give.
---@param problem table
function module.forget(problem)
  if implied[problem.correlation] then problem.correlation = nil end
end

local function share_expansion(a, b)
  if #a.terms ~= #b.terms or #a._loadings ~= #b._loadings then return false end
  for i, row in ipairs(a._loadings) do
    for k, loading in ipairs(row) do
      if math.abs(loading - b._loadings[i][k]) > SAME_LOADING then return false end
    end
  end
  return true
end

local function identity_matrix(size)
  local matrix = {}
  for i = 1, size do
    matrix[i] = {}
    for j = 1, size do matrix[i][j] = i == j and 1 or 0 end
  end
  return matrix
end

-- The correlated pairs, each as two fields and a number.
local function read_pairs(fields, with_of)
  local names, list = arguments.keys(fields), {}
  local matrix, place = identity_matrix(#names), {}
  for i, name in ipairs(names) do place[name] = i end
  for i, name in ipairs(names) do
    local with = with_of(fields[name])
    for _, other in ipairs(arguments.keys(with)) do
      local j, value = place[other], with[other]
      if not j then
        arguments.fail("field '%s' is correlated with '%s', which is no field among the inputs", name, other)
      elseif (with_of(fields[other])[name] or value) ~= value then
        arguments.fail("the fields '%s' and '%s' give two correlations with each other", name, other)
      elseif not share_expansion(fields[name], fields[other]) then
        arguments.fail("the fields '%s' and '%s' are correlated, so they need the same points, length, "
          .. "kernel, and terms or variance", name, other)
      end
      list[#list + 1], matrix[i][j], matrix[j][i] = {fields[name], fields[other], value}, value, value
    end
  end
  if list[1] and core.eigen(matrix)[1] <= 0 then
    arguments.fail("the correlations in the fields' 'with' cannot all hold: they are not positive definite")
  end
  return list
end

---Writes the fields' correlations into the matrix of a problem whose inputs hold their terms.
---@param problem table
---@param fields table<string, brink.Field>
---@param with_of fun(field: brink.Field): table<string, number>
function module.apply(problem, fields, with_of)
  local joined, size = read_pairs(fields, with_of), #problem.inputs
  local key = problem.rank_correlation and "rank_correlation" or "correlation"
  local given, place = problem[key], {}
  if not joined[1] or given and #given ~= size then return end -- the problem refuses a wrong size
  local matrix = given and {} or identity_matrix(size)
  for i, row in ipairs(given or {}) do matrix[i] = arguments.merge(row) end
  for i, input in ipairs(problem.inputs) do place[input] = i end
  for _, pair in ipairs(joined) do
    local a, b, value = table.unpack(pair)
    if key == "rank_correlation" then value = 6 / math.pi * math.asin(value / 2) end
    for k, term in ipairs(a.terms) do
      local i, j = place[term], place[b.terms[k]]
      if not (i and j) or matrix[i][j] ~= 0 and matrix[i][j] ~= value then
        arguments.fail("the fields '%s' and '%s' are correlated by 'with', so all their terms must be "
          .. "inputs, and '%s' must leave those uncorrelated", a.name, b.name, key)
      end
      matrix[i][j], matrix[j][i] = value, value
    end
  end
  problem[key], implied[matrix] = matrix, not given or nil
end

return module
