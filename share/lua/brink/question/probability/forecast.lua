-- How many more runs an estimate needs, if it ran out of them, and what else would help.
local learning = require "brink.question.learning"
local statistics = require "brink.base.statistics"
local study = require "brink.method.study"

local forecast = {}

-- The checks that follow a narrow interval take about so many runs.
local CHECKS = 20
-- A faster fall than this power of the runs is one lucky step, and does not go on.
local FASTEST = 2
-- A trend says nothing of more than this many times the runs that showed it.
local FARTHEST = 5
local MANY_INPUTS = 10

local function width(row)
  return row.low > 0 and math.log(row.high / row.low) or math.huge
end

-- The power of the runs at which the width has fallen since half of them were made, if the history goes
-- back so far. Medians, since single steps jump whenever the surrogate changes its form.
local function rate_of(history, old, runs)
  local function median(from, to)
    local widths = {}
    for i = 1, #history - 1 do
      local row = history[i]
      local share = (old + row.calls) / runs
      if row.low and from < share and share <= to then widths[#widths + 1] = math.min(width(row), 1e3) end
    end
    return statistics.quantile(widths, 0.5)
  end
  local before, now = median(0.4, 0.6), median(0.8, 1)
  return before and now and now > 0 and math.min(math.log(before / now) / math.log(0.9 / 0.5), FASTEST) or nil
end

local function rounded(count)
  local unit = 10 ^ math.max(1, math.floor(math.log(count, 10)) - 1)
  return ("%.0f"):format(unit * math.ceil(count / unit))
end

local function has_two_values(data)
  local seen, count = {}, 0
  for _, value in ipairs(data.value) do
    if not seen[value] then seen[value], count = true, count + 1 end
  end
  return count == 2
end

local function remedies(result)
  local list, met = {}, (result.high - result.low) / result.p
  if met < 1 then list[1] = ("a tolerance of %.2g"):format(math.ceil(100 * met) / 100) end
  if #result.problem.event.lower == 1 then
    list[#list + 1] = has_two_values(result.data) and "a margin in place of pass or fail"
      or "all the margins as outputs, if Q is the worst of several"
  end
  if #result.problem.names > MANY_INPUTS then list[#list + 1] = "fewer inputs" end
  list[#list + 1] = 'method = "subset", if thousands of runs can be afforded'
  return table.concat(list, "; ")
end

---@param result brink.Result
---@return string? more_runs nil unless a study with a surrogate ran out of runs
---@return string? remedies if more runs are a poor one
function forecast.of(result)
  local draws = result.details.sampled_runs or result.details.verify_runs
  local ran_out = result.stop == "budget" or result.stop == "verify"
  if result.converged or not result.surrogate or not ran_out then return nil end
  if result.covers == "sampling" then return "no forecast: the interval leaves out the surrogate's error" end

  local asked = result._options.tolerance
  local tolerance = asked ~= 0 and asked or learning.TOLERANCE
  -- The width over that of an interval which just meets the tolerance, with p its geometric mean.
  local excess = width(result) / (2 * math.log(tolerance / 2 + math.sqrt(1 + tolerance ^ 2 / 4)))
  if result.alpha and result.p > 0 then -- it need only clear the target
    excess = math.min(excess, width(result) / math.abs(math.log(result.alpha / result.p)))
  end
  if excess <= 1 then
    -- A tolerance of 0 asks for the whole budget, and so has no checks to finish.
    return asked ~= 0 and ("about %d, for the checks: the interval is narrow enough"):format(CHECKS) or nil
  end

  local runs = math.max(result.calls, #result.data.x)
  local rate = rate_of(result.history, runs - result.calls, runs)
  local more = draws and draws * (excess ^ 2 - 1)
    or rate and rate > 0 and runs * (excess ^ (1 / rate) - 1) + CHECKS or math.huge
  local about = more < math.huge and ("about %s, for %s"):format(rounded(more),
    result.alpha and "a verdict" or ("a tolerance of %g"):format(tolerance))
  if more <= (FARTHEST - 1) * runs then return about end
  if draws and about then return about .. ": random runs narrow it slowly", remedies(result) end
  -- Early on, an interval may stand still and then collapse, once the runs have found the event.
  if runs < study.DEFAULT_BUDGET or not (rate or draws) then
    return ("too early to tell: try a budget of %s"):format(rounded(math.max(2 * runs, study.DEFAULT_BUDGET)))
  end
  return "unlikely to help: the interval is narrowing too slowly, if at all", remedies(result)
end

return forecast
