-- The question that an inversion answers, and how many scenarios it takes to answer it.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local labels = require "brink.problem.labels"

local rules = {}

local GOALS = {"quantile", "worst", "mean"}
local MOST_SCENARIOS = 16384 -- of a criterion
local LEAST_ALPHA = 1e-12

---@class brink.InversionQuestion
---@field goal "quantile"|"worst"|"mean"
---@field alpha number? nil for the mean

---@param problem brink.Problem
---@param options {goal: string?, alpha: number?}
---@return brink.InversionQuestion
function rules.question(problem, options)
  local goal, alpha = options.goal or "quantile", options.alpha
  if goal == "quantile" then
    alpha = alpha or problem.alpha or arguments.fail("brink.invert: 'alpha' is missing: give the "
      .. 'largest probability of the event that you accept, or goal = "worst" or "mean"')
    if alpha < 0 or alpha >= 1 then
      arguments.fail("brink.invert: 'alpha' must be at least 0 and below 1, not %g", alpha)
    end
    return {goal = alpha == 0 and "worst" or goal, alpha = alpha}
  end
  if goal ~= "worst" and goal ~= "mean" then arguments.unknown("goal", goal, GOALS) end
  if alpha and (goal == "mean" or alpha ~= 0) then
    arguments.fail("brink.invert: the goal '%s' takes no 'alpha'", goal)
  end
  return {goal = goal, alpha = goal == "worst" and 0 or nil}
end

local function needed(problem, question)
  return core.inversion.needed(problem._handle, question.alpha or 0.5)
end

local function resolves(problem, alpha)
  return needed(problem, {alpha = alpha}) <= MOST_SCENARIOS / 2 and (alpha == 0 or alpha >= LEAST_ALPHA)
end

-- The least that the scenarios resolve, to one digit.
local function least_alpha(problem)
  for power = math.floor(math.log(LEAST_ALPHA, 10)), -1 do
    for digit = 1, 9 do
      local alpha = tonumber(digit .. "e" .. power)
      if resolves(problem, alpha) then return alpha end
    end
  end
end

---Refuses, before Q runs, an alpha that the criterion's scenarios could not resolve.
---@param problem brink.Problem
---@param question brink.InversionQuestion
---@param criterion brink.Part?
function rules.check(problem, question, criterion)
  local least, alpha = needed(problem, question), question.alpha or 0.5
  local extreme = alpha > 0.5 and 1 or 0
  if not resolves(problem, alpha) then
    arguments.fail("brink.invert: alpha = %.15g is too near %d to resolve over these random inputs "
      .. "within the limit of %d scenarios: keep it at least %g from %d%s", alpha, extreme, MOST_SCENARIOS,
      least_alpha(problem), extreme, extreme == 0 and ', or use goal = "worst"' or "")
  end
  local given = type(criterion) == "table" and criterion.scenarios
  if math.type(given) and given >= 1 and given < least - 1e-6 then
    arguments.fail("brink.invert: alpha = %.15g is too near %d for %d scenarios: raise the "
      .. "criterion's option 'scenarios' to at least %d, or leave it out", alpha, extreme,
      math.floor(given), math.ceil(least - 1e-6))
  end
end

---A rule of core.inversion, with at least `least` scenarios, and more for an extreme alpha.
---@param problem brink.Problem
---@param question brink.InversionQuestion
---@param least integer a power of two
---@return table
function rules.rule(problem, question, least)
  local count, wanted = least, least / 32 * needed(problem, question)
  while count < wanted and count < MOST_SCENARIOS * math.max(1, least // 1024) do
    count = 2 * count
  end
  return {goal = question.goal, alpha = question.alpha or 0.5, scenarios = count}
end

---The question whose scenarios serve to compute a probability.
---@param question brink.InversionQuestion
---@return brink.InversionQuestion
function rules.for_probability(question)
  return question.goal == "quantile" and question or {goal = "quantile", alpha = 0.5}
end

---The set in words.
---@param problem brink.Problem
---@param question brink.InversionQuestion
---@return string
function rules.describe(problem, question)
  if question.goal == "quantile" then
    return ("P(%s) <= %g"):format(labels.event(problem), question.alpha)
  end
  return (question.goal == "mean" and "the mean of Q outside %s" or "no random input giving %s")
    :format(labels.event(problem))
end

return rules
