-- Tests on ranks, for methods that met the same seeds or the same problems.
local core = require "brink.core"
local statistics = require "brink.base.statistics"

local ranks = {}

local MOST_EXACT_PAIRS = 50 -- as in SciPy and R

local function rising_order(values)
  local order = {}
  for i = 1, #values do order[i] = i end
  table.sort(order, function(i, j) return values[i] < values[j] end)
  return order
end

---Ranks from 1 for the least. Equal values share the mean of theirs.
---@param values number[]
---@return number[] ranks
---@return integer ties the sum of t^3 - t over the groups of t equal values
function ranks.of(values)
  local order, found, ties, first = rising_order(values), {}, 0, 1
  for last = 1, #order do
    if values[order[last + 1]] ~= values[order[last]] then
      local size = last - first + 1
      for k = first, last do found[order[k]] = (first + last) / 2 end
      ties, first = ties + size * (size * size - 1), last + 1
    end
  end
  return found, ties
end

-- The chance that the ranks, each kept on the toss of a coin, sum to at most `bound`. It counts in halves.
local function signed_rank_cdf(list, bound)
  local chance, total = {[0] = 1}, 0
  for _, rank in ipairs(list) do
    for sum = 2 * bound, 0, -1 do chance[sum] = ((chance[sum] or 0) + (chance[sum - 2 * rank] or 0)) / 2 end
  end
  for sum = 0, 2 * bound do total = total + chance[sum] end
  return total
end

---Wilcoxon's signed-rank test, two-sided. Differences of zero are dropped.
---@param differences number[]
---@return {statistic: number, p: number, effect: number} test the effect is the rank-biserial correlation
function ranks.wilcoxon(differences)
  local sizes, positive = {}, {}
  for _, difference in ipairs(differences) do
    if difference ~= 0 then sizes[#sizes + 1], positive[#sizes + 1] = math.abs(difference), difference > 0 end
  end
  local n, above, list, ties = #sizes, 0, ranks.of(sizes)
  if n == 0 then return {statistic = 0, p = 1, effect = 0} end
  for i, rank in ipairs(list) do above = above + (positive[i] and rank or 0) end
  local total = n * (n + 1) / 2
  local lesser = math.min(above, total - above)
  local tail = n <= MOST_EXACT_PAIRS and signed_rank_cdf(list, lesser)
    or core.normal_below((lesser - total / 2) / math.sqrt(total * (2 * n + 1) / 12 - ties / 48))
  return {statistic = lesser, p = math.min(1, 2 * tail), effect = 2 * above / total - 1}
end

---Holm's correction of p-values for their number.
---@param values number[]
---@return number[]
function ranks.holm(values)
  local corrected, largest = {}, 0
  for k, i in ipairs(rising_order(values)) do
    largest = math.max(largest, math.min(1, (#values - k + 1) * values[i]))
    corrected[i] = largest
  end
  return corrected
end

-- The 95% quantile of the range of k standard normal values. The range is at most q with the chance
-- k * integral of phi(z) (Phi(z) - Phi(z - q))^(k - 1), on which the trapezoidal rule converges quickly.
local function range_quantile(k)
  local step = 1 / 8
  return statistics.bisect(0, 16, function(q)
    local sum = 0
    for z = -8, 8, step do
      sum = sum + math.exp(-z * z / 2) * (core.normal_below(z) - core.normal_below(z - q)) ^ (k - 1)
    end
    return k * step * sum / math.sqrt(2 * math.pi) < 0.95
  end)
end

---Friedman's test, corrected for ties, with Nemenyi's critical difference at the 5% level.
---@param blocks number[][] for each problem a value for each method, the least being the best
---@return {ranks: number[], statistic: number, df: integer, p: number, critical_difference: number}
function ranks.friedman(blocks)
  local n, k, means, ties, squares = #blocks, #blocks[1], {}, 0, 0
  for _, block in ipairs(blocks) do
    local list, tied = ranks.of(block)
    for m, rank in ipairs(list) do means[m] = (means[m] or 0) + rank end
    ties = ties + tied
  end
  for m, sum in ipairs(means) do means[m], squares = sum / n, squares + (sum - n * (k + 1) / 2) ^ 2 end
  local statistic = squares > 0 and 12 * squares / (n * k * (k + 1) - ties / (k - 1)) or 0
  return {ranks = means, statistic = statistic, df = k - 1, p = statistics.chi_squared_tail(statistic, k - 1),
          critical_difference = range_quantile(k) * math.sqrt(k * (k + 1) / (12 * n))}
end

return ranks
