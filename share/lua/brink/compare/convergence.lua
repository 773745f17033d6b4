-- How the studies of a comparison approach the reference as they spend runs of Q.
local statistics = require "brink.base.statistics"

local convergence = {}

local MOST_POINTS = 120 -- of a curve, beyond which a plot shows no more

-- A trace is a list of {calls, value} by rising calls. A later point replaces those that cost as much.
local function extend(trace, calls, value)
  while trace[1] and trace[#trace].calls >= calls do trace[#trace] = nil end
  trace[#trace + 1] = {calls = calls, value = value and value == value and math.abs(value) or math.huge}
end

---The size of each seed's relative error against its runs. It comes from the history of the study with the
---largest budget, or else from the answers at all the budgets. It is empty if that study failed.
---@param section table one problem's part of a comparison, with a reference other than 0
---@param method string
---@return {calls: integer, value: number}[][]
function convergence.traces(section, method)
  local own, traces, reference = {}, {}, section.reference
  for _, cell in ipairs(section.cells) do own[#own + 1] = cell.method == method and cell or nil end
  for k, last in ipairs(own[#own].runs) do
    traces[k] = {}
    if last.history and last.history[2] then
      for _, row in ipairs(last.history) do extend(traces[k], row.calls, row.p and row.p / reference - 1) end
    elseif last.calls then
      for _, cell in ipairs(own) do
        local run = cell.runs[k]
        if run and run.calls then extend(traces[k], run.calls, run.error) end
      end
    end
  end
  return traces
end

local function is_known(section)
  return section.reference ~= nil and section.reference ~= 0
end

---Whether any problem has relative errors.
function convergence.any_known(sections)
  for _, section in ipairs(sections) do
    if is_known(section) then return true end
  end
  return false
end

local function all_calls(traces)
  local list, seen = {}, {}
  for _, trace in ipairs(traces) do
    for _, point in ipairs(trace) do
      list[#list + 1], seen[point.calls] = not seen[point.calls] and point.calls or nil, true
    end
  end
  table.sort(list)
  local kept, stride = {}, math.ceil(#list / MOST_POINTS)
  for i, calls in ipairs(list) do kept[#kept + 1] = (i == 1 or (#list - i) % stride == 0) and calls or nil end
  return kept
end

---The median and the quartiles over the traces, from where half of them have a value. One that has ended
---keeps its last value, and one that has not begun counts as the worst.
---@param traces {calls: integer, value: number}[][]
---@param floor number values are raised to it
---@return {x: integer[], y: number[], low: number[], high: number[]}
function convergence.quartiles(traces, floor)
  local series, reached = {x = all_calls(traces), y = {}, low = {}, high = {}}, {}
  for i, calls in ipairs(series.x) do
    local values = {}
    for k, trace in ipairs(traces) do
      local at = reached[k] or 0
      while trace[at + 1] and trace[at + 1].calls <= calls do at = at + 1 end
      reached[k], values[k] = at, math.max(floor, trace[at] and trace[at].value or math.huge)
    end
    for field, level in pairs{low = 0.25, y = 0.5, high = 0.75} do
      local quantile = statistics.quantile(values, level)
      series[field][i] = quantile < math.huge and quantile or nil
    end
  end
  return series
end

-- The runs from which a trace stays within the bound, or nil.
local function settles_at(trace, within)
  local calls
  for _, point in ipairs(trace) do calls = point.value <= within and (calls or point.calls) or nil end
  return calls
end

---@class brink.Profile
---@field method string
---@field studies integer over the problems with a reference, and the seeds
---@field calls integer[] the runs at which the share rises
---@field share number[] of the studies, which stay within the bound from there on
---@field reached number the last share
---@field median_calls integer? at which the share reaches a half

---@return brink.Profile
function convergence.profile(sections, method, within)
  local row, settled = {method = method, studies = 0, calls = {}, share = {}}, {}
  for _, section in ipairs(sections) do
    for _, trace in ipairs(is_known(section) and convergence.traces(section, method) or {}) do
      row.studies, settled[#settled + 1] = row.studies + 1, settles_at(trace, within)
    end
  end
  table.sort(settled)
  for i, calls in ipairs(settled) do
    if calls ~= settled[i + 1] then
      row.calls[#row.calls + 1], row.share[#row.share + 1] = calls, i / row.studies
    end
  end
  row.reached, row.median_calls = row.share[#row.share] or 0, settled[(row.studies + 1) // 2]
  return row
end

return convergence
