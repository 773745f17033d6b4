-- brink.fit_input: maximum likelihood over the families, and what the measurements leave open.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local inputs = require "brink.problem.inputs"
local measured = require "brink.problem.inputs.fit_measurements"
local ranking = require "brink.problem.inputs.fit_ranking"
local stray = require "brink.base.stray"
local tables = require "brink.problem.tables"

local module = {}

local OPTIONS = arguments.merge(tables.FORMAT_OPTIONS, {families = "table", location = "boolean",
  above = "table", below = "table", absent = "boolean", column = "string", unit = "string",
  quiet = "boolean"})

---@class brink.Fit
---@field count integer of the values
---@field values number[] the measurements that are not censored, rising
---@field above number[]
---@field below number[]
---@field ranking brink.FamilyFit[] the best first
---@field doubt number the weight of the runners-up
---@field intervals table<string, number[]> {low, high} at 95%, for each parameter and for mean and sd
---@field warnings string[]
local Fit = stray.class("brink.Fit")
Fit.__index = Fit

local receiver = arguments.receiver(Fit, "fit")

---The value with the probability p below it, or with `upper` above it, and its 95% interval.
---@param p number
---@param upper boolean?
---@return number value
---@return number low
---@return number high
function Fit:quantile(p, upper)
  receiver(self, "quantile")
  arguments.check(p, "real", "fit:quantile: p")
  arguments.check(upper, "boolean|nil", "fit:quantile: 'upper'")
  if p <= 0 or p >= 1 then arguments.fail("fit:quantile: p must lie between 0 and 1, and is %g", p) end
  return inputs.law{self.ranking[1].input}:quantile(1, p, upper),
    core.mixture(self._draws):range("quantile", p, upper)
end

-- Every family has a mean and an sd, but the other parameters belong to the best one.
local function intervals(best, draws)
  local mixture, found = core.mixture(draws), {}
  for key in pairs(best.parameters) do
    local values, weights = {}, {}
    for _, draw in ipairs(draws) do
      if draw.family == best.family then
        values[#values + 1], weights[#values + 1] = draw.parameters[key], draw.weight
      end
    end
    found[key] = {core.weighted_range(values, weights)}
  end
  found.mean, found.sd = {mixture:range("mean")}, {mixture:range("sd")}
  return found
end

---@class brink.FitOptions
---@field families string[]?
---@field location boolean? fits the location of the lognormal and the Weibull too
---@field above number[]? limits that further measurements lay above, such as run-outs
---@field below number[]? and below, such as detection limits
---@field absent boolean? false takes zeros as ordinary values
---@field column string? of the table, if that is not the input's name
---@field names string[]? those of all the columns, for a table that has no header
---@field decimal "."|","|nil
---@field missing number|number[]|nil what the table writes for no value
---@field unit string?
---@field quiet boolean? keeps warnings off standard error

---The input that fits the measurements best. Its `fit` is a brink.Fit.
---@param name string
---@param measurements number[]|string a list, or the path of a table
---@param options brink.FitOptions?
---@return brink.Input
function module.fit_input(name, measurements, options)
  arguments.check(name, "string", "brink.fit_input: the name")
  arguments.check(measurements, "table|string", "brink.fit_input: the measurements")
  options = arguments.options(options, OPTIONS, "brink.fit_input")
  local sample, warnings = measured.read(name, measurements, options)
  local ranked, draws = ranking.make(name, sample, options, warnings)
  local best = inputs.with(ranked[1].input, {})
  best.fit = setmetatable({count = #sample.values, values = sample.values, above = sample.above,
    below = sample.below, ranking = ranked, doubt = 1 - ranked[1].weight, warnings = warnings,
    intervals = intervals(ranked[1], draws), _draws = draws}, Fit)
  for _, warning in ipairs(options.quiet and {} or warnings) do arguments.warn(name, ": ", warning) end
  return best
end

---Weighted draws from the posterior over families and parameters. The weights sum to 1, and the list is
---the input's own: do not change it.
---@param input brink.Input from brink.fit_input
---@return {family: string, parameters: table<string, number>, weight: number}[]
function module.draws(input)
  return input.fit._draws
end

return module
