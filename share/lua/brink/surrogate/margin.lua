-- The estimated boundary, as seen from a design.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local points = require "brink.problem.points"

local module = {}

-- The sd, or where an input has none, that of a normal input with the same quartiles.
local function spread(handle, k)
  local _, sd = handle:moments(k)
  if sd - sd ~= 0 then sd = (handle:quantile(k, 0.25, true) - handle:quantile(k, 0.25)) / 1.349 end
  return sd > 0 and sd or 1
end

---The distance of 1 along each input.
---@param problem brink.Problem
---@param units "sd"|"physical"|table|nil
---@return number[]
function module.scales(problem, units)
  if type(units) == "string" and units ~= "sd" and units ~= "physical" then
    arguments.unknown("units", units, {"sd", "physical"})
  end
  local of_constants = points.constants(problem)
  for k in pairs(of_constants) do of_constants[k] = 1 end
  local given = type(units) == "table" and points.read(units, problem.names, "margin: 'units'", of_constants)
  local list = {}
  for k, name in ipairs(problem.names) do
    list[k] = given and given[k] or units == "physical" and 1 or spread(problem._handle, k)
    if list[k] <= 0 then arguments.fail("margin: the unit of '%s' must be positive", name) end
  end
  return list
end

---The signed distance from x to the estimated boundary, positive when x is safe, and the nearest
---point of that boundary. With no boundary in the inputs' ranges: an infinite distance, and nil.
---@param surrogate brink.Surrogate
---@param x table by position or by name
---@param options {units: "sd"|"physical"|table|nil}? the distance of 1 along each input
---@return number distance
---@return table<string|integer, number>? nearest
function module.margin(surrogate, x, options)
  options = arguments.options(options, {units = "string|table"}, "margin")
  local names = surrogate.problem.names
  local distance, nearest = core.nearest_boundary(surrogate._study,
    points.of(surrogate.problem, x), module.scales(surrogate.problem, options.units))
  return distance, nearest and points.named(nearest, names)
end

---Near its centre, a plane puts x in the event if normal . x + offset >= 0.
---@class brink.Plane
---@field centre table<string|integer, number>
---@field normal table<string|integer, number> of length 1 in physical units
---@field offset number

---@param surrogate brink.Surrogate
---@return brink.Plane[]
function module.planes(surrogate)
  local planes = core.planes(surrogate._study) or arguments.fail(
    "the classifier %s is not made of local planes, as ppsvmg is", surrogate.classifier)
  for _, plane in ipairs(planes) do
    plane.centre = points.named(plane.centre, surrogate.problem.names)
    plane.normal = points.named(plane.normal, surrogate.problem.names)
  end
  return planes
end

return module
