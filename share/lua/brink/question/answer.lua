-- What results share: JSON, and for quantiles, curves, optima and boundaries also printing and the report.
local arguments = require "brink.base.arguments"
local json = require "brink.base.json"
local labels = require "brink.problem.labels"
local predictive = require "brink.question.predictive.words"
local stray = require "brink.base.stray"
local summary = require "brink.base.summary"

local module = {}

local SHARED_FIELDS = "calls coarse_calls coarse spent reused errors converged stop warnings seed data unseen"

---@class brink.Answer
---@field calls integer runs of Q charged to the budget
---@field coarse_calls integer[]? runs of each coarse model
---@field coarse brink.CoarseOutcome[]? what each coarse model cost, and whether it was of use
---@field spent number the runs of all the models, in runs of Q; the budget caps this
---@field reused integer runs taken from the journal
---@field errors integer runs that gave no value
---@field converged boolean
---@field stop string
---@field unseen {p: number, chance: number, beyond_reach: number?}? as in an estimate
---@field warnings string[]
---@field data brink.Data
---@field surrogate brink.Surrogate
---@field problem brink.Problem
---@field seed integer
---@field json fun(self: brink.Answer): string
---@field report fun(self: brink.Answer, path: string, options: brink.ReportOptions?): string[]

---A result as JSON, with the fields that those of all questions have.
---@param result table
---@param names string its further fields, with spaces between
---@param fields table what is not written as it stands in the result
---@return string
function module.json(result, names, fields)
  fields.problem = result.problem.name
  for name in (names .. " " .. SHARED_FIELDS):gmatch("%S+") do fields[name] = result[name] end
  return json.encode(fields)
end

---Makes a class of results.
---@param name string
---@param kind {fields: string, words: fun(r: table, add: function): string, draw: fun(r: table, page: table)}
---  the fields for JSON; the answer, with rows below it; and the figures. In place of `draw`, a kind may
---  have `page(r, options)`, which gives a whole page and the checked options
---@return table class
function module.class(name, kind)
  local class = stray.class(name)
  class.__index = class
  local own = arguments.receiver(class, "r")

  local function words(result)
    local rows, add = summary.rows()
    local answer = kind.words(result, add)
    if not result.predictive then predictive.add_omission(result.problem, add) end
    add("noise", result._noise)
    add("fields", (require("brink.problem.inputs.field").remainder(result.problem)))
    summary.add_unseen(result, add)
    add("runs of Q", summary.runs(result))
    summary.add_coarse(result, add)
    return answer, rows
  end

  function class:__tostring() return summary.text(self, words(self)) end

  function class:_line() return summary.line(words(self)) end

  function class:json()
    return module.json(own(self, "json"), kind.fields, labels.for_json(self.problem, self.surrogate.problem))
  end

  function class:report(path, options)
    if kind.page then
      local document, checked = kind.page(own(self, "report"), options)
      return document:write(path, checked)
    end
    local sections = require "brink.report.sections"
    local document, checked = sections.open(own(self, "report"), options, words(self))
    kind.draw(self, document)
    sections.inputs(document, self)
    sections.leave_one_out(document, self)
    sections.close(document, self)
    return document:write(path, checked)
  end

  return class
end

return module
