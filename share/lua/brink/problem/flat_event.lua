-- An event as the core takes it: bounds on each of a list of values, and the groups that join them.
local arguments = require "brink.base.arguments"
local events = require "brink.problem.events"

local flat_event = {}

-- BRINK_MOST_GROUPED. With groups each output has a process of its own, which past this many values is too
-- slow. Each outermost group is then fitted as one margin.
local MOST_VALUES = 128

---@class brink.EventNode
---@field output integer? of a leaf, which also has `lower` and `upper`
---@field needed integer? of a group, whose members are its list

-- The tree of an event about the outputs from `first` on.
local function tree_of(event, first, outputs)
  local node = {}
  if event.outside then
    node[1] = {lower = -math.huge, upper = event.outside[1], output = first}
    node[2] = {lower = event.outside[2], upper = math.huge, output = first}
  end
  for k, lower in ipairs(event.lower or {}) do
    node[k] = {lower = lower, upper = event.upper[k], output = first + k - 1}
  end
  for k = 1, event.everywhere and outputs or #(event.conditions or {}) do
    local condition = event.everywhere or event.conditions[k]
    node[k], first = tree_of(condition, first), first + condition.takes
  end
  node.needed = math.min(event.needed or event.any and 1 or #node, #node)
  return not node[2] and not outputs and node[1] or node
end

-- Lists the leaves and groups that the event's own operator joins.
local function add_terms(terms, node, any)
  if node.output or node.needed ~= (any and 1 or #node) then
    terms[#terms + 1] = node
  else
    for _, member in ipairs(node) do add_terms(terms, member, any) end
  end
  return terms
end

local function count_leaves(node)
  local count = node.output and 1 or 0
  for _, member in ipairs(node) do count = count + count_leaves(member) end
  return count
end

local function margin_of(node, outputs)
  local value = outputs[node.output]
  if value then return math.min(value - node.lower, node.upper - value) end
  local margins = {}
  for k, member in ipairs(node) do margins[k] = margin_of(member, outputs) end
  return events.kth_greatest(margins, node.needed)
end

-- A group as one leaf. Where all the outputs share a bound it keeps that, so that a quantile can move it.
local function as_one_value(group, event)
  local first = group[1]
  if not (event.everywhere and event.needed and first.output and first.upper - first.lower == math.huge) then
    return {lower = 0, upper = math.huge, value = function(outputs) return margin_of(group, outputs) end}
  end
  local rank = first.upper == math.huge and group.needed or #group + 1 - group.needed
  return {lower = first.lower, upper = first.upper,
    value = function(outputs) return events.kth_greatest(table.move(outputs, 1, #outputs, 1, {}), rank) end}
end

-- `last` gets, for each node, the number of its last leaf.
local function add_leaves(leaves, groups, last, node)
  for _, member in ipairs(node) do add_leaves(leaves, groups, last, member) end
  if node[1] then groups[#groups + 1] = {#leaves, #node, node.needed} else leaves[#leaves + 1] = node end
  last[node] = #leaves
end

-- A condition whose members have become terms ends where its last member does.
local function end_of(node, last)
  return last[node] or end_of(node[#node], last)
end

---@param event brink.Event
---@param outputs integer
function flat_event.check_outputs(event, outputs)
  if event.everywhere and (event.needed or 1) > outputs then
    arguments.fail("brink.k_of: k is %d, and the event is about only %d output%s", event.needed, outputs,
      outputs == 1 and "" or "s")
  end
end

---@param event brink.Event
---@param outputs integer
---@return brink.Event flat
---@return (fun(outputs: number[]): number[])? values nil if they are the outputs themselves
---@return integer[] ends the last value that each of the event's conditions is about
function flat_event.of(event, outputs)
  local ends = {}
  if event.lower then
    for k = 1, outputs do ends[k] = k end
    return event, nil, ends
  end
  local tree, flat = tree_of(event, 1, outputs), events.new({}, {}, event.any)
  local leaves, groups, last, too_many = {}, {}, {}, count_leaves(tree) > MOST_VALUES
  flat.given, flat.sources, flat.terms = event, {}, {}
  for index, term in ipairs(add_terms({}, tree, event.any)) do
    add_leaves(leaves, groups, last, term[1] and too_many and as_one_value(term, event) or term)
    last[term] = #leaves
    for k = #flat.terms + 1, #leaves do flat.terms[k] = index end
  end
  for k, condition in ipairs((event.outside or last[tree] and #leaves == 1) and {tree} or tree) do
    ends[k] = end_of(condition, last)
  end
  local as_they_are = true
  for k, leaf in ipairs(leaves) do
    flat.lower[k], flat.upper[k], flat.sources[k] = leaf.lower, leaf.upper, leaf.output or false
    as_they_are = as_they_are and leaf.output == k
  end
  flat.groups = groups[1] and groups
  return flat, not as_they_are and function(list)
    local values = {}
    for k, leaf in ipairs(leaves) do values[k] = leaf.value and leaf.value(list) or list[leaf.output] end
    return values
  end or nil, ends
end

---The event whose flat form has these bounds and groups, with an output for each value.
---@param lower number[]
---@param upper number[]
---@param any boolean
---@param groups integer[][]?
---@return brink.Event
function flat_event.restore(lower, upper, any, groups)
  if not groups then return events.new(lower, upper, any) end
  local stack, next_group = {}, 1
  for k = 1, #lower do
    stack[#stack + 1] = events.new({lower[k]}, {upper[k]})
    while groups[next_group] and groups[next_group][1] == k do
      local members = {}
      for i = groups[next_group][2], 1, -1 do members[i] = table.remove(stack) end
      stack[#stack + 1], next_group = events.k_of(groups[next_group][3], members), next_group + 1
    end
  end
  return not stack[2] and stack[1] or (any and events.any_of or events.all_of)(stack)
end

---For each value of a flat event, the sd of its noise as the user gave it. A list has an entry for each
---output, or else for each term of the event's own operator, as releases up to 0.4.0 took it.
---@param event brink.Event
---@param noise number|boolean|table|nil
---@param outputs integer
---@return table
function flat_event.noise(event, noise, outputs)
  local list, terms = {}, event.terms and event.terms[#event.terms] or outputs
  if type(noise) == "table" and #noise ~= outputs and #noise ~= terms then
    arguments.fail("brink.problem: 'noise' has %d entries for %d outputs", #noise, outputs)
  end
  for k = 1, #event.lower do
    if type(noise) ~= "table" then
      list[k] = noise
    elseif #noise ~= outputs then
      list[k] = noise[event.terms[k]]
    else
      list[k] = event.sources and not event.sources[k] or noise[event.sources and event.sources[k] or k]
    end
  end
  return list
end

return flat_event
