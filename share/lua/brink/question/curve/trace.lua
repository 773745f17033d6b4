-- Learns a whole curve: each run goes to the point at which the band is widest.
local band = require "brink.question.curve.band"
local core = require "brink.core"

local trace = {}

-- How the curve is read while runs are chosen, and for the answer. `bend` is a share of the tolerance.
local ROUGH = {effort = "rough", stretches = 4, most = 15, bend = 1.5}
local FINE = {effort = "fair", stretches = 8, most = 65, bend = 0.25}
-- A point gets runs if its band takes more than this share of what the tolerance allows. They narrow it
-- to half of that allowance.
local WIDE = 0.75
local MOST_IDLE, TIGHTENING = 4, 0.7

---@class brink.Axis
---@field from number
---@field to number
---@field set fun(query: userdata, at: number)
---@field least_p fun(points: brink.CurvePoint[]): number under this, the tolerance is a share of it

---@class brink.Tracing
---@field study brink.Learning
---@field axis brink.Axis
---@field tolerance number half the band's width over P
---@field points brink.CurvePoint[]
---@field errors number[]
local Tracing = {}
Tracing.__index = Tracing

function Tracing:aim(query, at)
  self.axis.set(query, at)
  query:set_least_p(self.least_p)
  return query
end

function Tracing:half_width(point)
  return (point.high - point.low) / 2 / band.scale(point, self.least_p)
end

function Tracing:excess(point)
  return self:half_width(point) / self.tolerance
end

function Tracing:survey(how)
  self.points, self.errors = band.trace(function(at)
    local point = self.study:read(self:aim(self.reader, at), self.padding, how.effort)
    point.at = at
    return point
  end, self.axis.from, self.axis.to,
    {stretches = how.stretches, most = how.most, bend = how.bend * self.padding, least_p = self.axis.least_p})
  self.least_p, self.widest = self.axis.least_p(self.points), self.points[1]
  for _, point in ipairs(self.points) do
    self.widest = self:half_width(point) > self:half_width(self.widest) and point or self.widest
  end
  return self:excess(self.widest)
end

-- The points whose reliability indices are the highest that matters, the lowest, and halfway between.
function Tracing:landmarks()
  local function nearest(index)
    local best, least
    for _, point in ipairs(self.points) do
      local off = math.abs(core.normal_score(math.max(1e-300, math.min(point.p, 1 - 1e-16))) - index)
      if not best or off < least then best, least = point, off end
    end
    return best
  end
  local rarest, commonest = nearest(core.normal_score(self.least_p)), nearest(0)
  local halfway = math.sqrt(math.max(rarest.p, self.least_p) * math.max(commonest.p, self.least_p))
  return rarest, nearest(core.normal_score(halfway)), commonest
end

function Tracing:learn_at(query, point, stage)
  return self.study:learn(self:aim(query, point.at), {stage = stage, tolerance = self.aimed,
    least_p = self.least_p, is_misplaced = function(seen) return not seen.narrow end})
end

-- The checks are made at the rare end. Modes that hide only at likelier points are sought there too.
function Tracing:check()
  local rarest, middle, commonest = self:landmarks()
  local outcome = self:learn_at(self.learner, rarest, "checked")
  for _, point in ipairs{middle, commonest} do
    outcome = outcome == "reached" and self:learn_at(self.study:query(0), point, "searched") or outcome
  end
  self.checked = outcome == "reached"
  return outcome
end

function Tracing:learn()
  local idle = 0
  while idle < MOST_IDLE do
    local before, outcome = self.study.study:size(), "reached"
    local wide = self:survey(ROUGH) > WIDE
    if wide then outcome = self:learn_at(self.learner, self.widest, "narrow") end
    -- With no new run, the next survey would be the same.
    if wide and outcome == "reached" and self.study.study:size() == before then self.study:wait() end
    if outcome == "reached" and self.study.study:size() == before or not wide then
      local is_open = wide and self.study.is_open
      outcome = self.checked and outcome or self:check()
      if outcome == "reached" then
        self.study:wait()
        if self:survey(FINE) <= 1 or is_open then return end
        self.aimed, idle = TIGHTENING * self.aimed, idle + 1
        outcome = self:learn_at(self.learner, self.widest, "narrow")
      end
    end
    if outcome == "spent" then break end
  end
  self.study:wait()
  self:survey(FINE)
end

---@param study brink.Learning
---@param axis brink.Axis
---@param tolerance number
---@param place function? as Learning:run takes it
---@return brink.Tracing with `checked`, `rarest`, `widest`, and the query `reader`
function trace.run(study, axis, tolerance, place)
  local self = setmetatable({study = study, axis = axis, tolerance = tolerance, aimed = tolerance,
    padding = tolerance > 0 and math.min(tolerance, axis.padding) or axis.padding, least_p = axis.least_p{},
    reader = study:query(0), learner = study:query(0), checked = false}, Tracing)
  study:run(function() self:learn() end, place)
  self.rarest = self:landmarks()
  study:read(self:aim(self.reader, self.rarest.at), self.padding, "rough", true)
  self.reader:unseen(self.rarest.p)
  return self
end

return trace
