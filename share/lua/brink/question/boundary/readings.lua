-- What the posterior says of a box of designs: the shares that it misjudges, and a design's margin.
local core = require "brink.core"
local draws = require "brink.problem.draws"

local readings = {}

---A region under this share of the box is not told from none.
readings.LEAST_SHARE = 1e-4
local ROUGH_SAMPLE, SAMPLE, PLAIN_SAMPLE, MOST_NUMBERS = 64, 16384, 65536, 1 << 20
-- A margin rests on the one place where the surrogate errs most in its favour, and its errors have heavier
-- tails than a normal law. With 1.96, the interval held in 92% of the generated boxes' tuning half.
local BAND_SDS = 3
-- The search for the nearest point is trusted to this share of the margin.
local SEARCH_ERROR = 0.002

---@class brink.Shares
---@field volume number of the box, as are the others: the designs that are accepted
---@field wrong number those that are expected to be accepted wrongly
---@field missed number those that are expected to be rejected wrongly

local function accepted(study, sample)
  local count = 0
  for _, score in ipairs(study:score(sample)) do count = count + (score < 0 and 1 or 0) end
  return count / #sample
end

---The share of the box that a classifier accepts, which needs no posterior.
---@param learner brink.Learning
---@return number
function readings.volume(learner)
  local count = math.min(PLAIN_SAMPLE, MOST_NUMBERS // #learner.problem.names)
  return accepted(learner.study, draws.working(learner.problem, count, 1))
end

---Gives a function that reads the shares of the present fit. Its sample covers the smaller side, so that a
---small region is measured as well as a large one.
---@param learner brink.Learning
---@param query userdata under the law of the box
---@return fun(no_value: boolean?): brink.Shares with `no_value`, a region without values is misjudged unless
---  `on_error` gives it a label
function readings.shares(learner, query)
  local rough = draws.working(learner.problem, ROUGH_SAMPLE, 1)
  return function(no_value)
    local few = accepted(learner.study, rough) < 0.5
    local scan <close> = core.scan(query, SAMPLE, few)
    local inside, wrongly_inside, wrongly_outside = scan:misjudgement(no_value)
    if few then return {volume = inside, wrong = wrongly_inside, missed = wrongly_outside} end
    return {volume = 1 - inside, wrong = wrongly_outside, missed = wrongly_inside}
  end
end

---The 95% interval of a margin: its ends are the distances to the boundary once every limit has erred
---against the designs, and in their favour.
---@param study userdata
---@param query userdata
---@param x number[]
---@param scales number[]
---@param margin number the estimate
---@param no_value boolean? whether a region without values may be of either kind
---@return number low
---@return number high
function readings.interval(study, query, x, scales, margin, no_value)
  local least, most = margin * (1 - SEARCH_ERROR), margin * (1 + SEARCH_ERROR)
  return math.min(least, most, (core.nearest_boundary(study, x, scales, query, BAND_SDS, no_value))),
    math.max(least, most, (core.nearest_boundary(study, x, scales, query, -BAND_SDS, no_value)))
end

return readings
