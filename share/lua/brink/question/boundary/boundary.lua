-- brink.boundary: the acceptable designs of a problem that has nothing random.
local aims = require "brink.question.boundary.aims"
local arguments = require "brink.base.arguments"
local box = require "brink.question.boundary.box"
local core = require "brink.core"
local learning = require "brink.question.learning"
local problems = require "brink.problem.problem"
local readings = require "brink.question.boundary.readings"
local result = require "brink.question.boundary.result"

local module = {}

local WHERE = "brink.boundary"
local TOLERANCE, MARGIN_TOLERANCE, LEAST_MARGIN_TOLERANCE = 0.01, 0.05, 0.005
-- Once the aim is met, the criterion is given a tolerance that it meets too, and turns to its checks.
local MET = 1
-- The posterior is calibrated on the runs that follow the start, so a study has at least so many of each.
local LEAST_START, TESTING_RUNS = 12, 7
module.CANNOT_TELL = "the method has no posterior, so it cannot tell how many designs it misjudges, nor "
  .. "how far off a margin is: the default method can"

local option_types = arguments.merge(learning.option_types, {near = "table|real", units = "string|table"})

-- Gives whether the aim was met and checked. A criterion that searches for unseen modes is done when that
-- search is, which the runs alone decide.
local function learn(learner, aim)
  local fewest = math.max(learner.method.start or 0, LEAST_START) + TESTING_RUNS
  while learner.guided do
    local query, excess = aim()
    local advice = excess <= 1 and learner.study:size() >= fewest and query:advise(MET, false)
    local checked = advice and (advice.searched or advice.converged)
    local goes_on = not checked and learner:step(query, advice and MET or 0)
    if not goes_on and not learner:wait() then return checked end
  end
  return false
end

local function has_label(data, label)
  for _, own in ipairs(data.label) do
    if own == label then return true end
  end
  return false
end

local function why_not(stop)
  return stop == "stalled" and "the criterion has no more runs to offer, and the tolerance is not met" or nil
end

local function with_posterior(learner, problem, options, near)
  local tolerance, history, checked = options.tolerance or near and MARGIN_TOLERANCE or TOLERANCE, {}, false
  local aim = (near and aims.margin or aims.whole_box)(learner, tolerance, history, near)
  learner:run(function() checked = learn(learner, aim) end)
  local _, excess = aim(true)
  local query = learner:query(readings.LEAST_SHARE)
  local rejected = query:read(TOLERANCE, 1, false)
  local shares = readings.shares(learner, query)(true)
  local found = learner:finish(problem, checked, excess, why_not)
  found.volume, found.low, found.high = 1 - rejected.p, 1 - rejected.high, 1 - rejected.low
  found.uncertainty, found.history, found._query = shares.wrong + shares.missed, history, query
  found.wrongly_accepted = shares.volume > 0 and shares.wrong / shares.volume or 0
  -- Very few runs, or runs that all gave one value, leave every design an even chance.
  found._knows_nothing = found.low == 0 and found.high == 1
  if found._knows_nothing then found.uncertainty, found.wrongly_accepted = 0.5, 0.5 end
  return found
end

local function without_posterior(learner, problem, near)
  if near then learner:warn("'near' does not steer the runs of a method that has no posterior") end
  learner.study:design()
  local stop = learner.study:outcome().stop
  local found = learner:finish(problem, false, 0, function() return module.CANNOT_TELL end)
  found.stop = stop == "tolerance" and "exhausted" or stop
  found.volume, found.history = readings.volume(learner), {}
  return found
end

---Finds the designs that lie outside the problem's event.
---@param problem brink.Problem with design variables, and no inputs but constants
---@param options table? `near`, `units`, and the run options
---@return brink.Boundary
function module.boundary(problem, options)
  problems.check(problem, WHERE)
  options = arguments.options(options, option_types, WHERE)
  if not problems.is_box(problem) then
    arguments.fail("%s needs design variables and no random input, as in design = {brink.range{\"t\", "
      .. "min = 1, max = 4}}. With random inputs, use %s", WHERE,
      (problem.design or {})[1] and "brink.invert" or "brink.estimate")
  end
  local tolerance = options.tolerance or 0
  if tolerance >= 1 or options.near and tolerance > 0 and tolerance < LEAST_MARGIN_TOLERANCE then
    arguments.fail("%s: 'tolerance' is a share, under 1%s", WHERE,
      options.near and (" and with 'near' at least %g"):format(LEAST_MARGIN_TOLERANCE) or "")
  end
  local scales = box.scales(problem, options.units)
  local near = options.near and {problem = problem, x = box.read(problem, options.near, "'near'"),
    scales = scales}
  local learner <close> = learning.open_any(box.uniform(problem), options, WHERE,
    near and ("boundary near %s in %s"):format(table.concat(near.x, " "), table.concat(scales, " "))
      or "boundary")
  local found = core.query(learner.study) and with_posterior(learner, problem, options, near)
    or without_posterior(learner, problem, near)
  found._has_acceptable, found._has_unacceptable = has_label(found.data, -1), has_label(found.data, 1)
  return result.new(found, near and near.x)
end

return module
