-- P against one design variable: each run goes to the design at which the band is widest.
local arguments = require "brink.base.arguments"
local designs = require "brink.question.designs"
local inputs = require "brink.problem.inputs"

local KNOTS, SEARCH_SAMPLE, FINAL_SAMPLE = 33, 2048, 32768
-- Below this share of the curve's top, the band is held to an absolute width.
local FLOOR = 0.01
-- The band must meet the tolerance on so many fits in a row.
local CONFIRMATIONS = 3

local function restricted(problem, options)
  local variable = (problem.design or {})[1]
  if not variable or variable.name ~= options.over or problem.design[2] then
    arguments.fail("brink.curve: '%s' must be the problem's one design variable: "
      .. 'design = {brink.range{"%s", min = ..., max = ...}}', options.over, options.over)
  end
  return problem:with{design = {inputs.with(variable, {min = options.from, max = options.to})}}
end

-- The curve at every `step`-th knot, and the order of its points by the width of their band.
local function survey(space, centres, count, step, floor)
  local list, order, top = {}, {}, 0
  for k = 1, KNOTS, step do
    local unit, guess = {(k - 1) / (KNOTS - 1)}, centres[k] or centres[k - 1] or {p = floor}
    local p = math.max(math.min(guess.p, 1 - guess.p), floor / 10)
    local sample = space:sample(count, p, guess.p < 0.5 and guess.centre or nil)
    local point = space:probability(sample, unit, 1, #space.problem.event.lower,
      guess.p < 0.5 and p or 1 - p)
    point.at, centres[k], top = space:at(unit)[1], point, math.max(top, point.p)
    list[#list + 1], order[#order + 1] = point, point
  end
  floor = FLOOR * math.max(top, 1e-6)
  for _, point in ipairs(list) do
    -- While searching, the sample is too small for its own error to count.
    local width = point.high - point.low - (count < FINAL_SAMPLE and 3.92 * point.error or 0)
    point.width = width / 2 / math.max(math.min(point.p, 1 - point.p), floor)
  end
  table.sort(order, function(a, b) return a.width > b.width or a.width == b.width and a.at < b.at end)
  return list, order, floor
end

-- The design whose P is nearest to the floor, where an unseen mode would matter most.
local function rarest(list, floor)
  local best = 1
  local function off(k) return math.abs(math.log((list[k].p + 1e-300) / floor)) end
  for k = 2, #list do best = off(k) < off(best) and k or best end
  return {(best - 1) / (#list - 1)}
end

return function(problem, options, tolerance)
  local space <close> = designs.open(restricted(problem, options), options, "brink.curve")
  local centres, floor, met, probed = {}, 1e-3, 0, false
  space:begin(floor)
  while space.left > 0 do
    local list, order, lowest = survey(space, centres, SEARCH_SAMPLE, 2, floor)
    floor, met = lowest, order[1].width <= tolerance / 2 and met + 1 or 0
    local rows = {}
    for i = 1, math.min(options.jobs or 1, #order) do rows[i] = order[i].next end
    if met == 1 and not probed then rows, probed = space:probes(rarest(list, floor), floor), true end
    if met == CONFIRMATIONS or not space:run(rows) then break end
  end
  local list, order = survey(space, centres, FINAL_SAMPLE, 1, floor)
  local converged = order[1].width <= tolerance and met == CONFIRMATIONS
  local result = space:finish(problem, converged and "tolerance" or space.left == 0 and "budget" or "stalled",
    order[1].width > tolerance
      and ("the band is wider than the tolerance, most of all at %g"):format(order[1].at)
    or nil)
  result.over, result.points = options.over, {}
  for k, point in ipairs(list) do
    -- A sample with no point in the event shows only that P is small.
    result.points[k] = {at = point.at, p = point.p, low = point.low,
      high = math.max(point.high, floor / 1000)}
  end
  return result
end
