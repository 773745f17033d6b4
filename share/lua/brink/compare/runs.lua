-- One run of a comparison, in its worker.
local arguments = require "brink.base.arguments"
local boundary = require "brink.question.boundary.boundary"
local core = require "brink.core"
local methods = require "brink.method.methods"
local plans = require "brink.compare.plan"
local stray = require "brink.base.stray"
local study = require "brink.method.study"
local test_points = require "brink.compare.test_points"
local workers = require "brink.base.workers"

local runs = {}

local MOST_ROWS = 100 -- of a history: more than a plot can show

---@class brink.ComparedRun
---@field seed integer
---@field message string? why it failed; it then has none of the other fields
---@field p number?
---@field volume number? the estimate of an inversion or a boundary
---@field value number? that of a quantile
---@field cost number? that of an optimum
---@field margin number? that of a boundary with `near`
---@field low number?
---@field high number?
---@field covers string?
---@field error number? (estimate - reference) / |reference|
---@field covered boolean? whether the interval holds the reference
---@field history {calls: integer, p: number, low: number?, high: number?}[]? `p` is the estimate, whatever
---  the question. The last row is the run's answer
---@field verdict string? with `alpha`, as are the next two
---@field undecided boolean?
---@field wrong_verdict boolean?
---@field accuracy number?
---@field misjudged number? of a boundary: the share of the test points, which is 1 - accuracy
---@field wrongly_accepted number? of a boundary: the share of those that it accepts
---@field calls number? the runs of Q; with coarse models, what was spent on all of them, in runs of Q
---@field fine_calls integer? with coarse models, the runs of Q itself, and
---@field coarse_calls integer[]? those of each coarse model
---@field time number? seconds, the design included and the test points not
---@field converged boolean?
---@field warnings string[]?
---@field misclassified {step: integer, calls: integer, share: number}[]? of an inversion

-- Evenly spaced rows, with the first and the last.
local function thin(rows)
  if #rows <= MOST_ROWS then return rows end
  local kept = {}
  for k = 1, MOST_ROWS do kept[k] = rows[1 + (k - 1) * (#rows - 1) // (MOST_ROWS - 1)] end
  return kept
end

local function history_of(result, question, run)
  local function read(row) return row[question.figure], row.low, row.high end
  -- A history counts fine runs, so each of its rows is charged with all the coarse ones.
  local rows, on_coarse = {}, run.calls - (run.fine_calls or run.calls)
  for _, row in ipairs(rawget(result, "history") or {}) do
    local p, low, high = (question.read_row or read)(row)
    if p and p == p and row.calls > 0 and row.calls < (run.fine_calls or run.calls) then
      rows[#rows + 1] = {calls = row.calls + on_coarse, p = p, low = low, high = high}
    end
  end
  rows[#rows + 1] = {calls = run.calls, p = run[question.figure], low = run.low, high = run.high}
  return thin(rows)
end

local function add_accuracy(run, result, case, question)
  if question.accuracy == "designs" and case.test_points > 0 then
    run.misclassified = result:misclassified{designs = case.test_points}
    run.accuracy = 1 - run.misclassified[#run.misclassified].share
  elseif case.points and result.surrogate then
    local accuracy, wrongly_accepted = test_points.accuracy(case, result.surrogate)
    run.accuracy = accuracy
    if question.name == "boundary" then
      run.misjudged, run.wrongly_accepted = 1 - accuracy, wrongly_accepted
    end
  end
end

local function parts_of(method)
  local texts = methods.texts(method)
  for kind, text in pairs(texts) do texts[kind] = core.check_part(kind, text, true) end
  return {parts = texts, start = method.start}
end

local function ask(case, question, options, design)
  if design then
    options.method = methods.resolve(options.method, case.problem, options) -- at the true budget
    options.data, options.budget, options.journal = design.data, 0, false
  end
  local start = core.wall_clock()
  local result = question.ask(case.given, options)
  local run = {time = core.wall_clock() - start, warnings = {}}
  for field in (question.figure .. " low high covers calls converged verdict"):gmatch("%S+") do
    run[field] = rawget(result, field)
  end
  if rawget(result, "_coarse") then
    run.calls, run.fine_calls, run.coarse_calls = result.spent, result.calls, result.coarse_calls
  end
  if question.read then run[question.figure], run.low, run.high = question.read(result, question.options) end
  for _, warning in ipairs(result.warnings) do
    -- A table without intervals says as much.
    if warning ~= boundary.CANNOT_TELL then table.insert(run.warnings, warning) end
  end
  if design then
    run.calls, run.time = design.calls, run.time + design.time
    table.move(design.warnings, 1, #design.warnings, #run.warnings + 1, run.warnings)
  end
  run.history = history_of(result, question, run)
  add_accuracy(run, result, case, question)
  return run, parts_of(result._method)
end

---Nothing that it gives depends on the reference.
---@return {value: brink.ComparedRun, used: {parts: table<string, string>, start: integer?}}
function runs.run(trial, plan)
  local _ <close> = study.isolate()
  math.randomseed(trial.seed) -- so that models and parts that use it repeat too
  local run, used = stray.collect(true, ask, trial.case, plan.question, plans.options(plan, trial),
                                  trial.design and workers.unpack(trial.design))
  return {value = run, used = used}
end

---A copy of a run, with how it stands to the reference.
---@param run brink.ComparedRun
---@param reference number?
---@param question brink.ComparedQuestion
---@return brink.ComparedRun
function runs.judged(run, reference, question)
  run = arguments.merge(run)
  run.undecided = run.verdict and run.verdict == "undecided"
  if not reference then return run end
  local found = run[question.figure]
  run.error = found and reference ~= 0 and (found - reference) / math.abs(reference) or nil
  run.covered = run.low and run.high and run.low <= reference and reference <= run.high
  if run.verdict and not question.options.predictive then
    run.wrong_verdict = run.verdict == (reference <= question.options.alpha and "unsafe" or "safe")
  end
  return run
end

return runs
