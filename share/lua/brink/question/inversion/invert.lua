-- brink.invert: which designs are reliable enough.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local json = require "brink.base.json"
local methods = require "brink.method.methods"
local noise = require "brink.question.noise"
local parts = require "brink.method.parts"
local presets = require "brink.question.inversion.presets"
local problems = require "brink.problem.problem"
local results = require "brink.question.inversion.result"
local rules = require "brink.question.inversion.rules"
local study = require "brink.method.study"
local surrogate = require "brink.surrogate.surrogate"

local module = {}

local SMALL = 0.02 -- a relative volume that Sobol designs over the whole box resolve poorly

---@class brink.InvertOptions: brink.RunOptions
---@field alpha number? the largest probability of the event that a design may have
---@field goal "quantile"|"worst"|"mean"|nil
local option_types = arguments.merge(study.unverified_option_types, {alpha = "real", goal = "string"})

local function check_problem(problem)
  problems.check_random(problem, "brink.invert")
  local space = problem._handle:space()
  if space.design == 0 then
    arguments.fail("brink.invert: the problem has no design variables: add some, as in "
      .. 'design = {brink.range{"x", min = 0, max = 1}}, or use brink.estimate')
  end
end

local function read_method(problem, options, question)
  local given = options.method or "qsi_sur"
  if type(given) == "table" then
    if given.estimator then arguments.fail("method: an inversion has no estimator") end
    given = arguments.merge({"qsi_sur"}, given)
  end
  local method = methods.resolve(given, problem, arguments.merge(options, question), presets)
  method.estimator = nil
  local may_warp = parts.name(parts.text("classifier", method.classifier)) == "gp"
  if question.goal == "mean" and may_warp then
    local classifier = type(method.classifier) == "table" and method.classifier or {"gp"}
    if (classifier.warp or "none") ~= "none" then
      arguments.fail("method: the mean of a warped Q is not the warp of its mean: leave 'warp' out")
    end
    method.classifier = arguments.merge(classifier, {warp = "none"})
  end
  return method
end

-- The same criterion measures every method's set: qsi_eem, since it closes in on small ones.
-- Dear predictions get fewer designs.
local function measure(result, scenarios)
  local rule, runs = rules.rule(result.problem, result, scenarios), #result.data.x
  local work = rule.scenarios * runs * (runs + 100)
  local designs = work < 4e6 and 512 or work < 6e7 and 256 or 128
  local volume, low, high, uncertainty = core.inversion.volume(result._study, rule,
    parts.text("criterion", {"qsi_eem", designs = designs, scenarios = rule.scenarios}))
  -- Replicates may agree by chance, and yet see nothing finer than a few of their designs.
  local unseen = (volume > SMALL or high == 0) and 0.5 / designs or 0
  return volume, math.max(math.min(low, volume - unseen), 0),
    math.min(math.max(high, volume + unseen), 1), uncertainty
end

-- A small set's volume can be very sensitive to alpha. If the model knows the set and yet the
-- interval is wide, the scenarios were too few.
local function measure_well(result)
  local mean = result.goal == "mean"
  local volume, low, high, uncertainty = measure(result, mean and 128 or 256)
  local sensitive = volume < SMALL and high - low > 0.6 * volume and uncertainty < 0.05 * volume
  if sensitive and not mean then return measure(result, 2048) end
  return volume, low, high, uncertainty
end

-- Why the runs cannot support a model at all, if so.
local function lack_of_data(result)
  local values = result.data.value
  if #values < result.problem._handle:space().dim + 2 then return "there are too few runs" end
  local first = json.encode(values[1])
  for _, value in ipairs(values) do
    if json.encode(value) ~= first then return nil end
  end
  return "Q gave the same value at every run"
end

local function warnings_of(result, method, options)
  local found = {}
  local function warn(format, ...) found[#found + 1] = format:format(...) end
  local closes_in = parts.name(methods.texts(method).criterion) == "qsi_eem"
  local remedy = closes_in and "raise the budget" or 'use method = "qsi_eem", or raise the budget'
  if lack_of_data(result) then
    warn("%s, so the set is a guess: raise the budget", lack_of_data(result))
  elseif result.volume == 0 then
    warn("no design was found in the set. If a small set may exist, %s; otherwise widen the ranges"
      .. "%s", remedy, result.goal == "quantile" and " or raise alpha" or "")
  elseif result.volume == 1 then
    warn("every design tried is in the set, though a small part of the box may not be")
  elseif result.uncertainty > 0.5 * result.volume then
    warn("the set is poorly known: its volume is %.2g, and a volume of %.2g is expected to be "
      .. "misclassified; %s", result.volume, result.uncertainty,
      result.volume < SMALL and remedy or "raise the budget")
  end
  if options.tolerance and options.tolerance > 0 and not result.converged then
    warn("the tolerance of %g was not met (stop: %s)", options.tolerance, result.stop)
  end
  if result.errors > 0 then
    local rule = result.goal == "mean" and "the mean takes the model's guess there, unchecked"
      or options.on_error == "fail" and "points like them count as in the event"
      or options.on_error == "safe" and "points like them count as outside the event"
      or "where they mark a region the intervals allow for either label, and if they fall at random "
      .. 'they are taken to be like the others: if they may be failures, set on_error = "fail"'
    warn("%d runs of Q gave no value; %s", result.errors, rule)
  end
  return found
end

---Finds the designs at which the probability of the problem's event is at most alpha.
---@param problem brink.Problem
---@param options brink.InvertOptions?
---@return brink.Inversion
function module.invert(problem, options)
  check_problem(problem)
  options = arguments.options(options, option_types, "brink.invert")
  local question = rules.question(problem, options)
  local method = read_method(problem, options, question)
  rules.check(problem, question, method.criterion)
  local opened <close> = study.open(problem, method, options,
    {goal = question.goal == "mean" and "mean" or "quantile", alpha = question.alpha or 0.5})
  local advises_volumes = core.inversion.run(opened)
  local found = study.finish(opened, problem, options)
  local result = results.new(arguments.merge(question, {
    problem = problem, method = methods.label(method), seed = options.seed or study.DEFAULT_SEED,
    data = study.data(opened, problem), surrogate = surrogate.new(opened, problem, options),
    start = found._started, _study = opened, _seconds = found._seconds, _method = method, _options = options,
    _reference = (problem.alpha or question.alpha) == question.alpha and problem.reference or nil,
  }))
  local fields = "calls coarse_calls spent coarse _coarse reused errors converged stop warnings history "
    .. "details"
  for field in fields:gmatch("%S+") do
    result[field] = found[field]
  end
  for i, row in ipairs(result.history) do
    row.volume, row.p = row.p, nil
    result.history[i] = advises_volumes and row or {calls = row.calls}
  end
  result.volume, result.low, result.high, result.uncertainty = measure_well(result)
  if lack_of_data(result) then result.low, result.high = 0.0, 1.0 end
  for _, warning in ipairs(warnings_of(result, method, options)) do
    table.insert(result.warnings, warning)
    study.warn(problem, options, warning)
  end
  noise.account(result, result.details, options)
  return study.conclude(opened, result)
end

return module
