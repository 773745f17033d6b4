-- Summaries of lists of numbers, and tests between two lists.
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
  if position == below then return sorted[below] + 0.0 end -- the next may be infinite
  return sorted[below] + (position - below) * (sorted[below + 1] - sorted[below])
end

function statistics.rms(values)
  local count = #values
  if count == 0 then return nil end
  local mean, sd = statistics.mean(values), statistics.sd(values) or 0
  local scale = math.max(math.abs(mean), sd)
  if scale == 0 then return 0.0 end
  return scale * math.sqrt((mean / scale) ^ 2 + (sd / scale) ^ 2 * (count - 1) / count)
end

-- Stirling's series, after stepping up to where it is good to 1e-14.
local function log_gamma(x)
  if x < 16 then return log_gamma(x + 1) - math.log(x) end
  local w = 1 / (x * x)
  return (x - 0.5) * math.log(x) - x + math.log(2 * math.pi) / 2
    + (1 / 12 - w * (1 / 360 - w * (1 / 1260 - w / 1680))) / x
end

-- The regularised incomplete beta function at x = u / (u + v), by its hypergeometric series. Both
-- parts of the ratio are given so that neither tail is lost in 1 - x.
local function beta_cdf(u, v, a, b)
  local x, y = 1 / (1 + v / u), 1 / (1 + u / v)
  if x > (a + 1) / (a + b + 2) + 1e-12 then return 1 - beta_cdf(v, u, b, a) end
  local sum, term, n = 1, 1, 0
  while term > 1e-17 * sum do
    term = term * x * (a + b + n) / (a + 1 + n)
    sum, n = sum + term, n + 1
  end
  return sum / a * math.exp(a * math.log(x) + b * math.log(y)
    + log_gamma(a + b) - log_gamma(a) - log_gamma(b))
end

-- The chance that a chi-squared value exceeds x: the incomplete gamma function, by its series near the
-- centre and by Legendre's continued fraction in the tail.
function statistics.chi_squared_tail(x, df)
  if x <= 0 then return 1 end
  local a, y = df / 2, x / 2
  local front = math.exp(a * math.log(y) - y - log_gamma(a))
  if y > a + 4 then
    local rest = 0
    for n = 60 + df, 1, -1 do rest = n * (a - n) / (y + 2 * n + 1 - a + rest) end
    return front / (y + 1 - a + rest)
  end
  local sum, term, n = 1, 1, 1
  while term > 1e-17 * sum do
    term = term * y / (a + n)
    sum, n = sum + term, n + 1
  end
  return 1 - front * sum / a
end

-- The point between `low` and `high` at which `is_below` turns false.
function statistics.bisect(low, high, is_below)
  for _ = 1, 40 do
    local middle = (low + high) / 2
    if is_below(middle) then low = middle else high = middle end
  end
  return low
end

-- Clopper and Pearson's 95% interval for a share.
function statistics.binomial_interval(hits, count)
  local function lower(k)
    return k == 0 and 0 or statistics.bisect(0, 1, function(share)
      return beta_cdf(share, 1 - share, k, count - k + 1) < 0.025
    end)
  end
  return lower(hits), 1 - lower(count - hits)
end

-- Half the width of the 95% interval of the mean, by Student's t; nil for fewer than two values.
function statistics.margin_of_mean(values)
  if #values < 2 then return nil end
  local df = #values - 1
  local quantile = statistics.bisect(1.9, 13, function(t) return beta_cdf(df, t * t, df / 2, 0.5) > 0.05 end)
  return quantile * statistics.sd(values) / math.sqrt(#values)
end

-- Welch's test of equal means, two-sided. Each list needs two values. If neither list varies, only
-- the difference is given.
function statistics.welch(a, b)
  local test = {difference = statistics.mean(a) - statistics.mean(b)}
  local error_a, error_b = statistics.sd(a) / math.sqrt(#a), statistics.sd(b) / math.sqrt(#b)
  local scale = math.max(error_a, error_b)
  if scale == 0 then return test end
  local u, v = (error_a / scale) ^ 2, (error_b / scale) ^ 2
  test.t = test.difference / scale / math.sqrt(u + v)
  test.df = (u + v) ^ 2 / (u * u / (#a - 1) + v * v / (#b - 1))
  test.p = beta_cdf(test.df, test.t ^ 2, test.df / 2, 0.5)
  return test
end

-- The F test of equal variances: `p` is two-sided, and `p_greater` is against the alternative that
-- the first list varies more. Empty if neither list varies.
function statistics.variance_test(a, b)
  local ratio = (statistics.sd(a) / statistics.sd(b)) ^ 2
  if ratio ~= ratio then return {} end
  local m, n = #a - 1, #b - 1
  local greater, less = beta_cdf(n, m * ratio, n / 2, m / 2), beta_cdf(m * ratio, n, m / 2, n / 2)
  return {ratio = ratio, p = math.min(1, 2 * math.min(greater, less)), p_greater = greater}
end

return statistics
