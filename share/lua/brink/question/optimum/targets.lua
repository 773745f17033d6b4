-- The targets of an optimisation, as constraints on a design under the present surrogate.
local arguments = require "brink.base.arguments"

local targets = {}

-- The search judges designs on a small sample, corrected by a larger one at the last design.
local SMALL = 64
-- The mean of a normal tail of this many times alpha is near its quantile at alpha, and is smoother.
local TAIL_MEAN = 2.6

---@param problem brink.Problem
---@param alpha number|number[]|nil
function targets.check(problem, alpha)
  if not alpha then
    arguments.fail("brink.optimise: 'alpha' is missing: the largest P that a design may have")
  end
  for _, value in ipairs(type(alpha) == "table" and alpha or {alpha}) do
    if arguments.check(value, "real", "brink.optimise: each alpha") < 1e-15 or value > 0.5 then
      arguments.fail("brink.optimise: alpha must be a probability above 0 and at most 0.5, not %g", value)
    end
  end
  local conditions = problem.event.any and not problem._unsettled and #problem._ends or 1
  if type(alpha) == "table" and #alpha ~= conditions then
    arguments.fail("brink.optimise: 'alpha' lists %d targets, and the event has %d condition%s under any_of",
      #alpha, conditions, conditions == 1 and "" or "s")
  end
end

---@param problem brink.Problem
---@param alpha number|number[]
---@return {alpha: number, aim: number, first: integer, last: integer, centre: number[]?}[]
function targets.read(problem, alpha)
  local list, ends = {}, type(alpha) == "table" and #alpha > 1 and problem._ends or {#problem.event.lower}
  for k, last in ipairs(ends) do
    local own = type(alpha) == "table" and alpha[k] or alpha
    list[k] = {alpha = own, aim = own, first = (ends[k - 1] or 0) + 1, last = last}
  end
  return list
end

---Draws each target's samples, round its last centre.
---@param space brink.Designs
---@param list table[]
---@param count integer
function targets.draw(space, list, count)
  for _, target in ipairs(list) do
    target.small = space:sample(SMALL, target.alpha, target.centre)
    target.large = space:sample(count, target.alpha, target.centre)
  end
end

---By how much a design misses the targets, if `band_sds` posterior sds are added to the margins.
---@param space brink.Designs
---@param list table[]
---@param band_sds number
---@param anchor number[]? the design at which it is exact
---@return fun(unit: number[]): number
function targets.excess(space, list, band_sds, anchor)
  local function rough(target, move)
    return target.small:ask(move, target.first, target.last, band_sds,
      math.min(1, TAIL_MEAN * target.aim)).mean
  end
  local offsets = {}
  for k, target in ipairs(list) do
    local move = anchor and space:move(anchor)
    local exact = move and target.large:ask(move, target.first, target.last, band_sds, target.aim)
    offsets[k] = exact and exact.level - rough(target, move) or 0
    target.centre = band_sds >= 0 and exact and exact.centre or target.centre
  end
  return function(unit)
    local move, sum = space:move(unit), 0
    for k, target in ipairs(list) do sum = sum + math.max(0, rough(target, move) + offsets[k]) end
    return sum
  end
end

---The working points whose runs would tell most about a design, the best first. A target counts by
---how far its band reaches across 0.
---@param space brink.Designs
---@param list table[]
---@param unit number[]
---@return number[][]
function targets.telling(space, list, unit)
  local move, rows = space:move(unit), {}
  for k, target in ipairs(list) do
    local high = target.large:ask(move, target.first, target.last, space.band_sds, target.alpha)
    local low = target.large:ask(move, target.first, target.last, -space.band_sds, target.alpha)
    rows[k] = target.large:point(high.next, move)
    rows[k].worth, rows[k].place = math.min(high.level, high.level - low.level), k
  end
  table.sort(rows, function(a, b) return a.worth > b.worth or a.worth == b.worth and a.place < b.place end)
  return rows
end

return targets
