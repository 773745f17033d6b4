-- The result of brink.compare.
local arguments = require "brink.base.arguments"
local cells = require "brink.compare.cells"
local convergence = require "brink.compare.convergence"
local csv = require "brink.compare.csv"
local json = require "brink.base.json"
local latex = require "brink.compare.latex"
local output = require "brink.base.output"
local page = require "brink.report.plot.page"
local report = require "brink.compare.report"
local significance = require "brink.compare.significance"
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
      significance.bound_coverage(cell)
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

local function choose(what, wanted, names)
  return names[position(what, wanted or 1, names)]
end

local function printing(value, title, header, rows)
  return setmetatable(value, {__tostring = function()
    return text.fold(text.clean(title), "") .. "\n" .. tables.align(header, rows)
  end})
end

---Tests whether two methods differ, at each problem and budget: in mean and in variance, or with
---`test = "wilcoxon"` seed by seed.
---@param first string|integer
---@param second string|integer
---@param measure "p"|"volume"|"accuracy"|"error"|"calls"|"time"|nil by default the estimate
---@param options {test: "welch"|"wilcoxon"|nil}?
---@return brink.Test[]|brink.PairedTest[] rows which print as a table
function Comparison:test(first, second, measure, options)
  measure = choose("measure", measure, {own(self, "test")._estimate, "accuracy", "error", "calls", "time"})
  options = arguments.options(options, {test = "string"}, "test")
  local paired = choose("test", options.test, {"welch", "wilcoxon"}) == "wilcoxon"
  if self.repeats < 2 then arguments.fail("a test needs at least 2 repeats") end
  local a, b = position("method", first, self.methods), position("method", second, self.methods)
  local rows, test = {}, paired and significance.wilcoxon or cells.test
  for before = 0, #self.cells - 1, #self.methods do
    rows[#rows + 1] = test(self.cells[before + a], self.cells[before + b], measure)
  end
  if paired then significance.correct(rows) end
  return printing(rows, ("%s against %s, on %s"):format(self.methods[a], self.methods[b], measure),
                  (paired and tables.paired_tests or tables.tests)(rows))
end

---Ranks the methods on each problem, and tests whether their mean ranks differ.
---@param measure "error"|"accuracy"|"calls"|"time"|nil the error by default
---@param options {budget: integer?}? the largest by default
---@return brink.Friedman result which prints as a table
function Comparison:friedman(measure, options)
  measure = choose("measure", measure, {"error", "accuracy", "calls", "time"})
  options = arguments.options(options, {budget = "count"}, "friedman")
  local found = significance.friedman(self, measure, own(self, "friedman"):cell(1, 1, options.budget).budget)
    or arguments.fail("friedman needs two methods, and two problems on which every method has %s", measure)
  return printing(found, tables.friedman(found), tables.ranks(found))
end

local USUAL_WITHIN = 0.1 -- the default tolerance of an estimate

local function need_references(self, what)
  if not convergence.any_known(self._sections) then
    arguments.fail("%s needs a problem with a reference other than 0", what)
  end
end

-- Fills in the profile's bound.
local function with_bound(self, options)
  if options.within then need_references(self, "'within'") end
  options.within = options.within or USUAL_WITHIN
  if options.within <= 0 then arguments.fail("'within' must be positive, not %s", options.within) end
  return options
end

---For each method, the share of its studies that stay near the reference, against the runs spent.
---@param options {within: number?}? the bound on the relative error, 0.1 by default
---@return brink.Profile[] rows which print as a table
function Comparison:profile(options)
  need_references(own(self, "profile"), "a profile")
  local rows, within = {}, with_bound(self, arguments.options(options, {within = "real"}, "profile")).within
  for m, method in ipairs(self.methods) do rows[m] = convergence.profile(self._sections, method, within) end
  return printing(rows, ("Studies that stay within %s%% of the reference"):format(text.number(100 * within)),
                  tables.profile(rows))
end

local function deliver(content, path)
  if path ~= nil then output.write(path, content) end
  return content
end

---A row for each cell, with `runs` for each run, or with `history` for each step of each run.
---@param path string? a file to write too
---@param options {runs: boolean?, history: boolean?}?
---@return string
function Comparison:csv(path, options)
  own(self, "csv")
  options = arguments.options(options, {runs = "boolean", history = "boolean"}, "csv")
  if options.runs and options.history then arguments.fail("csv takes 'runs' or 'history', and not both") end
  return deliver((options.history and csv.history or options.runs and csv.runs or csv.cells)(self), path)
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
---@param options {title: string?, plot: string?, svg: boolean?, within: number?}?
---@return string[] the files written
function Comparison:report(path, options)
  options = with_bound(own(self, "report"), page.options(options, {within = "real"}))
  return report.page(self, options):write(path, options)
end

local function warn_of(missing, format)
  if next(missing) then stray.warn(format, table.concat(arguments.keys(missing), " ")) end
end

local function first_known(self, fields)
  for _, field in ipairs(fields) do
    for _, cell in ipairs(self.cells) do
      if cell[field] then return field end
    end
  end
end

---A booktabs table of one measure, with a row for each problem and a column for each method.
---@param path string? a file to write too
---@param options {measure: string?, budget: integer?}? by default the error, at the largest budget
---@return string
function Comparison:latex(path, options)
  local measures = {"error", "accuracy", own(self, "latex")._estimate, "calls", "time", "coverage"}
  options = arguments.options(options, {measure = "string", budget = "count"}, "latex")
  local measure = first_known(self, options.measure and {choose("measure", options.measure, measures)}
    or measures) or arguments.fail("latex: no cell has %s", options.measure or "a figure")
  local missing = {}
  local content = latex.table(self, measure, self:cell(1, 1, options.budget).budget, missing)
  warn_of(missing, "pdflatex lacks these characters, so the table gives their numbers: %s")
  return deliver(content, path)
end

---Writes each plot of the report as a PDF file.
---@param directory string which is made if need be
---@param options {within: number?}? the bound of the profile
---@return string[] the files written
function Comparison:figures(directory, options)
  options = with_bound(own(self, "figures"), arguments.options(options, {within = "real"}, "figures"))
  local missing = {}
  local written = report.page(self, options):write_figures(directory, missing)
  warn_of(missing, "the figures' fonts lack these characters, so they show question marks: %s")
  return written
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
