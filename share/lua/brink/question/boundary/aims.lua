-- What the runs of a boundary are for: the whole box, or one design's margin. An aim is a function of the
-- present fit. It gives a query for the next runs, and its doubt over what the tolerance allows.
local core = require "brink.core"
local inputs = require "brink.problem.inputs"
local readings = require "brink.question.boundary.readings"

local aims = {}

-- The shares are brought under this part of the tolerance. A study stops when their expectations first dip
-- that low, and they then understate the truth. Set on the tuning half of the generated boxes.
local HEADROOM = 0.7
-- However small the acceptable region is, no more than this many tolerances of it may be left out.
local MISSED = 10
-- The volume's interval allows for more than the shares do: an untested surrogate, runs all of one kind,
-- and a noise that may be a part of Q. It may be this many tolerances wide.
local VOLUME_WIDTH = 4
-- The law round a design puts the boundary this many standard deviations from it.
local INDEX = 3
-- A margin under this share of the shortest range is held to the tolerance of one of that size.
local LEAST_MARGIN = 0.1

---@alias brink.BoundaryAim fun(no_value: boolean?): userdata, number
---  with `no_value`, a region without values counts as doubt

local function record(learner, history, row)
  row.calls = learner.study:size()
  history[#history + (history[1] and history[#history].calls == row.calls and 0 or 1)] = row
end

---@param learner brink.Learning
---@param tolerance number
---@param history table[] gets a row for each fit
---@return brink.BoundaryAim
function aims.whole_box(learner, tolerance, history)
  local query = learner:query(readings.LEAST_SHARE)
  local shares = readings.shares(learner, query)
  return function(no_value)
    local found = shares(no_value)
    local size = math.max(found.volume, readings.LEAST_SHARE)
    record(learner, history, {volume = found.volume, uncertainty = found.wrong + found.missed,
      wrongly_accepted = found.wrong / size})
    local doubt = math.max(found.wrong + found.missed, found.wrong / size, found.missed / (MISSED * size))
      / HEADROOM
    -- The interval always allows for a region without values, which no run can narrow.
    if doubt <= tolerance and (no_value or not learner.study:no_value()[1]) then
      local read = query:read(0, 0, false)
      doubt = math.max(doubt, (read.high - read.low) / VOLUME_WIDTH)
    end
    return query, tolerance > 0 and doubt / tolerance or math.huge
  end
end

-- Normal about the design and cut to the box, so its density falls with the distance that the margin
-- measures. The other side's most likely point is then the nearest point of the boundary, and the search for
-- unseen modes looks for a nearer one.
local function law_round(problem, x, scales, sd)
  local list, unmoved = {}, {}
  for j, variable in ipairs(problem.design) do
    local min, max = variable.parameters.min, variable.parameters.max
    list[j] = inputs.new("normal", {variable.name, mean = x[j], sd = math.min(sd * scales[j], max - min),
      lower = min, upper = max})
    unmoved[2 * j - 1], unmoved[2 * j] = 1, 0
  end
  return inputs.law(table.move(problem.inputs, 1, #problem.inputs, #list + 1, list)), unmoved
end

---@param learner brink.Learning
---@param tolerance number
---@param history table[] gets a row for each fit
---@param near {problem: brink.Problem, x: number[], scales: number[]}
---@return brink.BoundaryAim
function aims.margin(learner, tolerance, history, near)
  local study, x, scales = learner.study, near.x, near.scales
  local query, whole_box = learner:query(1e-9), aims.whole_box(learner, tolerance, {})
  local least = math.huge
  for j, variable in ipairs(near.problem.design) do
    least = math.min(least, LEAST_MARGIN * (variable.parameters.max - variable.parameters.min) / scales[j])
  end
  return function(no_value)
    local margin = core.nearest_boundary(study, x, scales)
    if math.abs(margin) == math.huge then return whole_box(no_value) end
    local size = math.max(math.abs(margin), least)
    query:set_law(law_round(near.problem, x, scales, size / INDEX))
    local low, high = readings.interval(study, query, x, scales, margin, no_value)
    record(learner, history, {margin = margin, low = low, high = high})
    return query, tolerance > 0 and (high - low) / (tolerance * size) or math.huge
  end
end

return aims
