-- One run of a comparison, in its worker.
local boundary = require "brink.question.boundary.boundary"
local inversion = require "brink.question.inversion.invert"
local probability = require "brink.question.probability.estimate"
local core = require "brink.core"
local methods = require "brink.method.methods"
local plans = require "brink.compare.plan"
local stray = require "brink.base.stray"
local study = require "brink.method.study"
local test_points = require "brink.compare.test_points"
local workers = require "brink.base.workers"

local runs = {}

---@class brink.ComparedRun
---@field seed integer
---@field message string? why it failed; it then has none of the other fields
---@field p number?
---@field volume number? the estimate of an inversion or a boundary
---@field low number?
---@field high number?
---@field covers string?
---@field error number? (estimate - reference) / reference
---@field covered boolean? whether the interval holds the reference
---@field accuracy number?
---@field misjudged number? of a boundary: the share of the test points, which is 1 - accuracy
---@field wrongly_accepted number? of a boundary: the share of those that it accepts
---@field calls integer?
---@field time number? seconds, the design included and the test points not
---@field converged boolean?
---@field warnings string[]?
---@field misclassified {step: integer, calls: integer, share: number}[]? of an inversion

local function record(result, start)
  local run = {time = core.wall_clock() - start}
  for field in ("p volume low high covers calls converged warnings"):gmatch("%S+") do
    run[field] = rawget(result, field)
  end
  return run
end

local function estimate(case, options, design)
  if design then
    options.method = methods.resolve(options.method, case.problem, options) -- at the true budget
    options.data, options.budget, options.journal = design.data, 0, false
  end
  local start = core.wall_clock()
  local result = probability.estimate(case.problem, options)
  local run = record(result, start)
  if design then
    run.calls, run.time = design.calls, run.time + design.time
    table.move(design.warnings, 1, #design.warnings, #run.warnings + 1, run.warnings)
  end
  run.accuracy = case.points and result.surrogate and test_points.accuracy(case, result.surrogate)
  return run
end

local function invert(case, options)
  local start = core.wall_clock()
  local result = inversion.invert(case.problem, options)
  local run = record(result, start)
  if case.test_points > 0 then
    run.misclassified = result:misclassified{designs = case.test_points}
    run.accuracy = 1 - run.misclassified[#run.misclassified].share
  end
  return run
end

local function find_boundary(case, options)
  local start = core.wall_clock()
  local result = boundary.boundary(case.box, options)
  local run = record(result, start)
  -- A table without intervals says as much.
  for i = #run.warnings, 1, -1 do
    if run.warnings[i] == boundary.CANNOT_TELL then table.remove(run.warnings, i) end
  end
  if case.points then
    run.accuracy, run.wrongly_accepted = test_points.accuracy(case, result.surrogate)
    run.misjudged = 1 - run.accuracy
  end
  return run
end

---@return brink.ComparedRun
function runs.run(trial, plan)
  local case = trial.case
  local _ <close> = study.isolate()
  math.randomseed(trial.seed) -- so that models and parts that use it repeat too
  local ask = case.inversion and invert or case.box and find_boundary or estimate
  local run = stray.collect(true, ask, case, plans.options(plan, trial),
                            trial.design and workers.unpack(trial.design))
  local found, reference = run.p or run.volume, case.reference
  if reference then
    run.error = found and reference ~= 0 and (found - reference) / reference or nil
    run.covered = run.low and run.high and run.low <= reference and reference <= run.high
  end
  return run
end

return runs
