-- P against the event's bound: default studies at a few bounds, on shared runs.
local bounds = require "brink.question.bounds"
local core = require "brink.core"

local KNOTS, MOST_KNOTS = 5, 33
-- A stretch is halved until its middle is within this share of P of the line through its ends.
local BEND = 0.05
-- Under this probability, as beyond the range of Q, the band is held to an absolute width.
local NEGLIGIBLE = 1e-10

local function measure(studies, at, runs, tolerance)
  local outcome = studies:estimate(at, runs, tolerance)
  return {at = at, p = outcome.p, low = outcome.low, high = outcome.high}, outcome
end

local function excess(point, tolerance)
  local rare = math.min(point.p, 1 - point.p)
  return (point.high - point.low) / 2 / math.max(rare, NEGLIGIBLE) / tolerance
end

local function is_bent(a, middle, b)
  local line = core.normal_below((core.normal_score(a.p) + core.normal_score(b.p)) / 2)
  if a.p == b.p then return false end
  return line ~= line or math.abs(line - middle.p) > BEND * math.min(middle.p, 1 - middle.p)
end

-- Reads the whole curve off the runs so far, with more points where it bends.
local function survey(studies, from, to, tolerance)
  local list, i = {}, 1
  for k = 1, KNOTS do
    list[k] = measure(studies, k == KNOTS and to or from + (to - from) * (k - 1) / (KNOTS - 1), 0, tolerance)
  end
  while #list < MOST_KNOTS and list[i] do
    local stretches = {}
    for k = 2, #list do stretches[#stretches + 1] = not list[k].straight and k or nil end
    i = stretches[1] or #list + 1
    for s = #stretches, 1, -1 do
      local k = stretches[s]
      local middle = measure(studies, (list[k - 1].at + list[k].at) / 2, 0, tolerance)
      middle.straight = not is_bent(list[k - 1], middle, list[k])
      list[k].straight = middle.straight
      table.insert(list, k, middle)
    end
  end
  for _, point in ipairs(list) do point.straight = nil end
  return list
end

return function(problem, options, tolerance)
  local studies = bounds.new(problem, options, "brink.curve")
  local from, to = math.min(options.from, options.to), math.max(options.from, options.to)
  -- The rare end comes first: its runs, and its search for failure modes, serve all the rest.
  local _, rarest = measure(studies, studies.sign > 0 and to or from, studies.left * 2 // 3 + 1,
    tolerance / 2)
  for k = 1, KNOTS - 1 do
    local at = studies.sign > 0 and to - (to - from) * k / (KNOTS - 1) or from + (to - from) * k / (KNOTS - 1)
    if excess(measure(studies, at, 0, tolerance), tolerance) > 1 then
      measure(studies, at, studies.left // 2 + 1, tolerance / 2)
    end
  end
  local list, worst
  repeat
    list, worst = survey(studies, from, to, tolerance), nil
    for _, point in ipairs(list) do
      if excess(point, tolerance) > (worst and excess(worst, tolerance) or 1) then worst = point end
    end
    local before = studies.calls
    if worst and studies.left > 0 then measure(studies, worst.at, nil, tolerance / 2) end
  until studies.calls == before
  local stop = (worst or not rarest.converged) and (studies.left == 0 and "budget" or "stalled")
    or "tolerance"
  if stop == "stalled" and not worst then
    stop = select(2, measure(studies, studies.sign > 0 and to or from, nil, tolerance)).stop
  end
  local warnings = rarest.converged and rarest.warnings or {}
  warnings[#warnings + 1] = worst
    and ("the band is wider than the tolerance, most of all at %g"):format(worst.at)
  local result = studies:finish(stop, warnings)
  result.points = list
  return result
end
