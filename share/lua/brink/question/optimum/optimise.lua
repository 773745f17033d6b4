-- brink.optimise: the cheapest design that meets its reliability targets.
--
-- The runs go to the cheapest design that may be safe. Once its intervals are narrow and checked, the
-- cheapest design that is surely safe lies close by, and the study ends when their costs meet.
local arguments = require "brink.base.arguments"
local designs = require "brink.question.designs"
local learning = require "brink.question.learning"
local points = require "brink.problem.points"
local predictive = require "brink.question.predictive.predictive"
local problems = require "brink.problem.problem"
local random = require "brink.question.random"
local result = require "brink.question.optimum.result"
local search = require "brink.question.optimum.search"
local stray = require "brink.base.stray"
local targets = require "brink.question.optimum.targets"
local default_seed = require("brink.method.study").DEFAULT_SEED

local module = {}

local DEFAULT_TOLERANCE, MAX_DESIGN = 0.01, 20
-- P is at first resolved to this many times the cost's tolerance, within the limits that follow.
local P_PER_COST, LOOSEST, TIGHTEST = 10, 0.3, 0.02
-- Checks at one design count for another that is within this share of each range.
local NEAR = 0.15
-- A target with a P under this share of its alpha does not shape the optimum, and needs no checks.
local ACTIVE = 0.3
-- The safe design aims this much further under the targets at each attempt, against the readings' noise.
local SAFETY = 0.006
-- In allowances of the cost: the gains that a search ignores, and how well a design must be placed for
-- the answer and for the next runs. A move under STILL of each range is none.
local RESOLUTION, FINE_SLACK, ROUGH_SLACK, STILL = 0.03, 0.2, 0.5, 0.002
-- While the costs are apart, the intervals are narrowed to this share of what would just close the gap,
-- but by no more than half at a time.
local TIGHTENING = 0.8
local MOST_MOVES, MOST_ATTEMPTS, MOST_IDLE, USUAL_START = 4, 8, 5, 12

local ENDS = {converged = true, infeasible = true, open = true, spent = true}

