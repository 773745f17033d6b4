-- A random load as a sum of harmonics, whose amplitudes are the first inputs.
local brink = require "brink"

local random_load = {}

---@param count integer
---@param ... brink.Input those that follow the amplitudes
---@return brink.Input[]
function random_load.inputs(count, ...)
  local inputs = {}
  for k = 1, count do inputs[k] = brink.normal{"u" .. k, mean = 0, sd = 1} end
  return table.move({...}, 1, select("#", ...), count + 1, inputs)
end

---The first `count` inputs are the cosines' amplitudes, and the next the sines'.
---@param x number[]
---@param time number
---@param count integer
---@param lowest number the angular frequency of the first harmonic
---@param spacing number
---@return number
function random_load.at(x, time, count, lowest, spacing)
  local sum = 0
  for j = 1, count do
    local angle = (lowest + spacing * (j - 1)) * time
    sum = sum + x[j] * math.cos(angle) + x[count + j] * math.sin(angle)
  end
  return sum
end

return random_load
