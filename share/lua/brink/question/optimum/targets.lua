-- The targets of an optimisation, as constraints on a design under the present surrogate.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local stray = require "brink.base.stray"

local targets = {}

local LEAST_P = require("brink.question.learning").LEAST_P
local SAMPLE = 256
-- Away from the runs, a design is given the benefit, or the burden, of this many sds of doubt.
local BAND_SDS = {low = -2, high = 2}
-- A reading corrects the sample if it is within this factor of the target, and under MOST_P. Otherwise
-- it only says on which side the design lies.
local CORRECTED, MOST_P = 10, 0.6

---@param problem brink.Problem
---@param alpha number|number[]|nil
function targets.check(problem, alpha)
  if not alpha then
    arguments.fail("brink.optimise: 'alpha' is missing: the largest P that a design may have")
  end
  stray.list(alpha, "brink.optimise: 'alpha'")
  for _, value in ipairs(type(alpha) == "table" and alpha or {alpha}) do
    if arguments.check(value, "real", "brink.optimise: each alpha") < LEAST_P or value > 0.5 then
      arguments.fail("brink.optimise: alpha must be a probability from %g to 0.5, not %g", LEAST_P, value)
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

---The greatest difference between two designs, as a share of a range.
---@param a number[]
---@param b number[]
---@return number
function targets.distance(a, b)
  local most = 0
  for j = 1, #a do most = math.max(most, math.abs(a[j] - b[j])) end
  return most
end

---A design at which each target has been read, with a small sample that judges the designs near it.
---@class brink.Anchor
---@field design number[]
---@field readings {p: number, low: number, high: number}[]
---@field scans userdata[]
---@field offsets {low: number[], high: number[]} what makes each sample agree with its reading

---@param space brink.Designs
---@param list brink.Target[]
---@param design number[]
---@param readings {p: number, low: number, high: number}[]
---@return brink.Anchor
function targets.anchor(space, list, design, readings)
  local anchor = {design = design, readings = readings, scans = {}, offsets = {low = {}, high = {}}}
  for k, target in ipairs(list) do
    space:set(target.query, design)
    anchor.scans[k] = core.scan(target.query, SAMPLE)
    for field, offsets in pairs(anchor.offsets) do
      local read = readings[k][field]
      local held = math.max(target.alpha / CORRECTED, math.min(read, target.alpha * CORRECTED, MOST_P))
      local level = anchor.scans[k]:level(BAND_SDS[field], held)
      offsets[k] = read > held and math.min(level, 0) or read < held and math.max(level, 0) or level
    end
  end
  return anchor
end

---By how much designs miss the targets at one end of their intervals, each as its nearest anchor sees it.
---@param space brink.Designs
---@param list brink.Target[]
---@param anchors brink.Anchor[] of the present fit
---@param field "low"|"high"
---@param share number of each alpha that is aimed at
---@return fun(unit: number[]): number 0 where all are met
function targets.excess(space, list, anchors, field, share)
  return function(unit)
    local nearest, least, sum = nil, math.huge, 0
    for _, anchor in ipairs(anchors) do
      local distance = targets.distance(unit, anchor.design)
      if distance <= least then nearest, least = anchor, distance end
    end
    for k, target in ipairs(list) do
      space:set(target.query, unit)
      local level = nearest.scans[k]:level(BAND_SDS[field], share * target.alpha)
      sum = sum + math.max(0, level - nearest.offsets[field][k])
    end
    return sum
  end
end

return targets
