-- The targets of an optimisation, as constraints on a design under the present surrogate.
local arguments = require "brink.base.arguments"
local core = require "brink.core"

local targets = {}

local SAMPLE = 256
-- Away from the runs, a design is given the benefit, or the burden, of this many sds of doubt.
local BAND_SDS = 2
-- A reading corrects the sample if it is within this factor of the target, and under MOST_P. Otherwise
-- it only says on which side the design lies.
local CORRECTED, MOST_P = 10, 0.6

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

---@class brink.Target
---@field alpha number
---@field query userdata

---@param study brink.Learning
---@param alpha number|number[]
---@return brink.Target[]
function targets.open(study, alpha)
  local problem, list = study.problem, {}
  local ends = type(alpha) == "table" and #alpha > 1 and problem._ends or {#problem.event.lower}
  for k, last in ipairs(ends) do
    local own = type(alpha) == "table" and alpha[k] or alpha
    list[k] = {alpha = own, query = study:query(own, (ends[k - 1] or 0) + 1, last)}
  end
  return list
end

---By how much designs miss the targets, at one end of their intervals. A small sample judges each
---design, and is corrected so that it agrees with the readings at the design round which it was drawn.
---@param space brink.Designs
---@param list brink.Target[]
---@param anchor number[]
---@param readings {p: number, low: number, high: number}[] of each target there
---@param field "low"|"high"
---@param share number of each alpha that is aimed at
---@return fun(unit: number[]): number 0 where all are met
function targets.excess(space, list, anchor, readings, field, share)
  local sds, scans, offsets = field == "high" and BAND_SDS or -BAND_SDS, {}, {}
  for k, target in ipairs(list) do
    space:set(target.query, anchor)
    scans[k] = core.scan(target.query, SAMPLE)
    local read = readings[k][field]
    local held = math.max(target.alpha / CORRECTED, math.min(read, target.alpha * CORRECTED, MOST_P))
    local level = scans[k]:level(sds, held)
    offsets[k] = read > held and math.min(level, 0) or read < held and math.max(level, 0) or level
  end
  return function(unit)
    local sum = 0
    for k, target in ipairs(list) do
      space:set(target.query, unit)
      sum = sum + math.max(0, scans[k]:level(sds, share * target.alpha) - offsets[k])
    end
    return sum
  end
end

return targets
