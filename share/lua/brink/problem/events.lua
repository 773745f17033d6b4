-- Events: conditions on the outputs of Q.
local arguments = require "brink.base.arguments"
local stray = require "brink.base.stray"

local events = {}

---Output k meets its condition when lower[k] <= value <= upper[k]. An event that is nested, or has
---`outside` or `anywhere` in it, gets these two lists from events.flatten.
---@class brink.Event
---@field lower number[]
---@field upper number[]
---@field any boolean whether one output is enough
---@field takes integer? the number of outputs that it is about; nil for any number
---@field sources (integer|false)[]? after events.flatten, the output that each value is; false for a margin
local Event = {__name = "brink.Event"}

-- The text of a condition about the outputs from `first` on; `first` is nil for a single one.
local function describe(event, first, subject)
  if event.everywhere then return describe(event.everywhere, nil, subject) .. " anywhere" end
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
    texts[k] = (condition.takes > 1 and "(%s)" or "%s"):format(describe(condition, first, subject))
    first = first and first + condition.takes
  end
  for k, lower in ipairs(event.lower or {}) do
    local upper, name, unit = event.upper[k], words(k)
    texts[k] = lower == -math.huge and ("%s <= %g%s"):format(name, upper, unit)
      or upper == math.huge and ("%s >= %g%s"):format(name, lower, unit)
      or ("%g%s <= %s <= %g%s"):format(lower, unit, name, upper, unit)
  end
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

local function combine(conditions, any)
  local lower, upper, list, takes, plain = {}, {}, {}, 0, true
  for k = 1, math.max(1, type(conditions) == "table" and #conditions or 0) do
    local condition = type(conditions) == "table" and conditions[k]
    if getmetatable(condition) ~= Event then
      arguments.fail("an event is brink.at_most(t), brink.at_least(t) or brink.between(a, b), "
        .. "or a list of these with one for each output")
    end
    condition = condition.given or condition
    if not condition.takes then
      arguments.fail("brink.anywhere takes all the outputs, so it cannot be a part of another event")
    end
    list[k], takes = condition, takes + condition.takes
    plain = plain and condition.lower and condition.takes == 1
    if plain then lower[k], upper[k] = condition.lower[1], condition.upper[1] end
  end
  stray.list(conditions, "the event's conditions")
  return plain and events.new(lower, upper, any)
    or setmetatable({conditions = list, any = any, takes = takes}, Event)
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
  return getmetatable(given) == Event and (given.given or given) or events.all_of(given)
end

-- Lists an event's terms, each {lower, upper, value(outputs)}. What is joined by the other operator
-- than `any` becomes one term: its margin.
local function add_terms(terms, event, first, any)
  local function add(lower, upper, at)
    terms[#terms + 1] = {lower, upper, function(outputs) return outputs[at] end, output = at}
  end
  if event.any ~= any and (event.outside or event.takes > 1) then
    local inner, pick = add_terms({}, event, first, event.any), event.any and math.max or math.min
    terms[#terms + 1] = {0, math.huge, function(outputs)
      local margin
      for _, term in ipairs(inner) do
        local value = term[3](outputs)
        if value ~= value then return value end
        local inside = math.min(value - term[1], term[2] - value)
        margin = pick(margin or inside, inside)
      end
      return margin
    end}
  elseif event.outside then
    add(-math.huge, event.outside[1], first)
    add(event.outside[2], math.huge, first)
  elseif event.lower then
    for k, lower in ipairs(event.lower) do add(lower, event.upper[k], first + k - 1) end
  else
    for _, condition in ipairs(event.conditions) do
      add_terms(terms, condition, first, any)
      first = first + condition.takes
    end
  end
  return terms
end

---An event as the core takes it: one operator, and bounds on each of a list of values.
---@param event brink.Event
---@param outputs integer
---@return brink.Event flat
---@return (fun(outputs: number[]): number[])? values nil if they are the outputs themselves
---@return integer[] ends the last value that each of the event's conditions is about
function events.flatten(event, outputs)
  local ends = {}
  if event.lower then
    for k = 1, outputs do ends[k] = k end
    return event, nil, ends
  end
  local terms, first = {}, 1
  for k = 1, event.everywhere and outputs or event.conditions and #event.conditions or 1 do
    local condition = event.everywhere or event.conditions and event.conditions[k] or event
    ends[k], first = #add_terms(terms, condition, first, event.any), first + condition.takes
  end
  local flat = events.new({}, {}, event.any)
  flat.given, flat.sources = event, {}
  for k, term in ipairs(terms) do
    flat.lower[k], flat.upper[k], flat.sources[k] = term[1], term[2], term.output or false
  end
  if event.everywhere and event.everywhere.lower then return flat, nil, ends end
  return flat, function(list)
    local values = {}
    for k, term in ipairs(terms) do values[k] = term[3](list) end
    return values
  end, ends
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
