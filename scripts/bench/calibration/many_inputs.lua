-- Tuning problems whose many inputs all matter.
local brink = require "brink"

local function normals(count)
  local inputs = {}
  for k = 1, count do inputs[k] = brink.normal{"u" .. k, mean = 0, sd = 1} end
  return inputs
end

-- The rise in temperature along a heated rod, whose log conductivity has 20 cosine terms.
local CELLS, shape = 64, {}
for cell = 1, CELLS do
  shape[cell] = {}
  for k = 0, 19 do
    shape[cell][k + 1] = 0.3 * math.cos(math.pi * k * (cell - 0.5) / CELLS) / math.sqrt(1 + k * k / 9)
  end
end

local function temperature(u)
  local rise = 0
  for cell, terms in ipairs(shape) do
    local log_conductivity = 0
    for k, term in ipairs(terms) do log_conductivity = log_conductivity + term * u[k] end
    rise = rise + (CELLS - cell + 0.5) / CELLS ^ 2 / math.exp(log_conductivity)
  end
  return rise
end

local function two_sided_sum(u)
  local sum = 0
  for k = 1, 60 do sum = sum + u[k] end
  return 30 - math.abs(sum)
end

return {
  {name = "rod_20", reference = 2.024e-4, inputs = normals(20), event = brink.at_most(0),
    model = function(u) return 1.75 - temperature(u) end},
  {name = "sum_of_60", reference = 1.075e-4, inputs = normals(60), event = brink.at_most(0),
    model = two_sided_sum},
}
