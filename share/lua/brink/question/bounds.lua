-- What quantiles and exceedance curves share: an event with one bound, which moves.
local arguments = require "brink.base.arguments"
local events = require "brink.problem.events"
local extreme = require "brink.surrogate.extreme"
local labels = require "brink.problem.labels"
local learning = require "brink.question.learning"

local bounds = {}

-- A share of the range of Q: a hundred times the sd that gp gives to a plateau.
local PLATEAU_STEP = 1e-4
-- Fewer runs than this may have two values by chance.
local FEWEST_TO_TELL = 5

local function side_of(event)
  if event.everywhere then return side_of(event.everywhere) end
  if not event.lower or #event.lower ~= 1 then return nil end
  if event.upper[1] == math.huge then return 1, event.lower[1] end
  if event.lower[1] == -math.huge then return -1, event.upper[1] end
end

---@param problem brink.Problem
---@param options brink.RunOptions
---@param where string
---@param question string as learning.open takes it
---@return brink.Learning
---@return integer sign +1 if the event is Q >= bound, else -1
---@return number bound the event's own
function bounds.open(problem, options, where, question)
  local event = problem.event.given or problem.event
  local sign, bound = side_of(event)
  if not sign then
    arguments.fail("%s needs an event with one bound, such as brink.at_least(t), not %s", where,
      labels.event(problem))
  elseif problem.design and problem.design[1] then
    arguments.fail("%s: this problem has design variables", where)
  end
  return learning.open(problem, options, where, question), sign, bound
end

---The event at another bound, in words.
---@param result table as bounds.finish gives it
---@param bound string
---@return string
function bounds.text(result, bound)
  return ("%s %s %s%s"):format(labels.subject(result.problem).name, result._sign > 0 and ">=" or "<=", bound,
    events.extent(events.read(result.problem.event)))
end

---What the bound is on: its name as that of an axis, and its unit.
---@param problem brink.Problem
---@return brink.Label
function bounds.label(problem)
  local subject = labels.subject(problem)
  return {name = "bound on " .. subject.name, unit = subject.unit}
end

---What the bound is on, at each run: Q, or under `anywhere` or `k_of` the output that decides.
---@param study brink.Learning
---@param sign integer
---@return number[]
function bounds.values(study, sign)
  local list = study.study:data(true).value
  for i, value in ipairs(list) do
    list[i] = type(value) == "table" and extreme.among(study.problem.event, sign, value) or value
  end
  return list
end

---The level of a plateau of Q at a bound, as far as a surrogate can tell the two apart.
---@param values number[] as bounds.values gives them
---@param bound number
---@return number? level a value that several runs have
---@return number step a distance from it at which the surrogate is sure of the side
function bounds.plateau(values, bound)
  local seen, least, most = {}, math.huge, -math.huge
  for _, value in ipairs(values) do least, most = math.min(least, value), math.max(most, value) end
  local step = PLATEAU_STEP * (most - least)
  for _, value in ipairs(values) do
    if seen[value] and math.abs(value - bound) < step then return value, step end
    seen[value] = true
  end
  return nil, step
end

---Gives a query a bound. One that lies on a plateau, with no run outside the event, is moved off it: the
---plateau belongs to the event, and the surrogate cannot know on which side of its level it lies.
---@param study brink.Learning
---@param query userdata
---@param sign integer
---@param bound number
function bounds.set(study, query, sign, bound)
  local values = bounds.values(study, sign)
  local level, step = bounds.plateau(values, bound)
  for _, value in ipairs(values) do level = level and sign * value >= sign * level and level or nil end
  query:set_bound(level and sign * bound <= sign * level and level - sign * step or bound)
end

-- A bound can move only among values that Q takes.
local function warn_of_few_values(study, sign)
  local values, subject = bounds.values(study, sign), labels.subject(study.problem)
  if #values < FEWEST_TO_TELL then return end
  local least, most = math.huge, -math.huge
  for _, value in ipairs(values) do least, most = math.min(least, value), math.max(most, value) end
  for _, value in ipairs(values) do
    if value ~= least and value ~= most then return end
  end
  if least == most then
    return study:warn(("%s was %s at every run, so the runs cannot tell how P changes with the bound: check "
      .. "that the model reads its inputs"):format(subject.name, labels.amount(subject, "%g", least)))
  end
  study:warn(("%s took only the values %s, as for pass or fail, so P is the same at every bound between "
    .. "them, and brink.estimate gives it. Return a value that varies smoothly, if the model has one")
    :format(subject.name, labels.amount(subject, "%g and %g", least, most)))
end

---As Learning:finish, with the surrogate of the event at a bound.
---@param study brink.Learning
---@param query userdata
---@param sign integer
---@param bound number
---@return table
function bounds.finish(study, query, sign, bound, checked, excess, advice)
  local problem = study.problem
  local event = (sign > 0 and events.at_least or events.at_most)(bound)
  local given = events.read(problem.event)
  local fitted = problem:with{event = given.everywhere and events.k_of(given.needed or 1, event) or event,
    outputs = problem._outputs}
  if fitted._unsettled then
    local data = study.study:data()
    local output = data.value[1]
    require("brink.problem.problem").settle(fitted, data.x[1], type(output) == "table" and output or {output})
  end
  query:set_bound(bound)
  query:fit()
  warn_of_few_values(study, sign)
  local result = study:finish(problem, checked, excess, advice, fitted)
  result._sign, result.surrogate._extreme = sign, #fitted.event.lower > 1 and sign or nil
  return result
end

return bounds
