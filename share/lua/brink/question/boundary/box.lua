-- A box of designs, as a study sees it: each range is a uniform input, so that a probability is a share of
-- the box. The names and the model stay, and with them the runs of a journal.
local arguments = require "brink.base.arguments"
local inputs = require "brink.problem.inputs"
local labels = require "brink.problem.labels"
local margin = require "brink.surrogate.margin"
local points = require "brink.problem.points"

local box = {}

local made = setmetatable({}, {__mode = "k"})

---@param problem brink.Problem with design variables, and no inputs but constants
---@return brink.Problem
function box.uniform(problem)
  if made[problem] then return made[problem] end
  local list = {}
  for j, variable in ipairs(problem.design) do
    list[j] = inputs.new("uniform",
      arguments.merge(variable.parameters, {variable.name, unit = variable.unit}))
  end
  table.move(problem.inputs, 1, #problem.inputs, #list + 1, list)
  made[problem] = problem:with{design = {}, inputs = list}
  made[problem]._builtin = problem._builtin
  return made[problem]
end

---Reads a design into a whole point, with the constants.
---@param problem brink.Problem
---@param design table|number by position or by name
---@param what string
---@return number[]
function box.read(problem, design, what)
  local count, constants = #problem.design, points.constants(problem)
  local is_whole = type(design) == "table" and #design ~= count
  local x = points.read(design, is_whole and problem.names or table.move(problem.names, 1, count, 1, {}),
    what, constants)
  for k, value in pairs(constants) do
    if (x[k] or value) ~= value then
      arguments.fail("%s has %s = %g, which is the constant %g", what, problem.names[k], x[k], value)
    end
    x[k] = value
  end
  for j, variable in ipairs(problem.design) do
    local min, max = variable.parameters.min, variable.parameters.max
    if math.max(min - x[j], x[j] - max) > 1e-9 * (max - min) then
      arguments.fail("%s has %s, outside its range of %g to %g", what, labels.equation(variable, "%g", x[j]),
        min, max)
    end
    x[j] = math.max(min, math.min(x[j], max))
  end
  return x
end

---The design variables of a point, by name and by position.
---@param problem brink.Problem
---@param x number[]
---@return table<string|integer, number>
function box.named(problem, x)
  local count = #problem.design
  return points.named(table.move(x, 1, count, 1, {}), table.move(problem.names, 1, count, 1, {}))
end

---The distance of 1 along each number of a point.
---@param problem brink.Problem
---@param units "range"|"physical"|table|nil
---@return number[]
function box.scales(problem, units)
  if type(units) == "string" and units ~= "range" and units ~= "physical" then
    arguments.unknown("units", units, {"range", "physical"})
  end
  if units and units ~= "range" then return margin.scales(problem, units) end
  local list = {}
  for k = 1, #problem.names do
    local range = problem.design[k] and problem.design[k].parameters
    list[k] = range and range.max - range.min or 1
  end
  return list
end

return box
