-- The result of brink.compare.
local arguments = require "brink.base.arguments"
local cells = require "brink.compare.cells"
local csv = require "brink.compare.csv"
local json = require "brink.base.json"
local output = require "brink.base.output"
local stray = require "brink.base.stray"
local tables = require "brink.compare.tables"
local text = require "brink.report.plot.text"

local module = {}

---@class brink.Comparison
---@field problems string[] names, made unique
---@field methods string[] names, made unique
---@field budgets integer[] rising; empty if each method took its own
---@field repeats integer
---@field seed integer
---@field cells brink.Cell[] by problem, then budget, then method
local Comparison = stray.class("brink.Comparison")
Comparison.__index = Comparison

local function names_of(list)
  local names = {}
  for i, item in ipairs(list) do names[i] = item.name end
  return names
end

local function cell_key(case, entry, budget)
  return ("%p %p %s"):format(case, entry, budget or nil)
end

local function runs_by_cell(trials, answers)
  local found = {}
  for i, trial in ipairs(trials) do
    local key, answer = cell_key(trial.case, trial.entry, trial.budget), answers[i]
    if answer then
      found[key] = found[key] or {}
      table.insert(found[key],
                   arguments.merge(answer.value or {message = answer.error}, {seed = trial.seed}))
    end
  end
  return found
end

-- A section holds all that is known of one problem.
local function make_section(case, plan, runs)
  local section = {name = case.name, reference = case.reference, test_points = case.test_points,
                   no_accuracy = case.no_accuracy, cells = {}}
  for _, budget in ipairs(plan.budgets) do
    for _, entry in ipairs(plan.entries) do
      local cell = {problem = case.name, method = entry.name, budget = budget or nil,
                    reference = case.reference, runs = runs[cell_key(case, entry, budget)] or {}}
      cells.summarise(cell)
      table.insert(section.cells, cell)
    end
  end
  cells.mark_unequal_calls(section.cells)
  section.ranked_by = cells.measure(section.cells, case.reference)
  if section.ranked_by then cells.rank(section.cells, section.ranked_by) end
  return section
end

---@return brink.Comparison
function module.new(plan, trials, answers)
  local self = {
    problems = names_of(plan.cases), methods = names_of(plan.entries), repeats = plan.repeats,
    budgets = plan.budgets[1] and plan.budgets or {}, seed = plan.seed, cells = {}, _sections = {},
    _estimate = plan.question.figure, _estimate_name = plan.question.label, _suite = plan.suite,
    _of_boundaries = plan.question.name == "boundary",
  }
  local runs = runs_by_cell(trials, answers)
  for i, case in ipairs(plan.cases) do
    local section = make_section(case, plan, runs)
    self._sections[i] = section
    table.move(section.cells, 1, #section.cells, #self.cells + 1, self.cells)
  end
  return setmetatable(self, Comparison)
end

local own = arguments.receiver(Comparison, "comparison")

local function position(what, wanted, names)
  for i, name in ipairs(names) do
    if wanted == name or wanted == i then return i end
  end
  arguments.unknown(what, wanted, names)
end

---One cell. Problems and methods go by name or by position.
---@param problem string|integer
---@param method string|integer
---@param budget integer? the largest by default
---@return brink.Cell
function Comparison:cell(problem, method, budget)
  local section = own(self, "cell")._sections[position("problem", problem, self.problems)]
  local name = self.methods[position("method", method, self.methods)]
  for _, cell in ipairs(section.cells) do
    if cell.method == name and cell.budget == (budget or self.budgets[#self.budgets]) then
      return cell
    end
  end
  arguments.fail("the comparison has no budget %s", arguments.show(budget))
end

---Tests whether two methods differ in mean and in variance, at each problem and budget.
---@param first string|integer
---@param second string|integer
---@param measure "p"|"volume"|"accuracy"|"error"|"calls"|"time"|nil by default the estimate
---@return brink.Test[] which prints as a table
function Comparison:test(first, second, measure)
  local measures = {own(self, "test")._estimate, "accuracy", "error", "calls", "time"}
  measure = measures[position("measure", measure or 1, measures)]
  if self.repeats < 2 then arguments.fail("a test needs at least 2 repeats") end
  local a, b = position("method", first, self.methods), position("method", second, self.methods)
  local rows = {}
  for before = 0, #self.cells - 1, #self.methods do
    rows[#rows + 1] = cells.test(self.cells[before + a], self.cells[before + b], measure)
  end
  local title = ("%s against %s, on %s"):format(self.methods[a], self.methods[b], measure)
  return setmetatable(rows, {__tostring = function()
    return text.clean(title) .. "\n" .. tables.align(tables.tests(rows))
  end})
end

local function deliver(content, path)
  if path ~= nil then output.write(path, content) end
  return content
end

local CELL_COLUMNS = "problem method budget rank finished failed warned accuracy accuracy_sd %s "
  .. "%s_sd error bias error_sd coverage covers calls calls_sd time time_sd message unequal_calls"
local RUN_COLUMNS = "problem method budget seed accuracy %s low high error covered calls time "
  .. "converged message"

---A row for each cell, or with `runs` for each run.
---@param path string? a file to write too
---@param options {runs: boolean?}?
---@return string
function Comparison:csv(path, options)
  local estimate = own(self, "csv")._estimate
  local more = self._of_boundaries and " misjudged wrongly_accepted" or ""
  if not arguments.options(options, {runs = "boolean"}, "csv").runs then
    return deliver(csv.encode(CELL_COLUMNS:format(estimate, estimate) .. more, self.cells), path)
  end
  local rows = {}
  for _, cell in ipairs(self.cells) do
    local place = {problem = cell.problem, method = cell.method, budget = cell.budget}
    for _, run in ipairs(cell.runs) do rows[#rows + 1] = arguments.merge(place, run) end
  end
  return deliver(csv.encode(RUN_COLUMNS:format(estimate) .. more, rows), path)
end

---Every cell, with its runs.
---@param path string? a file to write too
---@return string
function Comparison:json(path)
  local problems = {}
  for i, section in ipairs(own(self, "json")._sections) do
    problems[i] = {name = section.name, reference = section.reference,
                   test_points = section.test_points, ranked_by = section.ranked_by}
  end
  return deliver(json.encode(arguments.merge(self, {problems = problems})) .. "\n", path)
end

---Writes one self-contained HTML file, or one plot if the path ends in .svg.
---@param path string
---@param options {plot: string?, svg: boolean?}?
---@return string[] the files written
function Comparison:report(path, options)
  options = arguments.options(options, {plot = "string", svg = "boolean"}, "report")
  return require("brink.compare.report").page(own(self, "report")):write(path, options)
end

function Comparison:__tostring()
  local lines = {}
  for _, section in ipairs(self._sections) do
    lines[#lines + 1] = text.fold(text.clean(section.name) .. ": " .. tables.facts(section, self.repeats), "")
    lines[#lines + 1] = tables.align(tables.summary(section.cells))
    for _, note in ipairs(tables.troubles(section)) do
      lines[#lines + 1] = "  ! " .. text.fold(text.clean(note), "    "):sub(5)
    end
    lines[#lines + 1] = ""
  end
  return table.concat(lines, "\n") .. "\n" .. table.concat(tables.key(self.cells), "\n")
end

return module
