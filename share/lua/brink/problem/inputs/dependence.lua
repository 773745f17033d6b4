-- A problem's `correlation`, `rank_correlation` and `copula`.
local arguments = require "brink.base.arguments"
local stray = require "brink.base.stray"

local dependence = {}

local MATRICES = {"correlation", "rank_correlation"}

local function check_group(group, names, where)
  if type(group) ~= "table" or #group < 3 then
    arguments.fail('%s must name a family and at least two inputs: '
      .. 'copula = {{"clayton", "H", "T", tau = 0.5}}', where)
  end
  local known = {}
  for _, name in ipairs(names) do known[name] = true end
  for key, value in pairs(group) do
    if math.type(key) then
      arguments.check(value, "string", where .. ": each name")
      if key > 1 and not known[value] then arguments.unknown("input", value, names) end
    elseif key ~= "tau" and key ~= "df" then
      arguments.unknown("parameter of a copula", key, {"tau", "df"})
    end
  end
  stray.keys(group, where, function(key) return not math.type(key) or key >= 1 and key <= #group end)
  arguments.check(group.tau, "real", where .. ": Kendall's 'tau'")
  arguments.check(group.df, "real|nil", where .. ": 'df'")
end

---Checks their shape. The core checks the numbers.
---@param problem table
---@param names string[]
function dependence.check(problem, names)
  if problem.correlation and problem.rank_correlation then
    arguments.fail("brink.problem: give 'correlation' or 'rank_correlation', and not both")
  end
  local matrix = problem.correlation or problem.rank_correlation
  if matrix and #matrix ~= #problem.inputs then
    arguments.fail("brink.problem: the correlation matrix has %d rows for %d inputs", #matrix,
      #problem.inputs)
  end
  for i, group in ipairs(problem.copula or {}) do
    check_group(group, names, ("brink.problem: copula[%d]"):format(i))
  end
end

---The problem's dependence for a list of inputs in which each entry is that at `places[k]` of the
---problem's, or with false is independent.
---@param problem table
---@param places (integer|false)[]?
---@return table
function dependence.of(problem, places)
  local made = {copula = problem.copula}
  for _, field in ipairs(MATRICES) do
    local matrix = problem[field]
    made[field] = matrix and places and {} or matrix
    for i, row in ipairs(matrix and places or {}) do
      made[field][i] = {}
      for j, column in ipairs(places) do
        made[field][i][j] = row and column and (matrix[row] or {})[column] or i == j and 1 or 0
      end
    end
  end
  return made
end

---@param problem table
---@return string? a sentence, or nil for independent inputs
function dependence.text(problem)
  local texts = {}
  for _, group in ipairs(problem.copula or {}) do
    texts[#texts + 1] = ("A %s copula with Kendall's tau %g joins %s."):format(group[1], group.tau,
      table.concat(group, ", ", 2))
  end
  for _, input in ipairs(problem.inputs) do
    texts[#texts + 1] = input.given and ("%s is conditional on %s."):format(input.name, input.given)
  end
  texts[#texts + 1] = (problem.correlation or problem.rank_correlation)
    and "The inputs are correlated, under a normal copula."
  return texts[1] and table.concat(texts, " ")
end

return dependence
