-- Samples that reach a tail of a given probability; see core/analysis/tail.h.
local core = require "brink.core"

local tail = {}

local LOCATING = 4096

---The stretch that puts a typical point at the distance of the tail.
---@param law userdata
---@param p number
---@return number
function tail.spread(law, p)
  return math.sqrt(1 + core.normal_score(math.min(p, 1 - p)) ^ 2 / law:space().dim)
end

---The centre of a fitted study's tail, by a few steps of the cross-entropy method.
---@param study userdata
---@param law userdata
---@param outputs integer
---@param p number
---@return number[]
function tail.centre(study, law, outputs, p)
  local centre
  for round = 1, 4 do
    local sample = core.tail(study, law, LOCATING, tail.spread(law, p), centre, round)
    centre = sample:ask(nil, 1, outputs, 0, p).centre
  end
  return centre
end

return tail
