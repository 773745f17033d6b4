-- The study behind a quantile, a curve, an optimum or a boundary. The question is a few queries (see
-- core/study/query.h), and runs as a coroutine that says which one the next runs are for.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local methods = require "brink.method.methods"
local noise = require "brink.question.noise"
local study = require "brink.method.study"
local surrogate = require "brink.surrogate.surrogate"

local module = {}

-- A question looks again at where it aims once the runs have grown by this share.
local GROWTH = 0.1
-- A criterion that stops with an interval this many times too wide has met doubt that no run removes.
local OPEN = 1.6
-- The efforts of a reading: see core/posterior/reading.h.
local EFFORTS = {rough = 0, fair = 1, full = 2}

module.option_types = study.unverified_option_types
-- The tolerance of an estimate, and so of a query, unless the question needs another.
module.TOLERANCE = 0.1
-- The least probability that a question may ask for.
module.LEAST_P = 1e-15

---@class brink.Learning
---@field problem brink.Problem that of the surrogate
---@field method brink.Method
---@field study userdata
---@field searched boolean whether a search for unseen modes has been completed
---@field is_open boolean whether the last query has such doubt, as from a region without values
---@field guided boolean false once no more runs can be asked for
---@field wanted integer the runs that may start now
---@field pending integer those under way
---@field replays integer how often the fit has changed with no new run: see core/study/replay.h
local Learning = {}
Learning.__index = Learning

---Opens the study, which closes with the object. Its classifier need have no posterior.
---@param problem brink.Problem
---@param options brink.RunOptions
---@param where string
---@param question string what it asks, so that a journal can tell it from other studies
---@return brink.Learning
function module.open_any(problem, options, where, question)
  local method = methods.resolve(options.method or "auto", problem, {budget = options.budget})
  if not method.classifier then arguments.fail("%s needs a method with a classifier", where) end
  local self = setmetatable({problem = problem, options = options, method = method, where = where,
    searched = false, wanted = 0, pending = 0, replays = 0, warnings = {}}, Learning)
  if type(options.method) == "table" and options.method.estimator then
    self:warn(("the method's 'estimator' has no effect: %s reads the posterior itself"):format(where))
  end
  method.estimator = nil
  self.study = study.open(problem, method, options, {question = question})
  return self
end

---As open_any, for a question that needs a posterior.
---@return brink.Learning
function module.open(problem, options, where, question)
  local self = module.open_any(problem, options, where, question)
  if not core.query(self.study) then
    self.study:close()
    arguments.fail("%s needs a classifier with the extension brink.posterior/1, such as gp", where)
  end
  return self
end

function Learning:__close()
  local opened <close> = self.study
  if getmetatable(self.result) then study.conclude(opened, self.result) end
end

