-- Summaries of lists of numbers.
local statistics = {}

function statistics.mean(values)
  local shift = 0 -- about the first value, so that equal values have exactly their own mean
  for _, value in ipairs(values) do shift = shift + (value - values[1]) end
  return values[1] and values[1] + shift / #values
end

-- The sample standard deviation; nil for fewer than two values.
function statistics.sd(values)
  if #values < 2 then return nil end
  local mean, scale, sum = statistics.mean(values), 0, 0
  for _, value in ipairs(values) do scale = math.max(scale, math.abs(value - mean)) end
  if scale == 0 then return 0.0 end
  for _, value in ipairs(values) do sum = sum + ((value - mean) / scale) ^ 2 end
  return scale * math.sqrt(sum / (#values - 1))
end

-- Interpolates between the order statistics, as R and NumPy do by default.
function statistics.quantile(values, share)
  if #values == 0 then return nil end
  local sorted = table.move(values, 1, #values, 1, {})
  table.sort(sorted)
  local position = 1 + share * (#sorted - 1)
  local below = math.floor(position)
  return sorted[below] + (position - below) * ((sorted[below + 1] or sorted[below]) - sorted[below])
end

return statistics
