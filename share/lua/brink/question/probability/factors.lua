-- r:partial_factors: the design point's values against characteristic values.
local arguments = require "brink.base.arguments"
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

---@param result brink.Result
---@param quantiles table<string, number>
---@return table
function module.of(result, quantiles)
  local problem, factors = result.problem, {}
  for _, name in ipairs(arguments.keys(arguments.check(quantiles, "table",
    "partial_factors: the quantiles"))) do
    local p = quantiles[name]
    if not math.type(p) or not (p > 0 and p < 1) then
      arguments.fail("partial_factors takes a probability for each input by name, as in {R = 0.05, S = 0.98}")
    end
    local characteristic = problem:quantile(name, p)
    if not result.design_point or summary.resolution(result) == "unresolved" then
      arguments.fail("partial_factors needs the design point, which this study has not resolved")
    end
    local design = result.design_point[name]
    local resists = design < problem:quantile(name, 0.5)
    factors[name] = {design = design, characteristic = characteristic, role = resists and "resistance"
      or "load",
      factor = resists and characteristic / design or design / characteristic}
  end
  for _, label in ipairs(labels.inputs(problem)) do
    if factors[label.name] then factors[label.name].unit = label.unit end
  end
  return setmetatable(factors, Factors)
end

return module