---@param warning string
function Learning:warn(warning)
  self.warnings[#self.warnings + 1] = warning
end

---@param least_p number under this, probabilities need not be told apart
---@param first integer? the first of the outputs that it is about; by default it is about all
---@param last integer?
---@return userdata
function Learning:query(least_p, first, last)
  local query = core.query(self.study, first, last)
  query:set_least_p(least_p)
  return query
end

---Makes the initial design, and then calls `body`, which may call `learn`, `step` and `wait`.
---@param body function
---@param place (fun(z: number[]): number[])? takes a point of the initial design to a design
function Learning:run(body, place)
  local routine = coroutine.create(body)
  local function resume()
    if coroutine.status(routine) == "dead" then return false end
    local went, answer = coroutine.resume(routine)
    if not went then error(answer, 0) end
    return answer and coroutine.status(routine) ~= "dead"
  end
  core.guide(self.study, function(wanted, pending)
    self.wanted, self.pending, self.guided = wanted, pending, true
    return resume()
  end, place)
  self.wanted, self.pending, self.guided = 0, 0, false
  while coroutine.status(routine) ~= "dead" do resume() end
end

---The query's probability, with its 95% interval.
---@param query userdata
---@param tolerance number that its runs are chosen for
---@param effort "rough"|"fair"|"full" a rough reading only guides the runs, and trusts the posterior
---@param remarks boolean? whether the result is to carry the reading's warnings
---@return {p: number, low: number, high: number}
function Learning:read(query, tolerance, effort, remarks)
  return query:read(tolerance, EFFORTS[effort], self.searched or effort == "rough", remarks)
end

---The number of runs at which a question should look again at where it aims.
---@return integer
function Learning:due()
  return math.floor((1 + GROWTH) * self.study:size()) + 1
end

---Waits for the runs under way, and tells whether there were any.
---@return boolean
function Learning:wait()
  local waited = self.pending > 0
  while self.pending > 0 do coroutine.yield(false) end
  return waited
end

---Runs the criterion's next points for a query, whatever its interval.
---@param query userdata
---@param tolerance number? unless it meets this one: the points are then checks, while any are due
---@return boolean whether there were any
function Learning:step(query, tolerance)
  if self.wanted == 0 or query:advise(tolerance or 0, true).count == 0 then return false end
  coroutine.yield(true)
  return true
end

---@class brink.Goal
---@field stage "narrow"|"searched"|"checked" the interval meets the tolerance; the search for unseen
---  modes is complete too; or the criterion's checks have passed as well
---@field tolerance number with 0, no stage is ever reached
---@field least_p number the query's
---@field is_misplaced (fun(advice: table): boolean)? ends the learning early, once that is due

local function assess(self, query, goal, with_points)
  local advice = query:advise(goal.tolerance, with_points)
  local seen = advice.p and advice or self:read(query, goal.tolerance, "rough")
  local allowed = goal.tolerance * math.max(math.min(seen.p, 1 - seen.p), goal.least_p)
  seen.narrow = seen.high - seen.low <= allowed
  self.is_open = advice.converged and seen.high - seen.low > OPEN * allowed
  self.searched = self.searched or advice.searched and seen.narrow
  return advice.converged or seen.narrow and (goal.stage == "narrow" or goal.stage == "searched"
    and advice.searched), advice.count, seen
end

---Spends runs on a query until it reaches a stage.
---@param query userdata
---@param goal brink.Goal
---@return "reached"|"misplaced"|"spent" spent if the budget, or the criterion, has no more runs
function Learning:learn(query, goal)
  if not self.guided then return "spent" end
  if goal.stage ~= "checked" and assess(self, query, goal, false) then return "reached" end
  if goal.stage == "checked" and query:replay(goal.tolerance) then self.replays = self.replays + 1 end
  local due = self:due()
  while self.guided do
    local reached, count, seen = assess(self, query, goal, true)
    if count > 0 then
      coroutine.yield(true) -- the criterion has counted these runs
      if reached then return "reached" end
    elseif not self:wait() then
      return reached and "reached" or "spent"
    end
    if goal.is_misplaced and self.study:size() >= due and goal.is_misplaced(seen) then return "misplaced" end
  end
  return "spent"
end

---Decides whether the study has converged, and gives the fields that all results have.
---@param problem brink.Problem the user's
---@param checked boolean whether the question's checks have passed
---@param excess number the width that users see, over what the tolerance allows
---@param advice fun(stop: string): string? a warning, if it has not converged
---@param fitted brink.Problem? that of the surrogate, if its bounds have moved
---@return table
function Learning:finish(problem, checked, excess, advice, fitted)
  core.judge(self.study, checked, excess)
  local outcome = study.finish(self.study, self.problem, self.options)
  self.warnings[#self.warnings + 1] = not outcome.converged and advice(outcome.stop) or nil
  for _, warning in ipairs(self.warnings) do
    table.insert(outcome.warnings, warning)
    study.warn(problem, self.options, warning)
  end
  fitted = fitted or self.problem
  local result = {problem = problem, calls = outcome.calls, reused = outcome.reused, errors = outcome.errors,
    warnings = outcome.warnings, stop = outcome.stop, converged = outcome.converged, unseen = outcome.unseen,
    seed = self.options.seed or study.DEFAULT_SEED, data = study.data(self.study, fitted),
    surrogate = surrogate.new(self.study, fitted, self.options), _seconds = outcome._seconds,
    spent = outcome.spent, coarse_calls = outcome.coarse_calls, coarse = outcome.coarse,
    _coarse = outcome._coarse, _method = self.method, _options = self.options}
  noise.account(result, outcome.details, self.options)
  self.result = result
  return result
end

return module
