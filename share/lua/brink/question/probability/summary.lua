-- An estimate in words. Nothing here may look surer than it is.
local summary = require "brink.base.summary"

local module = {}

local probability = summary.probability
local MOST_NAMED = 5
-- A surrogate that knows P no better than this factor cannot rank the inputs.
local UNRESOLVED = 3

-- FORM and SORM give a number with no bound on its error.
local function is_approximation(result)
  return result.covers == "sampling" and not result.surrogate and result.details.design_points ~= nil
end

local function value_text(result, equal, under, over)
  local p = result.p
  return is_approximation(result) and (result.converged and "is about " .. probability(p) or "is not known")
    or p == 0 and under .. probability(result.high) or p == 1 and over .. probability(result.low)
    or equal .. probability(p)
end

---@param result brink.Result
---@return string
function module.answer(result)
  return ("P(%s) %s"):format(result.problem.event, value_text(result, "= ", "<= ", ">= "))
end

---@param result brink.Result
---@return string
function module.sentence(result)
  return ("the probability that %s %s"):format(result.problem.event,
    value_text(result, "is ", "is at most ", "is at least "))
end

local function interval_row(result)
  local range = ("%s to %s"):format(probability(result.low), probability(result.high))
  if not is_approximation(result) then
    return "95% interval", ("%s (%s)"):format(range, result.covers == "total" and "all error"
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
  local point = {}
  for i = 1, math.min(#names, MOST_NAMED) do
    shares[i] = ("%s %.0f%%"):format(names[i], 100 * share[names[i]])
    point[i] = result.design_point and ("%s = %.4g"):format(names[i], result.design_point[names[i]])
  end
  local more = #names > MOST_NAMED and ", ..." or ""
  return table.concat(shares, ", ") .. more, point[1] and table.concat(point, ", ") .. more
end

---How far the importances and the design point can be trusted.
---@param result brink.Result
---@return "resolved"|"rough"|"unresolved"
function module.resolution(result)
  if result.converged then return "resolved" end
  local low, high = result.low, result.high
  if result.p > 0.5 then low, high = 1 - high, 1 - low end
  local too_few = result.surrogate and #result.data.x <= #result.problem.names
  return (too_few or high > UNRESOLVED * low) and "unresolved" or "rough"
end

---@param result brink.Result
---@return string[][] rows of a label and a text
function module.rows(result)
  local rows, add = summary.rows()
  local known = result.p > 0 and result.p < 1 and (result.converged or not is_approximation(result))
  add(interval_row(result))
  summary.add_unseen(result, add)
  add("reference", result.problem.reference and ("%.5g"):format(result.problem.reference))
  add("beta", known and ("%.3f"):format(result.beta))
  add("method", result.method)
  add("runs of Q", summary.runs(result))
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
