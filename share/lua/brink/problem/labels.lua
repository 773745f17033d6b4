-- The names and units under which a problem's numbers are shown. Nothing here reaches the core.
local arguments = require "brink.base.arguments"
local events = require "brink.problem.events"
local json = require "brink.base.json"

local labels = {}

local EXAMPLE = '{"deflection", unit = "mm"}'

---@class brink.Label
---@field name string?
---@field unit string?

---Checks a `unit` as a user gave it. An empty one is none.
---@param unit any
---@param where string
---@return string?
function labels.read_unit(unit, where)
  return arguments.check(unit, "string|nil", where .. ": 'unit'") ~= "" and unit or nil
end

local function read_one(given, where)
  if type(arguments.check(given, "string|table", where)) == "string" then given = {given} end
  for key in pairs(given) do
    if key ~= 1 and key ~= "name" and key ~= "unit" or key == "name" and given[1] ~= nil then
      arguments.fail("%s takes one name and a unit, as in %s, and not the key '%s'", where, EXAMPLE, key)
    end
  end
  local name = given[1]
  if name == nil then name = given.name end
  arguments.check(name, "string|nil", where .. ": the name")
  if name == "" or next(given) == nil then
    arguments.fail("%s is empty: write it as %s", where, EXAMPLE)
  end
  return {name = name, unit = labels.read_unit(given.unit, where)}
end

local function read_list(given)
  local list = {}
  for key in pairs(given) do
    if math.type(key) ~= "integer" or key < 1 or key > #given then
      arguments.fail("brink.problem: 'quantity' is a list, and cannot have the key '%s': give each output "
        .. "its own %s", key, EXAMPLE)
    end
  end
  for k = 1, #given do list[k] = read_one(given[k], ("brink.problem: quantity[%d]"):format(k)) end
  return list
end

-- One quantity stands for all the outputs of a field or a history, which are then numbered.
local function spread(one, count)
  local list = {}
  for k = 1, count do
    list[k] = {name = one.name and count > 1 and ("%s_%d"):format(one.name, k) or one.name, unit = one.unit}
  end
  return list
end

