-- What a summary says of fitted inputs.
local laws = require "brink.problem.inputs.predictive"
local summary = require "brink.base.summary"

local words = {}

local probability = summary.probability
local MOST_NAMED = 5
-- A doubt is worth words if it amounts to this factor.
local NOTABLE = 1.2

---The names of the fitted inputs.
---@param problem brink.Problem
---@return string? nil if there is none
function words.fitted(problem)
  local names = {}
  for k, input in ipairs(laws.fitted(problem)) do names[k] = input.name end
  return names[1] and table.concat(names, ", ", 1, math.min(#names, MOST_NAMED))
    .. (#names > MOST_NAMED and ", ..." or "")
end

---@param found brink.Predictive
---@param problem brink.Problem
---@param aimed boolean? whether the runs were chosen for it
---@param add function as summary.rows gives it
function words.add(found, problem, aimed, add)
  local average = summary.is_vague(found.p_low, found.p_high) and "the runs do not fix P"
    or found.p_high > NOTABLE * found.p_low and ("P is about %.2g"):format(found.p)
    or "P = " .. probability(found.p)
  add("predictive", ("%s over all the laws that the measurements allow; 95%% range %s to %s")
    :format(average, probability(found.low), probability(found.high)))
  add("far tails", found.high > NOTABLE * found.high_if_smooth
    and ("some of those laws reach beyond the runs; if Q holds no surprise there, the range ends at %s%s")
    :format(probability(found.high_if_smooth), aimed and "" or ". predictive = true runs Q there"))
  local fitted = laws.fitted(problem)
  for _, input in ipairs(fitted) do
    add("measure next", input.name == found.measure and ("%s, which has %d measurements%s"):format(input.name,
      input.fit.count + #input.fit.above + #input.fit.below,
      fitted[2] and (" and %.0f%% of the fits' uncertainty"):format(100 * found.shares[input.name]) or ""))
  end
end

---Adds a row for an answer that has no predictive P.
---@param problem brink.Problem
---@param add function
---@param advice string?
function words.add_omission(problem, add, advice)
  local names = words.fitted(problem)
  add("fitted inputs", names and ("the answer takes the best fit of %s as exact, and leaves out its "
    .. "uncertainty%s"):format(names, advice and ": " .. advice or ""))
end

return words
