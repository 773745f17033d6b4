-- Events: conditions on the outputs of Q.
local arguments = require "brink.base.arguments"
local stray = require "brink.base.stray"

local events = {}

---Output k meets its condition when lower[k] <= value <= upper[k]. An event that is nested, or has
---`outside`, `anywhere` or `k_of` in it, gets these two lists from brink.problem.flat_event.
---@class brink.Event
---@field lower number[]
---@field upper number[]
---@field any boolean whether one condition is enough
---@field needed integer? of `k_of`: how many conditions are enough
---@field takes integer? the number of outputs that it is about; nil for any number
---@field groups integer[][]? once flat: each {last value, members, needed}, as brink_event has them
---@field sources (integer|false)[]? once flat, the output that each value is; false for a margin
local Event = {__name = "brink.Event"}

---The words that follow a condition on all the outputs.
---@param event brink.Event
---@return string
function events.extent(event)
  if event.needed then return (" for at least %d outputs"):format(event.needed) end
  return event.everywhere and " anywhere" or ""
end

-- The text of a condition about the outputs from `first` on; `first` is nil for a single one.
local function describe(event, first, subject)
  if event.everywhere then return describe(event.everywhere, nil, subject) .. events.extent(event) end
  local function words(k)
    local label = subject(first and first + k - 1)
    return label.name, label.unit and " " .. label.unit or ""
  end
  if event.outside then
    local name, unit = words(1)
    return ("%s outside %g to %g%s"):format(name, event.outside[1], event.outside[2], unit)
  end
  local texts = {}
  for k, condition in ipairs(event.conditions or {}) do
    local bracketed = condition.takes > 1 and not condition.needed
    texts[k] = (bracketed and "(%s)" or "%s"):format(describe(condition, first, subject))
    first = first and first + condition.takes
  end
  for k, lower in ipairs(event.lower or {}) do
    local upper, name, unit = event.upper[k], words(k)
    texts[k] = lower == -math.huge and ("%s <= %g%s"):format(name, upper, unit)
      or upper == math.huge and ("%s >= %g%s"):format(name, lower, unit)
      or ("%g%s <= %s <= %g%s"):format(lower, unit, name, upper, unit)
  end
  if event.needed then return ("at least %d of (%s)"):format(event.needed, table.concat(texts, ", ")) end
  return table.concat(texts, event.any and " or " or " and ")
end

---@param event brink.Event
---@param subject fun(k: integer?): brink.Label the k-th of several outputs, or with nil the only one
---@return string
function events.text(event, subject)
  local given = event.given or event
  return describe(given, given.takes and given.takes > 1 and 1 or nil, subject)
end

-- Journals know a limit state by this text, so it takes no names or units.
function Event:__tostring()
  return events.text(self, function(k) return {name = "Q" .. (k or "")} end)
end

---@param lower number[]
---@param upper number[]
---@param any boolean?
---@return brink.Event
function events.new(lower, upper, any)
  return setmetatable({lower = lower, upper = upper, any = any or false, takes = #lower}, Event)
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

---The event Q <= lower or Q >= upper.
---@param lower number
---@param upper number
---@return brink.Event
function events.outside(lower, upper)
  arguments.check(lower, "real", "brink.outside: the lower bound")
  arguments.check(upper, "real", "brink.outside: the upper bound")
  if lower >= upper then
    arguments.fail("brink.outside: the lower bound %g must be below the upper, %g", lower, upper)
  end
  return setmetatable({outside = {lower, upper}, any = true, takes = 1}, Event)
end

---The condition holds for at least one of the outputs, however many: a field or a history.
---@param condition brink.Event
---@return brink.Event
function events.anywhere(condition)
  if getmetatable(condition) ~= Event or condition.takes ~= 1 then
    arguments.fail("brink.anywhere takes one condition on one output, such as brink.at_least(t)")
  end
  return setmetatable({everywhere = condition, any = true}, Event)
end

local function combine(conditions, any, needed)
  local lower, upper, list, takes, plain = {}, {}, {}, 0, not needed
  for k = 1, math.max(1, type(conditions) == "table" and #conditions or 0) do
    local condition = type(conditions) == "table" and conditions[k]
    if getmetatable(condition) ~= Event then
      arguments.fail("an event is brink.at_most(t), brink.at_least(t) or brink.between(a, b), "
        .. "or a list of these with one for each output")
    end
    condition = condition.given or condition
    if not condition.takes then
      arguments.fail("%s takes all the outputs, so it cannot be a part of another event",
        condition.needed and "brink.k_of of a single condition" or "brink.anywhere")
    end
    list[k], takes = condition, takes + condition.takes
    plain = plain and condition.lower and condition.takes == 1
    if plain then lower[k], upper[k] = condition.lower[1], condition.upper[1] end
  end
  stray.list(conditions, "the event's conditions")
  return plain and events.new(lower, upper, any)
    or setmetatable({conditions = list, any = any, needed = needed, takes = takes}, Event)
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

---At least k of the conditions hold, or one condition holds for at least k of the outputs, however many.
---@param k integer
---@param conditions brink.Event[]|brink.Event
---@return brink.Event
function events.k_of(k, conditions)
  k = math.tointeger(arguments.check(k, "count", "brink.k_of: k"))
  arguments.check(conditions, "table", "brink.k_of: the conditions")
  if k < 1 then arguments.fail("brink.k_of: k must be at least 1") end
  if getmetatable(conditions) == Event then
    conditions = events.read(conditions)
    if conditions.takes ~= 1 then
      arguments.fail("brink.k_of takes a list of conditions, or one condition on one output")
    end
    return setmetatable({everywhere = conditions, any = k == 1, needed = k > 1 and k or nil}, Event)
  end
  if k > #conditions then arguments.fail("brink.k_of: k is %d, and the list has only %d", k, #conditions) end
  return combine(conditions, k == 1, k > 1 and k < #conditions and k or nil)
end

---@param given brink.Event|brink.Event[]
---@return brink.Event
function events.read(given)
  return getmetatable(given) == Event and (given.given or given) or events.all_of(given)
end

---The k-th greatest of a list, which is sorted on the way. It is NaN if any of them is.
---@param list number[]
---@param k integer
---@return number
function events.kth_greatest(list, k)
  for _, value in ipairs(list) do
    if value ~= value then return value end
  end
  table.sort(list)
  return list[#list + 1 - k]
end

---A flat event's margin, from those of its conditions.
---@param event brink.Event
---@param margins number[]
---@return number
function events.join(event, margins)
  local stack, groups, next_group = {}, event.groups or {}, 1
  for k, margin in ipairs(margins) do
    stack[#stack + 1] = margin
    while groups[next_group] and groups[next_group][1] == k do
      local members = {}
      for i = 1, groups[next_group][2] do members[i] = table.remove(stack) end
      stack[#stack + 1] = events.kth_greatest(members, groups[next_group][3])
      next_group = next_group + 1
    end
  end
  local joined, pick = stack[1], event.any and math.max or math.min
  for k = 2, #stack do joined = pick(joined, stack[k]) end
  return joined
end

---How far inside a flat event the values lie: at least 0 in the event, else negative.
---@param event brink.Event
---@param value number|number[]
---@return number
function events.margin(event, value)
  local margins = {}
  for k, output in ipairs(type(value) == "table" and value or {value}) do
    margins[k] = math.min(output - event.lower[k], event.upper[k] - output)
  end
  return events.join(event, margins)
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
