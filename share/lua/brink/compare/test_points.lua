-- The labelled points that every method's accuracy on a problem is measured on.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local draws = require "brink.problem.draws"
local keys = require "brink.compare.keys"
local methods = require "brink.method.methods"
local rules = require "brink.question.inversion.rules"
local score = require "brink.question.inversion.score"
local study = require "brink.method.study"
local workers = require "brink.base.workers"

local test_points = {}

local DEFAULT_COUNT, DEFAULT_NUMBERS, MAX_COUNT, MAX_NUMBERS = 10000, 1000000, 1000000, 20000000
local DEFAULT_DESIGNS, RUNS_FOR_A_DESIGN = 1024, 256 -- of an inversion
local AFFORDABLE_SECONDS, CHUNKS = 30, 16
local SEED = 1 << 40 -- far from any run's, so that no design holds the test points

local function margins(case, plan, points)
  local run = plan.run
  local judge <close> = study.open(case.problem, {}, {
    jobs = run.jobs, executor = run.executor, on_error = case.on_error or "skip",
    journal = run.journal})
  return judge:evaluate(points, false)
end

local function spread_over_workers(items, task, plan)
  local answers, stopped = workers.map(items, task, "test points", plan.workers)
  if stopped then arguments.fail("%s", stopped) end
  return answers
end

-- Times the fastest of up to five runs of Q, and stops after one if that took long.
local function is_affordable(case, plan, runs)
  if case.problem._builtin then return true end
  if case.problem._command or plan.run.journal then return false end
  local timed = spread_over_workers({draws.working(case.problem, 5, SEED)}, function(points)
    local fastest = math.huge
    for _, point in ipairs(points) do
      local start = core.wall_clock()
      pcall(case.problem.evaluate, case.problem, case.problem._handle:to_physical{point}[1])
      fastest = math.min(fastest, core.wall_clock() - start)
      if fastest > 1 then break end
    end
    return fastest
  end, plan)[1]
  return not timed.value or timed.value * runs <= AFFORDABLE_SECONDS
end

-- Gives a letter for each point: "i" in the event, "o" outside it, and "-" where Q gives no value.
local function label(case, plan, points)
  local count, chunks = #points, {}
  local size = math.ceil(count / (case.problem._command and 1 or CHUNKS))
  for first = 1, count, size do
    chunks[#chunks + 1] = table.move(points, first, math.min(count, first + size - 1), 1, {})
  end
  local answers = spread_over_workers(chunks, function(chunk)
    math.randomseed(SEED, math.floor(chunk[1][1] * 2 ^ 40))
    return margins(case, plan, chunk)
  end, plan)
  local letters = {}
  for _, answer in ipairs(answers) do
    if answer.error then return nil, "Q failed on the test points: " .. answer.error end
    for _, margin in ipairs(answer.value) do
      letters[#letters + 1] = margin >= 0 and "i" or margin < 0 and "o" or "-"
    end
  end
  return table.concat(letters)
end

local function find_points(case, plan, count, store, stored)
  local points, labels = draws.working(case.problem, count, SEED), stored and stored.labels
  if not labels then
    local cause
    labels, cause = label(case, plan, points)
    if not labels then return cause end
    if store then store:put(keys.of_test_points(case, count), {labels = labels}) end
  end
  local kept, inside = {}, {}
  for i, letter in labels:gmatch("()([io])") do
    kept[#kept + 1], inside[#kept + 1] = points[i], letter == "i"
  end
  if #kept == 0 then return "Q gave no value at any test point" end
  case.test_points, case.points, case.inside = #kept, kept, inside
end

-- The true set is kept in this process, so that every worker inherits it.
local function find_true_set(case, plan, count)
  local found, cause = pcall(score.truth, case.problem, rules.question(case.problem, plan.question.options),
                             count)
  if not found and tostring(cause):find("interrupted$") then error(cause, 0) end
  if not found then return "Q failed on the test designs: " .. tostring(cause) end
  case.test_points = count
end

-- Whether a method's runs are measured on the case's test points, if it has any.
function test_points.serve(entry, case, plan)
  if plan.question.accuracy ~= "points" then return plan.question.accuracy ~= nil end
  local resolved, method = pcall(methods.resolve, entry.method, case.problem, {quiet = true})
  return not resolved or method.classifier ~= nil
end

local function wants_accuracy(case, plan)
  for _, entry in ipairs(plan.entries) do
    if test_points.serve(entry, case, plan) then return true end
  end
  return false
end

-- Sets the case's `test_points` (a count) and, unless it is an inversion, `points` and `inside`.
-- Where they cannot be had, `no_accuracy` says why.
function test_points.prepare(case, plan, store)
  local dim, of_designs = case.problem._handle:space().dim, plan.question.accuracy == "designs"
  local count = plan.test_points or of_designs and DEFAULT_DESIGNS
    or math.min(DEFAULT_COUNT, DEFAULT_NUMBERS // math.max(dim, 1))
  if count > MAX_COUNT or count * dim > MAX_NUMBERS then
    arguments.fail("brink.compare: the limit is %d test points, and %d numbers in them",
                   MAX_COUNT, MAX_NUMBERS)
  end
  case.test_points = 0
  if count == 0 or not wants_accuracy(case, plan) then return end
  local stored = store and store.records[keys.of_test_points(case, count)]
  if not plan.test_points and not stored
    and not is_affordable(case, plan, count * (of_designs and RUNS_FOR_A_DESIGN or 1)) then
    case.no_accuracy = "Q is too costly to run at test points unasked: set test_points"
  elseif of_designs then
    case.no_accuracy = find_true_set(case, plan, count)
  else
    case.no_accuracy = find_points(case, plan, count, store, stored)
  end
end

-- The share of the case's test points that a surrogate labels rightly, and the share of those that it puts
-- outside the event that are in it.
function test_points.accuracy(case, surrogate)
  local right, outside, wrongly_outside = 0, 0, 0
  for i, value in ipairs(surrogate._study:score(case.points)) do
    if (value >= 0) == case.inside[i] then right = right + 1 end
    if value < 0 then outside = outside + 1 end
    if value < 0 and case.inside[i] then wrongly_outside = wrongly_outside + 1 end
  end
  return right / #case.points, wrongly_outside / math.max(outside, 1)
end

return test_points
