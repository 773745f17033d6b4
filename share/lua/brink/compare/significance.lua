-- What a comparison's differences are worth: paired tests, ranks over the problems, and coverage's interval.
local arguments = require "brink.base.arguments"
local cells = require "brink.compare.cells"
local ranks = require "brink.base.ranks"
local statistics = require "brink.base.statistics"

local significance = {}

---Gives a cell `coverage_low` and `coverage_high`.
---@param cell brink.Cell
function significance.bound_coverage(cell)
  if not cell.coverage then return end
  local count = #cells.values(cell, "covered")
  cell.coverage_low, cell.coverage_high =
    statistics.binomial_interval(math.floor(cell.coverage * count + 0.5), count)
end

---Its figures are nil where no seed has a value on both sides.
---@class brink.PairedTest
---@field problem string
---@field budget integer?
---@field pairs integer the seeds at which both methods have a value
---@field first_calls number?
---@field second_calls number?
---@field difference number? the median of the first method's value less the second's
---@field statistic number? the lesser of the two sums of ranks
---@field effect number? the rank-biserial correlation: -1 if the first is always the less
---@field p number? two-sided
---@field p_holm number? corrected for the number of rows

---@return brink.PairedTest
function significance.wilcoxon(first, second, measure)
  local by_seed, differences = {}, {}
  local function value(run) return cells.values({runs = {run}}, measure)[1] end
  for _, run in ipairs(second.runs) do by_seed[run.seed] = value(run) end
  for _, run in ipairs(first.runs) do
    differences[#differences + 1] = value(run) and by_seed[run.seed] and value(run) - by_seed[run.seed]
  end
  local row = {problem = first.problem, budget = first.budget, pairs = #differences}
  if row.pairs == 0 then return row end
  return arguments.merge(row, ranks.wilcoxon(differences), {
    first_calls = first.calls, second_calls = second.calls,
    difference = statistics.quantile(differences, 0.5)})
end

---Gives `p_holm` to each row that has a `p`.
---@param rows brink.PairedTest[]
function significance.correct(rows)
  local places, values = {}, {}
  for i, row in ipairs(rows) do
    if row.p then places[#places + 1], values[#values + 1] = i, row.p end
  end
  for k, corrected in ipairs(ranks.holm(values)) do rows[places[k]].p_holm = corrected end
end

-- The methods' values on a problem, the least being the best. Nil if one that did not fail has none.
local function block(section, measure, budget)
  local values, any = {}, false
  for _, cell in ipairs(section.cells) do
    if cell.budget == budget then
      local value = cell.failed > 0 and math.huge
        or cell[measure] and (measure == "accuracy" and -1 or 1) * cell[measure]
      if not value or value ~= value then return nil end
      values[#values + 1], any = value, any or cell.failed == 0
    end
  end
  return any and values or nil
end

---@class brink.Friedman
---@field measure string
---@field budget integer?
---@field problems string[] those that were ranked
---@field methods string[]
---@field ranks number[] each method's mean rank, 1 being the best
---@field statistic number
---@field df integer
---@field p number
---@field critical_difference number Nemenyi's, at the 5% level

---@return brink.Friedman? result nil with fewer than two methods, or two problems that have the measure
function significance.friedman(comparison, measure, budget)
  local blocks, problems = {}, {}
  for _, section in ipairs(comparison._sections) do
    local values = block(section, measure, budget)
    if values then blocks[#blocks + 1], problems[#blocks + 1] = values, section.name end
  end
  if #blocks < 2 or #comparison.methods < 2 then return nil end
  return arguments.merge(ranks.friedman(blocks), {
    measure = measure, budget = budget, problems = problems, methods = arguments.merge(comparison.methods)})
end

return significance
