-- The surrogate of a quantile or a curve under `anywhere` or `k_of` speaks of one output: the k-th greatest,
-- or the k-th least. Its scale is Q's own. `_extreme` is +1 for the greatest, and -1 for the least.
local core = require "brink.core"
local events = require "brink.problem.events"

local extreme = {}

local BAND_SDS = 1.96

---The one of an event's values that the bound is on.
---@param event brink.Event flat, with one condition on all the outputs
---@param sign integer
---@param values number[]
---@return number
function extreme.among(event, sign, values)
  local needed = values[2] and events.read(event).needed
  if needed then
    return events.kth_greatest(table.move(values, 1, #values, 1, {}),
      sign > 0 and needed or #values + 1 - needed)
  end
  local most = sign * values[1]
  for k = 2, #values do most = math.max(most, sign * values[k]) end
  return sign * most
end

function extreme.value(surrogate, points)
  local event, lists = surrogate.problem.event, {{}, {}, {}}
  local needed = events.read(event).needed
  for output = 1, #event.lower do
    for field, list in ipairs{core.value(surrogate._study, output, points)} do
      for i, value in ipairs(list) do
        local kept = lists[field][i] or {}
        kept[#kept + 1] = value
        lists[field][i] = needed and kept or {extreme.among(event, surrogate._extreme, kept)}
      end
    end
  end
  if not lists[1][1] and points[1] then return end
  for _, list in ipairs(lists) do
    for i, values in ipairs(list) do list[i] = extreme.among(event, surrogate._extreme, values) end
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
    local sought = extreme.among(surrogate.problem.event, surrogate._extreme, values)
    for k = #values, 1, -1 do outputs[i] = values[k] == sought and k or outputs[i] end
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
