-- The result of brink.invert.
local answer = require "brink.question.answer"
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local field = require "brink.problem.inputs.field"
local json = require "brink.base.json"
local labels = require "brink.problem.labels"
local points = require "brink.problem.points"
local predictive = require "brink.question.predictive.words"
local rules = require "brink.question.inversion.rules"
local score = require "brink.question.inversion.score"
local stray = require "brink.base.stray"
local summary = require "brink.base.summary"

local module = {}

local SCENARIOS = 4096

---@class brink.Inversion: brink.InversionQuestion
---@field volume number the set's share of the box of designs
---@field low number
---@field high number the 95% interval, for the model's doubt and the sampling together
---@field uncertainty number the share of the box that is expected to be misclassified
---@field calls integer runs of Q charged to the budget
---@field coarse_calls integer[]? runs of each coarse model
---@field coarse brink.CoarseOutcome[]? what each coarse model cost, and whether it was of use
---@field spent number the runs of all the models, in runs of Q; the budget caps this
---@field start integer the runs known before the criterion chose any
---@field reused integer runs taken from the journal
---@field errors integer runs that gave no value
---@field converged boolean whether `tolerance` was met
---@field stop string why the study ended
---@field warnings string[]
---@field data brink.Data
---@field history {calls: integer, volume: number?, low: number?, high: number?,
---  uncertainty: number?}[]
---@field details table<string, number> figures that particular parts report
---@field surrogate brink.Surrogate the model of Q, over designs and random inputs
---@field problem brink.Problem
---@field method string
---@field seed integer
local Inversion = stray.class("brink.Inversion")
Inversion.__index = Inversion

---@param fields table
---@return brink.Inversion
function module.new(fields)
  return setmetatable(fields, Inversion)
end

local own = arguments.receiver(Inversion, "r")

---A design in working coordinates.
---@param problem brink.Problem
---@param design table|number
---@return number[]
function module.read_design(problem, design)
  local unit = points.read(design, table.move(problem.names, 1, #problem.design, 1, {}),
    "the design")
  for k, value in ipairs(unit) do
    local min, max = problem:quantile(k, 0), problem:quantile(k, 1)
    unit[k] = (value - min) / (max - min)
    if unit[k] < -1e-9 or unit[k] > 1 + 1e-9 then
      arguments.fail("the design has %s, outside the range %g to %g that was studied",
        labels.equation(problem.design[k], "%g", value), min, max)
    end
  end
  return unit
end

---Whether a design is in the estimated set.
---@param design table|number by position or by name
---@return boolean
function Inversion:contains(design)
  local unit = module.read_design(own(self, "contains").problem, design)
  local rule = rules.rule(self.problem, self, SCENARIOS)
  return core.inversion.assess(self._study, rule, {unit})[1] < 0
end

local SCANNED, BISECTIONS = 400, 20

---With one design variable, the ends of each stretch of the set.
---@return number[][]
function Inversion:intervals()
  local problem = own(self, "intervals").problem
  if #problem.design ~= 1 then arguments.fail("intervals: the problem must have one design variable") end
  local rule, units, ends = rules.rule(problem, self, SCENARIOS), {}, {}
  for i = 0, SCANNED do units[i + 1] = {i / SCANNED} end
  local excess = core.inversion.assess(self._study, rule, units)
  ends[1] = excess[1] < 0 and 0 or nil
  for i = 1, SCANNED do
    local low, high, inside = units[i][1], units[i + 1][1], excess[i] < 0
    if inside ~= (excess[i + 1] < 0) then
      for _ = 1, BISECTIONS do
        local middle = (low + high) / 2
        local same = (core.inversion.assess(self._study, rule, {{middle}})[1] < 0) == inside
        low, high = same and middle or low, same and high or middle
      end
      ends[#ends + 1] = low
    end
  end
  local list = {}
  for i = 1, #ends, 2 do
    list[#list + 1] = {problem:quantile(1, ends[i]), problem:quantile(1, ends[i + 1] or 1)}
  end
  return list
end

---The probability of the event at a design, and its 95% interval.
---@param design table|number by position or by name
---@return number p
---@return number low
---@return number high
function Inversion:probability(design)
  local unit = module.read_design(own(self, "probability").problem, design)
  local rule = rules.rule(self.problem, rules.for_probability(self), SCENARIOS)
  return core.inversion.probability(self._study, rule, unit)
end

---The share of n designs that are classified as Q itself classifies them. Q runs up to 256 n times.
---@param n integer? 8192 by default
---@return number
function Inversion:accuracy(n)
  own(self, "accuracy")
  n = arguments.check(n or 8192, "count", "accuracy: n")
  return 1 - score.misclassified(self, #self.data.x, n)
end

---The misclassified share after some of the steps: by default 11 of them, on 1024 designs.
---@param options {steps: integer[]?, designs: integer?}?
---@return {step: integer, calls: integer, share: number}[]
function Inversion:misclassified(options)
  own(self, "misclassified")
  options = arguments.options(options, {steps = "table", designs = "count"}, "misclassified")
  return score.curve(self, stray.list(options.steps, "misclassified: 'steps'"), options.designs or 1024)
end

---Writes one self-contained HTML file, or if the path ends in .svg one plot.
---@param path string
---@param options brink.ReportOptions?
---@return string[] written
function Inversion:report(path, options)
  own(self, "report")
  arguments.check(path, "string", "report: the path")
  options = require("brink.report.plot.page").options(options)
  return require("brink.question.inversion.report").page(self, options.title):write(path, options)
end

---@return string
function Inversion:json()
  local fields = {inputs = own(self, "json").problem.names, reference = self._reference,
    details = json.object(self.details)}
  return answer.json(self, "volume low high uncertainty goal alpha start history method",
    arguments.merge(fields, labels.for_json(self.problem)))
end

---The figures of the printed summary, as rows of a label and a text.
---@param result brink.Inversion
---@return string[][]
function module.summary(result)
  local stretches, rows, add = {}, summary.rows()
  for i, ends in ipairs(#result.problem.design == 1 and result:intervals() or {}) do
    stretches[i] = labels.amount(result.problem.design[1], "%.4g to %.4g", ends[1], ends[2])
  end
  add("the set", stretches[1] and table.concat(stretches, ", "))
  add("volume", ("%.4g of the box"):format(result.volume))
  add("95% interval", ("%.4g to %.4g"):format(result.low, result.high))
  add("reference", result._reference and ("%.4g"):format(result._reference))
  add("uncertainty", ("%.2g of the box is expected to be misclassified"):format(result.uncertainty))
  add("fields", (field.remainder(result.problem)))
  add("noise", result._noise)
  add("method", result.method)
  add("runs of Q", ("%s (stop: %s)"):format(summary.calls(result), result.stop))
  summary.add_coarse(result, add)
  predictive.add_omission(result.problem, add)
  return rows
end

function Inversion:_line()
  return ("%.4g of the box, with a 95%% interval of %.4g to %.4g"):format(self.volume, self.low, self.high)
end

function Inversion:__tostring()
  return summary.text(self, "the designs with " .. rules.describe(self.problem, self), module.summary(self))
end

return module