local function cost_function(space, problem, options)
  local names = table.move(problem.names, 1, #problem.design, 1, {})
  local strict, cost = points.strict(names), stray.callback(options.cost, "cost", 1)
  local subject_to = options.subject_to
    and stray.callback(options.subject_to, "subject_to", 1, false, "join conditions with 'and'")
  return function(unit)
    local design = space:at(unit)
    for j, name in ipairs(names) do design[name] = design[j] end
    setmetatable(design, strict)
    if subject_to and not arguments.check(subject_to(design), "boolean",
      "brink.optimise: what subject_to returns") then
      return nil
    end
    return arguments.check(cost(design), "real", "brink.optimise: what cost returns")
  end
end

---@class brink.Optimisation
---@field study brink.Learning
---@field space brink.Designs
---@field targets brink.Target[]
---@field possible table the cheapest design that may be safe, as search.best gives it
---@field safe table the cheapest that is surely safe, or else the safest, with its `readings`
---@field aimed number the tolerance of the probabilities
local Optimisation = {}
Optimisation.__index = Optimisation

local distance = targets.distance

function Optimisation:read(design, effort, remarks)
  local readings, padding = {}, math.min(self.aimed, learning.TOLERANCE)
  for k, target in ipairs(self.targets) do
    self.space:set(target.query, design)
    readings[k] = self.study:read(target.query, padding, effort, remarks)
  end
  return readings
end

function Optimisation:meets(readings, field)
  for k, target in ipairs(self.targets) do
    if readings[k][field] > target.alpha then return false end
  end
  return true
end

function Optimisation:allowance(design)
  return self.tolerance * math.max(math.abs(design.cost), self.least_cost_scale)
end

-- Anchors last for as long as the fit does.
function Optimisation:anchor(design, effort)
  local age = self.study.study:size() + self.study.replays
  if self.anchors.age ~= age then self.anchors = {age = age} end
  local readings = self:read(design, effort)
  table.insert(self.anchors, targets.anchor(self.space, self.targets, design, readings))
  return readings
end

function Optimisation:solve(field, from, reach, share)
  self.task.excess = targets.excess(self.space, self.targets, self.anchors, field, share or 1)
  self.task.resolution = RESOLUTION * self:allowance(from)
  return search.best(self.task, from, reach) or from
end

-- A difference of costs, over what the tolerance allows.
function Optimisation:gap(dear, cheap)
  return (dear.cost - cheap.cost) / math.max(self:allowance(dear), 1e-300)
end

function Optimisation:record(safe)
  local calls, last = self.study.study:size(), self.history[#self.history]
  if last and last.calls == calls then table.remove(self.history) end
  table.insert(self.history, {calls = calls, safe = safe.excess == 0 and safe.cost or nil,
    possible = self.possible.excess == 0 and self.possible.cost or nil})
end

-- A design stands once the search, anchored there, finds about the same cost again. `slack` is in
-- allowances of the cost.
function Optimisation:find_possible(effort, slack)
  for move = 1, MOST_MOVES do
    local from = self.possible
    self:anchor(from, effort)
    self.possible = self:solve("low", from, move == 1 and 1 or 0.3)
    local change = math.abs(self:gap(from, self.possible))
    if change <= slack or distance(from, self.possible) < STILL then break end
  end
end

-- Moves towards the targets until full readings confirm a design, and no cheaper one is in sight.
function Optimisation:find_safe()
  local design, best = self.possible, nil
  self:anchor(design, "rough")
  for attempt = 1, MOST_ATTEMPTS do
    local moved = self:solve("high", design, attempt == 1 and 1 or 0.2, 1 - SAFETY * attempt)
    if best and self:gap(best, moved) < FINE_SLACK then break end
    if attempt > 1 and distance(moved, design) == 0 then break end
    design = moved
    design.readings = self:anchor(design, "full")
    if self:meets(design.readings, "high") and not (best and best.cost <= design.cost) then best = design end
  end
  self.safe, self.is_safe = best or design, best ~= nil
  self.safe.excess = best and 0 or math.huge
  self.possible = self:solve("low", self.safe, 1)
  if best and self:gap(best, self.possible) > 1 then self:find_possible("fair", FINE_SLACK) end
  self:record(self.safe)
  return best and self:gap(best, self.possible) or math.huge
end

-- Brings every target to a stage at a design.
function Optimisation:learn_at(design, stages)
  for k, target in ipairs(self.targets) do
    self.space:set(target.query, design)
    local outcome = self.study:learn(target.query, {stage = stages[k] or stages.all, least_p = target.alpha,
      tolerance = self.tolerance > 0 and self.aimed or 0,
      is_misplaced = function(seen) return not seen.narrow end})
    if outcome ~= "reached" then return outcome end
  end
  return "reached"
end

function Optimisation:check(design)
  if self.checked_at and distance(design, self.checked_at) <= NEAR then return "reached" end
  local stages, any = {all = "searched"}, false
  for k, reading in ipairs(self:read(design, "rough")) do
    stages[k] = reading.p >= ACTIVE * self.targets[k].alpha and "checked" or nil
    any = any or stages[k]
  end
  if not any then stages[1] = "checked" end
  local outcome = self:learn_at(design, stages)
  self.checked_at = outcome == "reached" and design or nil
  return outcome
end

-- That nothing is safe is a claim about all designs. It must outlast as many runs as a start has, which
-- go by turns to the safest design and all over the ranges.
function Optimisation:doubt_infeasibility()
  local size, target = self.study.study:size(), self.targets[#self.history % #self.targets + 1]
  self.infeasible_since = self.infeasible_since or size
  if size >= self.infeasible_since + math.max(self.study.method.start or 0, USUAL_START) then
    return "infeasible"
  end
  for _, design in ipairs{self.possible, self.next_design()} do
    self.space:set(target.query, design)
    if not self.study:step(target.query) then return "spent" end
  end
  return "misplaced"
end

function Optimisation:made_runs(since)
  return self.study.pending > 0 or self.study.study:size() > since
end

-- One round of learning. It gives one of ENDS, unless more rounds are needed.
function Optimisation:round()
  local before = self.study.study:size()
  self:find_possible("rough", ROUGH_SLACK)
  self:record(self:solve("high", self.possible, 0.3))
  if self.possible.excess > 0 then return self:doubt_infeasibility() end
  self.infeasible_since = nil
  local aimed_at = self.possible
  local outcome = self:learn_at(aimed_at, {all = "narrow"})
  -- The runs that narrowed the intervals may have moved the design, so it is sought once more.
  if outcome ~= "reached" or self:made_runs(before) and not self.was_narrow then
    self.was_narrow = outcome == "reached"
    return outcome
  end
  local is_open = self.study.is_open
  outcome = self:check(aimed_at)
  if outcome ~= "reached" then return outcome end
  self.study:wait()
  self.excess, before = self:find_safe(), self.study.study:size()
  self.read_at = before
  if self.excess <= 1 then
    outcome = self:learn_at(self.safe, {all = "searched"})
    return outcome == "reached" and not self:made_runs(before) and "converged" or outcome
  elseif distance(self.possible, aimed_at) <= NEAR then
    if is_open then return "open" end
    self.aimed = math.max(TIGHTEST, self.aimed * math.max(0.5, TIGHTENING / self.excess))
  end
end

function Optimisation:learn()
  local idle, outcome = 0, nil
  while not ENDS[outcome] and idle < MOST_IDLE do
    local before = self.study.study:size()
    outcome = self:round()
    idle = self:made_runs(before) and 0 or idle + 1
  end
  self.study:wait()
  if self.read_at ~= self.study.study:size() then self.excess = self:find_safe() end
  self.checked = outcome == "converged"
    or (outcome == "open" or idle == MOST_IDLE) and self.checked_at ~= nil and self.excess > 1
  self.infeasible = outcome == "infeasible" and self.possible.excess > 0
    and not self:meets(self.safe.readings, "low")
end

local option_types = arguments.merge(learning.option_types,
  {cost = "function", alpha = "real|table", subject_to = "function", predictive = "boolean"})

---Finds the cheapest design whose probability of the event is at most `alpha`.
---@param problem brink.Problem with design variables
---@param options table cost, alpha, subject_to, predictive, and the run options; `tolerance` is that of
---  the cost
---@return brink.Optimum
function module.optimise(problem, options)
  problems.check_random(problem, "brink.optimise")
  options = arguments.options(options, option_types, "brink.optimise")
  local dim = #(problem.design or {})
  if dim == 0 or dim > MAX_DESIGN then
    arguments.fail('brink.optimise needs 1 to %d design variables, as in design = {brink.range{"a", min = 0, '
      .. "max = 1}}", MAX_DESIGN)
  end
  if not options.cost then arguments.fail("brink.optimise: 'cost' is missing: a function of the design") end
  if (options.tolerance or 0) < 0 then arguments.fail("'tolerance' cannot be negative") end
  targets.check(problem, options.alpha)
  local space = designs.new(predictive.aim(problem, options, "brink.optimise"))
  local tolerance = options.tolerance or DEFAULT_TOLERANCE
  local task = {dim = dim, uniform = random(options.seed or default_seed),
    cost = cost_function(space, problem, options), resolution = 0}
  function task.excess() return 0 end
  local cheapest = search.best(task, nil, 1)
    or arguments.fail("brink.optimise: subject_to allows none of the designs that were tried")
  function task.excess(unit) return 1 / (1 + unit.cost - cheapest.cost) end
  local dearest = search.best(task, nil, 1) or cheapest
  local study <close> = space:open(options, "brink.optimise", ("optimum at %s, from a cost of %.9g"):format(
    table.concat(type(options.alpha) == "table" and options.alpha or {options.alpha}, " "), cheapest.cost))
  local state = setmetatable({study = study, space = space, task = task, history = {}, anchors = {},
    possible = cheapest, targets = targets.open(study, options.alpha),
    next_design = space:sequence(options.seed), tolerance = tolerance,
    aimed = tolerance > 0 and math.max(TIGHTEST, math.min(P_PER_COST * tolerance, LOOSEST))
      or learning.TOLERANCE,
    -- A cost near 0 is held to a share of the costs' range instead.
    least_cost_scale = 0.01 * (dearest.cost - cheapest.cost)}, Optimisation)
  study:run(function() state:learn() end, space:placer(study))
  return result.new(state, problem, options)
end

return module
