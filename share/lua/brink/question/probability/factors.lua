-- r:partial_factors: the design point's values against characteristic values.
local arguments = require "brink.base.arguments"
local inputs = require "brink.problem.inputs"
local labels = require "brink.problem.labels"
local summary = require "brink.question.probability.summary"

local module = {}

local Factors = {__name = "brink.Factors"}

function Factors:__tostring()
  local rows = {{"input", ("%-10s %14s %12s %8s"):format("role", "characteristic", "design", "factor")}}
  for i, name in ipairs(arguments.keys(self)) do
    local own = self[name]
    rows[i + 1] = {labels.heading{name = name, unit = own.unit},
      ("%-10s %14.5g %12.5g %8.3f"):format(own.role, own.characteristic, own.design, own.factor)}
  end
  return require("brink.base.summary").aligned(rows)
end

-- Codes state a load's quantile for one draw, such as a year's maximum, whatever the reference period.
local function characteristic_value(problem, k, p)
  local input = problem.inputs[k]
  local draws = input.parameters.max_of
  if not draws or math.type(draws) and draws <= 1 then return problem:quantile(k, p) end
  local list = table.move(problem.inputs, 1, k - 1, 1, {})
  list[k] = inputs.with(input, {max_of = 1})
  return inputs.law(list):quantile(k, p)
end

-- Whether the event is entered by lowering input k alone. The limit state's normal at the design point is
-- that point's own direction in the working space. The side of the median does not tell: a dependent
-- input is drawn along by the others.
local function resists(result, k)
  local law, point = result.problem._handle, result.design_point
  local step = math.max(1e-6 * math.abs(point[k] - law:quantile(k, 0.5)), 1e-10 * math.abs(point[k]), 1e-300)
  local rows = {{table.unpack(point)}, {table.unpack(point)}, {table.unpack(point)}}
  rows[2][k], rows[3][k] = point[k] - step, point[k] + step
  local at, below, above = table.unpack(law:to_working(rows))
  local outward, distance, origin = 0, 0, law:space().normal and 0 or 0.5
  for j, u in ipairs(at) do
    outward, distance = outward + (u - origin) * (above[j] - below[j]), distance + math.abs(u - origin)
  end
  if distance < 1e-9 then
    arguments.fail("partial_factors: the inputs' medians lie in the event, so this design has no factors")
  end
  return (result.p > 0.5 and -outward or outward) < 0 -- a likely event holds the origin
end

---@param result brink.Result
---@param quantiles table<string, number>
---@return table
function module.of(result, quantiles)
  local problem, factors, places = result.problem, {}, {}
  for k, name in ipairs(problem.names) do places[name], places[k] = k, k end
  for _, name in ipairs(arguments.keys(arguments.check(quantiles, "table",
    "partial_factors: the quantiles"))) do
    local p = quantiles[name]
    if not math.type(p) or not (p > 0 and p < 1) then
      arguments.fail("partial_factors takes a probability for each input by name, as in {R = 0.05, S = 0.98}")
    end
    local k = places[name] or arguments.unknown("input", name, problem.names)
    if not result.design_point or summary.resolution(result) == "unresolved" then
      arguments.fail("partial_factors needs the design point, which this study has not resolved")
    end
    local characteristic, design = characteristic_value(problem, k, p), result.design_point[k]
    if characteristic == 0 and problem.inputs[k].parameters.absent then
      arguments.fail("partial_factors: '%s' is absent at its quantile %g, so it has no factor", name, p)
    end
    local is_resistance = resists(result, k)
    factors[name] = {design = design, characteristic = characteristic,
      role = is_resistance and "resistance" or "load",
      factor = is_resistance and characteristic / design or design / characteristic}
  end
  for _, label in ipairs(labels.inputs(problem)) do
    if factors[label.name] then factors[label.name].unit = label.unit end
  end
  return setmetatable(factors, Factors)
end

return module
