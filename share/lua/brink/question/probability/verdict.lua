-- An estimate's verdict against its target, in words.
local arguments = require "brink.base.arguments"
local json = require "brink.base.json"
local labels = require "brink.problem.labels"
local learning = require "brink.question.learning"
local words = require "brink.question.predictive.words"

local verdict = {}

---@param alpha number?
---@param where string
function verdict.check(alpha, where)
  if alpha and (alpha < learning.LEAST_P or alpha > 1 - learning.LEAST_P) then
    arguments.fail("%s: 'alpha' is the largest acceptable probability, from %g to 1 - %g, not %s", where,
      learning.LEAST_P, learning.LEAST_P, json.number(alpha))
  end
end

---@param result brink.Result
---@return string
function verdict.answer(result)
  local relation = {safe = "is under", unsafe = "is over", undecided = "may lie on either side of"}
  local which = result._learnt and "the predictive "
    or words.fitted(result.problem) and "the best fit's " or ""
  return ("%s: %sP(%s) %s the target of %g"):format(result.verdict, which, labels.event(result.problem),
    relation[result.verdict], result.alpha)
end

---@param result brink.Result
---@return string? reason nil if it is decided
function verdict.doubt(result)
  if result.verdict ~= "undecided" then return nil end
  if result.covers == "sampling" then
    return ("this method's interval leaves out its own error: use the default method%s"):format(
      result.surrogate and ", or set verify" or "")
  elseif result.stop == "borderline" then
    return "P is within the tolerance of the target: lower the tolerance to go on"
  elseif result.low <= result.alpha and result.alpha < result.high then
    return "the interval holds the target"
  end
  return "the interval lies on one side of the target, but too few runs have checked it"
end

return verdict