local function distinct_names(list, problem)
  local taken, names = {}, {}
  for _, name in ipairs(problem.names) do taken[name] = "an input" end
  for _, label in ipairs(list) do
    if taken[label.name] then
      arguments.fail("brink.problem: 'quantity' gives an output the name '%s', which %s has", label.name,
        taken[label.name])
    end
    if label.name then taken[label.name], names[#names + 1] = "another output", label.name end
  end
  return #names == #list and names or nil
end

---Checks a problem's `quantity`, and keeps what it says. Call it again once the count is known.
---@param problem brink.Problem
---@param count integer? of the model's outputs
function labels.attach(problem, count)
  local given = problem.quantity
  if given == nil then return end
  local is_list = type(given) == "table" and (given[2] ~= nil or type(given[1]) == "table")
  local list = is_list and read_list(given) or {read_one(given, "brink.problem: 'quantity'")}
  local may_share = problem.limit_state or events.read(problem.event).everywhere
  local shared = may_share and not is_list and list[1] or nil
  if shared then list = spread(shared, count or 1) end
  if count and #list ~= count then
    arguments.fail("brink.problem: 'quantity' names %d output%s, and the model has %d%s", #list,
      #list == 1 and "" or "s", count, is_list and "" or ": give a list, with one for each")
  end
  local names = distinct_names(list, problem)
  problem._output_labels, problem._shared_label = list, shared
  problem._output_names = (count or is_list) and names or nil
end

---@param problem brink.Problem
---@param k integer a place in a point
---@return brink.Label
function labels.input(problem, k)
  local design = problem.design or {}
  return {name = problem.names[k], unit = (design[k] or problem.inputs[k - #design]).unit}
end

---One for each number in a point, design variables first.
---@param problem brink.Problem
---@return brink.Label[]
function labels.inputs(problem)
  local list = {}
  for k = 1, #problem.names do list[k] = labels.input(problem, k) end
  return list
end

---One for each of the model's own outputs, with no name where the user gave none.
---@param problem brink.Problem
---@return brink.Label[]
function labels.outputs(problem)
  local list, given = {}, problem._output_labels or {}
  for k = 1, math.max(problem._outputs, #given) do list[k] = arguments.merge(given[k] or {}) end
  return list
end

---An output of the model as it is shown, which is as Q or Q2 if it has no name.
---@param problem brink.Problem
---@param k integer
---@return brink.Label
function labels.output(problem, k)
  local given = (problem._output_labels or {})[k] or {}
  return {name = given.name or problem._outputs > 1 and "Q" .. k or "Q", unit = given.unit}
end

local function common_unit(list)
  for _, label in ipairs(list) do
    if label.unit ~= list[1].unit then return nil end
  end
  return list[1] and list[1].unit
end

---What a condition of the event is about: an output, or a value of the limit state.
---@param problem brink.Problem
---@param k integer? which of several; nil for the only one, or for all under `anywhere`
---@return brink.Label
function labels.subject(problem, k)
  if problem.limit_state then return {name = k and "limit state " .. k or "limit state"} end
  if k then return labels.output(problem, k) end
  local list = problem._output_labels or {}
  local only = problem._shared_label or not list[2] and list[1] or {}
  return {name = only.name or "Q", unit = common_unit(list)}
end

---For each value that the core sees: its subject, or the margin of a group of very many conditions.
---@param problem brink.Problem
---@return brink.Label[]
function labels.values(problem)
  local list, several = {}, (events.read(problem.event).takes or #problem._ends) > 1
  for k = 1, #problem.event.lower do
    local source = not problem.event.sources and k or problem.event.sources[k]
    list[k] = source and labels.subject(problem, several and source or nil) or {name = "margin " .. k}
  end
  return list
end

---The event in the user's words, such as "deflection >= 19 mm".
---@param problem brink.Problem
---@return string
function labels.event(problem)
  return events.text(problem.event, function(k) return labels.subject(problem, k) end)
end

---The heading of an axis or a column, such as "E [GPa]".
---@param label brink.Label|brink.Input
---@return string
function labels.heading(label)
  return label.unit and ("%s [%s]"):format(label.name, label.unit) or label.name
end

---The header of an export, a line for each column. An empty line leaves a column its plain name.
---@param problem brink.Problem
---@return string
function labels.columns(problem)
  local lines, outputs = {}, labels.outputs(problem)
  for k, label in ipairs(labels.inputs(problem)) do lines[k] = label.unit and labels.heading(label) or "" end
  for k, label in ipairs(outputs) do
    label.name = label.name or label.unit and (outputs[2] and "value" .. k or "value")
    lines[#lines + 1] = labels.heading(label) or ""
  end
  for k, line in ipairs(lines) do lines[k] = line:gsub("\n", " ") end
  return table.concat(lines, "\n")
end

---A number or a range with its unit, such as "210 GPa".
---@param label brink.Label|brink.Input
---@param format string
---@return string
function labels.amount(label, format, ...)
  return format:format(...) .. (label.unit and " " .. label.unit or "")
end

---Such as "E = 210 GPa".
---@param label brink.Label|brink.Input
---@param format string
---@return string
function labels.equation(label, format, ...)
  return label.name .. " = " .. labels.amount(label, format, ...)
end

---The fields of a result's JSON that say what its numbers are.
---@param problem brink.Problem
---@param run brink.Problem? the one that was run, if only that knows how many outputs there are
---@return {units: table<string, string>?, outputs: brink.Label[]?}
function labels.for_json(problem, run)
  local units, outputs = {}, problem.quantity and labels.outputs(run or problem)
  for _, label in ipairs(labels.inputs(problem)) do units[label.name] = label.unit end
  for _, input in ipairs(problem.inputs) do
    if input._field then units[input._field.name] = input._field.unit end
  end
  for k, label in ipairs(outputs or {}) do outputs[k] = json.object(label) end
  return {units = next(units) and json.object(units), outputs = outputs}
end

return labels
