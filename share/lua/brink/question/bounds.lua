-- What quantiles and exceedance curves share: an event with one bound, which moves.
local arguments = require "brink.base.arguments"
local events = require "brink.problem.events"
local learning = require "brink.question.learning"

local bounds = {}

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
    arguments.fail("%s needs an event with one bound, such as brink.at_least(t), not %s", where, event)
  elseif problem.design and problem.design[1] then
    arguments.fail("%s: this problem has design variables", where)
  end
  return learning.open(problem, options, where, question), sign, bound
end

---What the bound is on, at each run: Q, or under `anywhere` the greatest or least output.
---@param study brink.Learning
---@param sign integer
---@return number[]
function bounds.values(study, sign)
  local list = study.study:data(true).value
  for i, value in ipairs(list) do
    local most = -math.huge
    for _, output in ipairs(type(value) == "table" and value or {value}) do
      most = math.max(most, sign * output)
    end
    list[i] = sign * most
  end
  return list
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
  local everywhere = (problem.event.given or problem.event).everywhere
  local fitted = problem:with{event = everywhere and events.anywhere(event) or event,
    outputs = problem._outputs}
  if fitted._unsettled then
    local data = study.study:data()
    local output = data.value[1]
    require("brink.problem.problem").settle(fitted, data.x[1], type(output) == "table" and output or {output})
  end
  query:set_bound(bound)
  query:fit()
  local result = study:finish(problem, checked, excess, advice, fitted)
  result.surrogate._extreme = #fitted.event.lower > 1 and sign or nil
  return result
end

return bounds
