-- The surrogate of a quantile or a curve under `anywhere` speaks of one output: the greatest, or the
-- least. Its scale is Q's own. `_extreme` is +1 for the greatest, and -1 for the least.
local core = require "brink.core"

local extreme = {}

local BAND_SDS = 1.96

function extreme.value(surrogate, points)
  local sign, lists = surrogate._extreme, {core.value(surrogate._study, 1, points)}
  for output = 2, #surrogate.problem.event.lower do
    for field, list in ipairs{core.value(surrogate._study, output, points)} do
      local most = lists[field]
      for i, value in ipairs(list) do most[i] = sign * math.max(sign * most[i], sign * value) end
    end
  end
  return table.unpack(lists)
end

function extreme.posterior(surrogate, points)
  local median, low, high = extreme.value(surrogate, points)
  local sd = {}
  for i, value in ipairs(median) do sd[i] = math.max(value - low[i], high[i] - value) / BAND_SDS end
  return median, sd
end

function extreme.unwarp(_, values)
  return table.move(values, 1, #values, 1, {})
end

-- For each run, the output that is the extreme one there.
local function deciding(surrogate)
  local outputs = {}
  for i, values in ipairs(surrogate._study:data(true).value) do
    outputs[i] = 1
    for k, value in ipairs(values) do
      if surrogate._extreme * (value - values[outputs[i]]) > 0 then outputs[i] = k end
    end
  end
  return outputs
end

function extreme.leave_one_out(surrogate)
  local errors, sds, known = {}, {}, {}
  for i, output in ipairs(deciding(surrogate)) do
    known[output] = known[output] or {core.leave_one_out(surrogate._study, output)}
    if not known[output][1] then return end
    errors[i], sds[i] = known[output][1][i], known[output][2][i]
  end
  return errors, sds
end

function extreme.fitted_form(surrogate)
  local outputs = deciding(surrogate)
  return core.fitted_form(surrogate._study, outputs[#outputs])
end

return extreme
