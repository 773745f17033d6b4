-- A curve as points with intervals, and the band between them.
local core = require "brink.core"

local band = {}

local FIELDS = {"p", "low", "high"}
-- No stretch is shorter than this share of the curve. Across a jump of P the band then spans the jump.
local SHORTEST = 1e-3

---@class brink.CurvePoint
---@field at number
---@field p number
---@field low number
---@field high number

-- In normal scores, along which such curves are nearly straight.
local function between(a, b, share, field)
  local from, to = core.normal_score(a[field]), core.normal_score(b[field])
  if share == 0 or share == 1 then return (share == 0 and a or b)[field] end
  if math.abs(from) + math.abs(to) < math.huge then return core.normal_below(from + share * (to - from)) end
  if field == "p" then return a.p + share * (b.p - a.p) end
  return (field == "low" and math.min or math.max)(a[field], b[field])
end

---What the tolerance at a point is a share of.
---@param point brink.CurvePoint
---@param least_p number
---@return number
function band.scale(point, least_p)
  return math.max(math.min(point.p, 1 - point.p), least_p)
end

---The probability and its interval between the points i - 1 and i.
---@param points brink.CurvePoint[]
---@param errors number[] at i, the error of interpolation there, in the normal score
---@param i integer
---@param t number
---@return number p
---@return number low
---@return number high
function band.at(points, errors, i, t)
  local a, b = points[i - 1], points[i]
  local share = (t - a.at) / (b.at - a.at)
  local p, low, high = between(a, b, share, "p"), between(a, b, share, "low"), between(a, b, share, "high")
  if share == 0 or share == 1 then return p, low, high end
  -- Whatever the error, the curve is taken to stay between its two points.
  local lower, higher = core.normal_score(low) - errors[i], core.normal_score(high) + errors[i]
  return p, math.min(low, math.max(math.min(a.low, b.low), core.normal_below(lower))),
    math.max(high, math.min(math.max(a.high, b.high), core.normal_below(higher)))
end

-- How far a point lies from the line through its neighbours: as a share of its scale, and in the score.
local function bend(a, middle, b, least_p)
  local most = 0
  for _, field in ipairs(FIELDS) do
    local off = math.abs(between(a, b, 0.5, field) - middle[field])
    -- The ends of a wide interval are noisy, and need not be traced closely.
    most = math.max(most, off / math.max(band.scale(middle, least_p), field == "p" and 0
      or 4 * (middle.high - middle.low)))
  end
  local score = math.abs(core.normal_score(between(a, b, 0.5, "p")) - core.normal_score(middle.p))
  return most, score == score and score or 0
end

---Reads a curve at evenly spaced points, and then halves the stretch that bends most, and so on.
---@param read fun(at: number): brink.CurvePoint
---@param from number
---@param to number
---@param how {stretches: integer, most: integer, bend: number, least_p: fun(points: table): number}
---@return brink.CurvePoint[] points
---@return number[] errors as band.at takes them
function band.trace(read, from, to, how)
  local points, bends, errors = {}, {}, {}
  for k = 0, how.stretches do
    points[k + 1] = read(k == how.stretches and to or from + (to - from) * k / how.stretches)
    bends[k + 1], errors[k + 1] = k > 0 and math.huge or 0, math.huge
  end
  while #points < how.most do
    local worst = 1
    for i, size in ipairs(bends) do worst = size > bends[worst] and i or worst end
    local a, b = points[worst - 1], points[worst]
    if bends[worst] <= how.bend then break end
    table.insert(points, worst, read((a.at + b.at) / 2))
    local size, score = bend(a, points[worst], b, how.least_p(points))
    -- Halving leaves a quarter of the error of a smooth curve, and half of that at a kink.
    bends[worst] = b.at - a.at > 2 * SHORTEST * (to - from) and size or 0
    errors[worst] = size <= how.bend and score / 2 or math.huge
    table.insert(bends, worst, bends[worst])
    table.insert(errors, worst, errors[worst])
  end
  return points, errors
end

return band
