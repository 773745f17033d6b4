-- Events: conditions on the outputs of Q.
local arguments = require "brink.arguments"

local events = {}

---Output k meets its condition when lower[k] <= value <= upper[k].
---@class brink.Event
---@field lower number[]
---@field upper number[]
---@field any boolean whether one output is enough
local Event = {__name = "brink.Event"}

function Event:__tostring()
  local conditions = {}
  for k, lower in ipairs(self.lower) do
    local name, upper = #self.lower == 1 and "Q" or "Q" .. k, self.upper[k]
    conditions[k] = lower == -math.huge and ("%s <= %g"):format(name, upper)
      or upper == math.huge and ("%s >= %g"):format(name, lower)
      or ("%g <= %s <= %g"):format(lower, name, upper)
  end
  return table.concat(conditions, self.any and " or " or " and ")
end

---@param lower number[]
---@param upper number[]
---@param any boolean?
---@return brink.Event
function events.new(lower, upper, any)
  return setmetatable({lower = lower, upper = upper, any = any or false}, Event)
end

---The event Q <= threshold.
---@param threshold number
---@return brink.Event
function events.at_most(threshold)
  arguments.check(threshold, "real", "brink.at_most: the threshold")
  return events.new({-math.huge}, {threshold})
end

---The event Q >= threshold.
---@param threshold number
---@return brink.Event
function events.at_least(threshold)
  arguments.check(threshold, "real", "brink.at_least: the threshold")
  return events.new({threshold}, {math.huge})
end

---The event lower <= Q <= upper.
---@param lower number
---@param upper number
---@return brink.Event
function events.between(lower, upper)
  arguments.check(lower, "real", "brink.between: the lower bound")
  arguments.check(upper, "real", "brink.between: the upper bound")
  if lower >= upper then
    arguments.fail("brink.between: the lower bound %g must be below the upper, %g", lower, upper)
  end
  return events.new({lower}, {upper})
end

local function combine(conditions, any)
  local lower, upper = {}, {}
  for k = 1, math.max(1, type(conditions) == "table" and #conditions or 0) do
    local condition = type(conditions) == "table" and conditions[k]
    if getmetatable(condition) ~= Event or #condition.lower > 1 then
      arguments.fail("an event is brink.at_most(t), brink.at_least(t) or brink.between(a, b), "
        .. "or a list of these with one for each output")
    end
    lower[k], upper[k] = condition.lower[1], condition.upper[1]
  end
  return events.new(lower, upper, any)
end

---Every output meets its condition: a parallel system. A plain list means the same.
---@param conditions brink.Event[]
---@return brink.Event
function events.all_of(conditions)
  return combine(conditions, false)
end

---Some output meets its condition: a series system.
---@param conditions brink.Event[]
---@return brink.Event
function events.any_of(conditions)
  return combine(conditions, true)
end

---@param given brink.Event|brink.Event[]
---@return brink.Event
function events.read(given)
  return getmetatable(given) == Event and given or events.all_of(given)
end

---How far inside the event the outputs lie: at least 0 in the event, else negative.
---@param event brink.Event
---@param value number|number[]
---@return number
function events.margin(event, value)
  local margin
  for k, output in ipairs(type(value) == "table" and value or {value}) do
    local inside = math.min(output - event.lower[k], event.upper[k] - output)
    margin = margin and (event.any and math.max or math.min)(margin, inside) or inside
  end
  return margin
end

---Outputs that stand for a bare label: they lie 1 inside or outside each condition.
---@param event brink.Event
---@param label integer
---@return number[]
function events.stand_in(event, label)
  local value = {}
  for k, lower in ipairs(event.lower) do
    local upper = event.upper[k]
    local edge, inward = lower, 1
    if lower == -math.huge then edge, inward = upper, -1 end
    local step = math.min(math.max(1, 1e-6 * math.abs(edge)), (upper - lower) / 2)
    value[k] = edge + label * inward * step
  end
  return value
end

return events
