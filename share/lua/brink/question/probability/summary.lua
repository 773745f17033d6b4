-- An estimate in words. Nothing here may look surer than it is.
local core = require "brink.core"
local forecast = require "brink.question.probability.forecast"
local labels = require "brink.problem.labels"
local predictive = require "brink.question.predictive.words"
local summary = require "brink.base.summary"
local verdict = require "brink.question.probability.verdict"

local module = {}

local probability = summary.probability
local MOST_NAMED = 5

-- FORM and SORM give a number with no bound on its error.
local function is_approximation(result)
  return result.covers == "sampling" and not result.surrogate and result.details.design_points ~= nil
end

-- A verdict may be sure while P itself is vague.
local function meets_tolerance(result)
  return result.converged and not result.verdict
end

local function is_unresolved(result)
  return not meets_tolerance(result) and summary.is_vague(result.low, result.high)
end

local function value_text(result, equal, under, over)
  local p, low, high = result.p, result.low, result.high
  if is_approximation(result) then
    return result.converged and "is about " .. probability(p) or "is not known"
  end
  if p > 0 and p < 1 and not is_unresolved(result) then return equal .. probability(p) end
  return low == 0 and high == 1 and "is not known"
    or (p == 0 or low == 0) and under .. probability(high)
    or (p == 1 or high == 1) and over .. probability(low)
    or ("lies between %s and %s"):format(probability(low), probability(high))
end

local function beta_text(result)
  if is_approximation(result) and not result.converged or result.p == 0 or result.p == 1 then return nil end
  if not is_unresolved(result) then return ("%.3f"):format(result.beta) end
  local least, most = -core.normal_score(result.high), -core.normal_score(result.low)
  return result.low > 0 and result.high < 1 and ("between %.2f and %.2f"):format(least, most)
    or result.high < 1 and ("at least %.2f"):format(least)
    or result.low > 0 and ("at most %.2f"):format(most)
end

---@param result brink.Result
---@return string
function module.answer(result)
  if result.verdict then return verdict.answer(result) end
  return ("%sP(%s) %s"):format(result._learnt and "the predictive " or "", labels.event(result.problem),
    value_text(result._learnt or result, "= ", "<= ", ">= "))
end

---@param result brink.Result
---@return string
function module.sentence(result)
  if result.verdict then return verdict.answer(result) end
  return ("the %sprobability that %s %s"):format(result._learnt and "predictive " or "",
    labels.event(result.problem), value_text(result._learnt or result, "is ", "is at most ", "is at least "))
end

local function interval_row(result, fitted)
  local range = ("%s to %s"):format(probability(result.low), probability(result.high))
  local draws = result.details.sampled_runs
  if not is_approximation(result) then
    return "95% interval", ("%s (%s)"):format(range,
      draws and ("it rests on %.0f random runs of Q, and not on the surrogate"):format(draws)
      or result.covers == "total" and (fitted and "all error of the computation, and none of the fits"
        or "all error")
      or result.covers == "truncated" and "all error but that of the fields' terms left out"
      or result.surrogate and "sampling only: the surrogate's own error is not in it; see verify"
      or "the method's own error is not in it")
  end
  local guesses_differ = result.low < result.high and result.high < 1
  return "error", "unknown: this method gives no interval"
    .. (guesses_differ and ", and its guesses span " .. range or "")
end

local function leading_inputs(result)
  local names, shares = table.move(result.problem.names, 1, #result.problem.names, 1, {}), {}
  local share = result.importance
  table.sort(names, function(a, b) return share[a] > share[b] or share[a] == share[b] and a < b end)
  local point, shown = {}, {}
  for _, label in ipairs(labels.inputs(result.problem)) do shown[label.name] = label end
  for i = 1, math.min(#names, MOST_NAMED) do
    shares[i] = ("%s %.0f%%"):format(names[i], 100 * share[names[i]])
    point[i] = result.design_point and labels.equation(shown[names[i]], "%.4g", result.design_point[names[i]])
  end
  local more = #names > MOST_NAMED and ", ..." or ""
  return table.concat(shares, ", ") .. more, point[1] and table.concat(point, ", ") .. more
end

---How far the importances and the design point can be trusted.
---@param result brink.Result
---@return "resolved"|"rough"|"unresolved"
function module.resolution(result)
  result = result._learnt or result
  if meets_tolerance(result) then return "resolved" end
  local too_few = result.surrogate and #result.data.x <= #result.problem.names
  return (too_few or is_unresolved(result)) and "unresolved" or "rough"
end

local function add_fits(result, add)
  if not result.predictive then
    return predictive.add_omission(result.problem, add,
      not result.details.sampled_runs and "the default method gives r.predictive" or nil)
  end
  predictive.add(result.predictive, result.problem, result._learnt ~= nil, add)
  add("best fit", result._learnt and ("P = %s (%s to %s), which is r.p"):format(probability(result.p),
    probability(result.low), probability(result.high)))
end

---With the option `predictive` they are about the predictive P, but for one on the best fit.
---@param given brink.Result
---@return string[][] rows of a label and a text
function module.rows(given)
  local result, rows, add = given._learnt or given, summary.rows()
  add("because", verdict.doubt(result))
  add("P", result.verdict and value_text(result, "is about ", "is at most ", "is at least "))
  add(interval_row(result, predictive.fitted(given.problem)))
  add_fits(given, add)
  add("noise", result._noise)
  add("fields", (require("brink.problem.inputs.field").remainder(result.problem)))
  summary.add_unseen(result, add, is_unresolved(result) and not result.safe)
  add("reference", result.problem.reference and ("%.5g"):format(result.problem.reference))
  add("beta", beta_text(result))
  add("method", result.method)
  add("runs of Q", summary.runs(result))
  summary.add_coarse(result, add)
  local more_runs, remedies = forecast.of(result)
  add("more runs", more_runs)
  add("try instead", remedies)
  local resolution = result.importance and module.resolution(result)
  if resolution == "unresolved" then
    add("importance", "withheld: the study has not resolved the event")
  elseif resolution then
    local shares, point = leading_inputs(result)
    local mark = resolution == "rough" and " (rough)" or ""
    add("importance", shares .. mark)
    add("most likely", point and point .. mark)
  end
  return rows
end

return module
