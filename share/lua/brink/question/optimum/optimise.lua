-- brink.optimise: the cheapest design that meets its reliability targets.
--
-- Two optima are kept: the cheapest design that is surely safe, and the cheapest that may be. Runs go
-- to each in turn, until their costs meet.
local arguments = require "brink.base.arguments"
local designs = require "brink.question.designs"
local points = require "brink.problem.points"
local problems = require "brink.problem.problem"
local result = require "brink.question.optimum.result"
local search = require "brink.question.optimum.search"
local targets = require "brink.question.optimum.targets"

local module = {}

local DEFAULT_TOLERANCE, MAX_DESIGN = 0.01, 20
local SEARCH_SAMPLE, FINAL_SAMPLE = 2048, 65536
-- The costs must meet on so many fits in a row, since one fit may be sure by chance.
local CONFIRMATIONS = 3
-- The search for unseen modes is repeated once the design has moved by this share of a range.
local PROBED_NEAR = 0.15
local MOST_POLISHES, MOST_ATTEMPTS = 8, 4

local function cost_function(space, problem, options)
  local names = table.move(problem.names, 1, #problem.design, 1, {})
  local strict = points.strict(names)
  return function(unit)
    local design = space:at(unit)
    for j, name in ipairs(names) do design[name] = design[j] end
    setmetatable(design, strict)
    if options.subject_to and not arguments.check(options.subject_to(design), "boolean",
      "brink.optimise: what subject_to returns") then
      return nil
    end
    return arguments.check(options.cost(design), "real", "brink.optimise: what cost returns")
  end
end

local function solve(state, band_sds, from, reach)
  state.task.excess = targets.excess(state.space, state.targets, band_sds, from)
  return search.best(state.task, from, reach) or from
end

local function costs_meet(state, safe, optimistic)
  return safe.excess == 0 and safe.cost - optimistic.cost <= state.tolerance * math.max(math.abs(safe.cost),
    state.floor)
end

-- The best points at the two designs in turn, then draws round them if there are more slots.
local function next_runs(state, turn, count)
  local space, rows = state.space, {}
  local first, second = state.optimistic, state.safe
  if turn % 2 == 0 and second.excess == 0 then first, second = second, first end
  local lists = {targets.telling(space, state.targets, first),
    count > 1 and targets.telling(space, state.targets, second) or nil}
  for i = 1, count do
    rows[i] = lists[(i - 1) % 2 + 1][(i + 1) // 2]
    if not rows[i] then
      local target = state.targets[i % #state.targets + 1]
      rows[i] = target.large:point(math.ceil(SEARCH_SAMPLE * (1 + space.uniform()) / 2), space:move(first))
    end
  end
  return rows
end

-- The runs that the safe design needs before it may be the answer; nil if it has had them.
local function unprobed(state)
  local moved, least = state.probed and 0 or 1, 1
  for j, share in ipairs(state.probed or {}) do moved = math.max(moved, math.abs(share - state.safe[j])) end
  for _, target in ipairs(state.targets) do least = math.min(least, target.alpha) end
  if moved <= PROBED_NEAR then return nil end
  state.probed = state.safe
  return state.space:probes(state.safe, least)
end

local function learn(state, jobs)
  local space, met = state.space, 0
  for turn = 1, math.huge do
    targets.draw(space, state.targets, SEARCH_SAMPLE)
    state.optimistic = solve(state, -space.band_sds, state.optimistic, 1)
    state.safe = solve(state, space.band_sds, state.safe, 1)
    -- That nothing is safe is a claim about the whole range, and needs runs all over it.
    local infeasible = state.optimistic.excess > 0 and space.known >= 3 * space.start
    met = (infeasible or costs_meet(state, state.safe, state.optimistic)) and met + 1 or 0
    local last = state.history[#state.history]
    if last and last.calls == space.known then table.remove(state.history) end
    table.insert(state.history, {calls = space.known, safe = state.safe.excess == 0 and state.safe.cost
      or nil,
      possible = state.optimistic.excess == 0 and state.optimistic.cost or nil})
    local probes = met > 0 and not infeasible and unprobed(state)
    if met >= CONFIRMATIONS and not probes then return infeasible and "infeasible" or "tolerance" end
    if space.left == 0 then return "budget" end
    if not space:run(probes or next_runs(state, turn, jobs)) and met == 0 then
      if state.stalled then return "stalled" end
      state.stalled = true
    end
  end
end

-- Moves the safe design until a large sample, with its own error, confirms every target.
local function polish(state)
  local space, found, safe = state.space, {}, false
  for round = 1, MOST_POLISHES do
    targets.draw(space, state.targets, FINAL_SAMPLE)
    safe = true
    for k, target in ipairs(state.targets) do
      found[k] = space:probability(target.large, state.safe, target.first, target.last, target.alpha)
      safe = safe and found[k].high <= target.alpha
      local error = math.min(0.2, found[k].error / math.max(found[k].p, target.alpha))
      target.aim = target.alpha * (1 - 2 * error) * 0.995 ^ round ^ 2
    end
    if round == MOST_POLISHES or round > 1 and (safe or state.safe.excess > 0) then break end
    state.safe = solve(state, space.band_sds, state.safe, 0.3)
    state.safe = solve(state, space.band_sds, state.safe, 0.1)
  end
  for _, target in ipairs(state.targets) do target.aim = target.alpha end
  state.optimistic = solve(state, -space.band_sds, state.optimistic, 0.1)
  return found, safe
end

local option_types = arguments.merge(designs.option_types,
  {cost = "function", alpha = "real|table", subject_to = "function"})

---Finds the cheapest design whose probability of the event is at most `alpha`.
---@param problem brink.Problem with design variables
---@param options table cost, alpha, subject_to, and the run options; `tolerance` is that of the cost
---@return brink.Optimum
function module.optimise(problem, options)
  problems.check(problem, "brink.optimise")
  options = arguments.options(options, option_types, "brink.optimise")
  local dim = #(problem.design or {})
  if dim == 0 or dim > MAX_DESIGN then
    arguments.fail('brink.optimise needs 1 to %d design variables, as in design = {brink.range{"a", min = 0, '
      .. "max = 1}}", MAX_DESIGN)
  end
  if not options.cost then arguments.fail("brink.optimise: 'cost' is missing: a function of the design") end
  if (options.tolerance or 0) < 0 then arguments.fail("'tolerance' cannot be negative") end
  targets.check(problem, options.alpha)
  local space <close> = designs.open(problem, options, "brink.optimise")
  local state = {space = space, history = {}, tolerance = options.tolerance or DEFAULT_TOLERANCE,
    targets = targets.read(space.problem, options.alpha),
    task = {dim = dim, uniform = space.uniform, cost = cost_function(space, problem, options)}}
  function state.task.excess() return 0 end
  local cheapest = search.best(state.task, nil, 1)
    or arguments.fail("brink.optimise: subject_to allows none of the designs that were tried")
  state.optimistic, state.safe = cheapest, cheapest
  -- A cost near 0 is held to a share of the costs' range instead.
  function state.task.excess(unit) return 1 / (1 + unit.cost - cheapest.cost) end
  state.floor = 0.01 * ((search.best(state.task, nil, 1) or cheapest).cost - cheapest.cost)
  space:begin(state.targets[1].alpha)
  local stop, found, safe
  -- The search's samples are small, so the large one may still find the costs apart.
  for _ = 1, MOST_ATTEMPTS do
    stop = learn(state, options.jobs or 1)
    found, safe = polish(state)
    if stop ~= "tolerance" or safe and costs_meet(state, state.safe, state.optimistic) then break end
    stop = "stalled"
  end
  return result.new(state, problem, options, found, safe, stop)
end

return module
