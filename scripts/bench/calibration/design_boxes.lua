-- Boxes of 2 to 8 design variables with 1 to 4 limits, drawn from a seed, and their truth by brute force.
-- The limits are sums of power laws, as in the formulas of engineering, and each rules out a random share
-- of the box. The two halves have other seeds, and the test half has two more forms of limit.
local brink = require "brink"
local random = require "brink.question.random"

local boxes = {}

local SAMPLE, STARTS, STEPS = 4000, 6, 3000
local POWERS = {-3, -2, -1, -1, -0.5, 0.5, 1, 1, 2}

---Half of the boxes are smooth. In the others, the first limit has a jump, or a resonance that parts the
---acceptable designs.
boxes.kinds = {"smooth", "jump", "smooth", "separate"}

local function tools(seed)
  local uniform, draw = random(seed), {}
  function draw.real(low, high) return low + (high - low) * uniform() end
  function draw.whole(low, high) return low + math.floor((high - low + 1) * uniform()) end
  return draw
end

-- A product of powers of up to four variables, which is 1 at the middle of the box.
local function power_law(draw, box)
  local places, powers, middles = {}, {}, {}
  for k = 1, #box do table.insert(places, draw.whole(1, k), k) end
  for i = 1, draw.whole(2, math.min(#box, 4)) do
    powers[i], middles[i] = POWERS[draw.whole(1, #POWERS)], (box[places[i]][1] + box[places[i]][2]) / 2
  end
  return function(x)
    local product = 1
    for i = 1, #powers do product = product * (x[places[i]] / middles[i]) ^ powers[i] end
    return product
  end
end

local function quantile(f, sample, share)
  local values = {}
  for i, x in ipairs(sample) do values[i] = f(x) end
  table.sort(values)
  return values[math.ceil(share * #values)]
end

-- Each joins two power laws: a mass, a sum of deflections, an equivalent stress, a load that buckling
-- amplifies; and in the test half a fin's efficiency and a wall's resistance.
local FORMS = {
  function(a) return a end,
  function(a, b, weight) return a + weight * b end,
  function(a, b, weight) return math.sqrt(a * a + 3 * weight * b * b) end,
  function(a, b, weight) return a / (1 - 0.8 * weight * b / (1 + b)) end,
  function(a, b, weight) return a * (1 - math.exp(-2 * weight * b)) / b end,
  function(a, b, weight) return 1 / (1 / a + weight * math.log(1 + b)) end,
}
local FORMS_OF_HALF = {tuning = 4, test = 6}

local function response(draw, box, sample, half, kind)
  local a, b, c = power_law(draw, box), power_law(draw, box), power_law(draw, box)
  local form, weight = FORMS[draw.whole(1, FORMS_OF_HALF[half])], draw.real(0.2, 1)
  local function smooth(x) return form(a(x), b(x), weight) end
  if kind == "smooth" then return smooth end
  local at = quantile(c, sample, draw.real(0.3, 0.7))
  if kind == "jump" then
    local factor = draw.real(1.2, 1.8)
    return function(x) return smooth(x) * (c(x) > at and factor or 1) end
  end
  local damping = draw.real(0.05, 0.15)
  return function(x)
    local squared = c(x) / at
    return smooth(x) ^ 0.25 / math.sqrt((1 - squared) ^ 2 + 4 * damping ^ 2 * squared)
  end
end

local function distance(box, a, b)
  local sum = 0
  for k, side in ipairs(box) do sum = sum + ((a[k] - b[k]) / (side[2] - side[1])) ^ 2 end
  return math.sqrt(sum)
end

-- Walks from a design of the other class towards `design`, by random steps that keep to that class.
local function approach(case, draw, design, from, steps)
  local box, side = case.box, case.accepts(design)
  local best, least, trial = {table.unpack(from)}, distance(box, design, from), {}
  for _ = 1, steps do
    local size = 10 ^ draw.real(-2.5, -0.3)
    local shrink = 1 - size * draw.real(0, 0.7)
    for k, ends in ipairs(box) do
      local step = draw.real(-1, 1) * size * least * (ends[2] - ends[1])
      trial[k] = math.max(ends[1], math.min(design[k] + shrink * (best[k] - design[k]) + step, ends[2]))
    end
    local length = distance(box, design, trial)
    if length < least and case.accepts(trial) ~= side then best, trial, least = trial, best, length end
  end
  return least, best
end

---The true margin of a design, in shares of the ranges. It is within about 0.5%, and errs on the large side.
---@return number
function boxes.margin(case, design)
  local draw, side, others = tools(1), case.accepts(design), {}
  for _, x in ipairs(case.sample) do
    others[#others + 1] = case.accepts(x) ~= side and {distance(case.box, design, x), x} or nil
  end
  table.sort(others, function(a, b) return a[1] < b[1] end)
  local least, nearest = math.huge, nil
  for i = 1, math.min(#others, 4 * STARTS) do
    local found, point = approach(case, draw, design, others[i][2], i <= STARTS and STEPS or STEPS // 6)
    if found < least then least, nearest = found, point end
  end
  if nearest then least = approach(case, draw, design, nearest, 4 * STEPS) end
  return side and least or -least
end

---Independent draws of the box.
---@return number[][]
function boxes.draw(case, count, seed)
  local draw, list = tools(seed), {}
  for i = 1, count do
    list[i] = {}
    for k, side in ipairs(case.box) do list[i][k] = draw.real(side[1], side[2]) end
  end
  return list
end

---@param half "tuning"|"test"
---@param seed integer from 1; each 28 in a row hold every kind with every number of variables
---@return {problem: brink.Problem, kind: string, limits: integer, design: number[], accepts: function}
function boxes.case(half, seed)
  local draw = tools(seed + (half == "test" and 1 << 32 or 0))
  local case = {box = {}, kind = boxes.kinds[seed % 4 + 1], limits = draw.whole(1, 4)}
  local ranges, responses, bounds, conditions = {}, {}, {}, {}
  for k = 1, 2 + seed % 7 do
    local low = 10 ^ draw.real(-2, 2)
    case.box[k] = {low, low * draw.real(1.4, 3)}
    ranges[k] = brink.range{"x" .. k, min = low, max = case.box[k][2]}
  end
  case.sample = boxes.draw(case, SAMPLE, draw.whole(1, 1 << 30))
  for j = 1, case.limits do
    local kind = j == 1 and case.kind or "smooth"
    responses[j] = response(draw, case.box, case.sample, half, kind)
    bounds[j] = quantile(responses[j], case.sample,
      kind == "separate" and draw.real(0.65, 0.85) or draw.real(0.25, 0.85) ^ (1 / case.limits))
    conditions[j] = brink.at_least(bounds[j])
  end
  function case.accepts(x)
    for j = 1, #responses do
      if responses[j](x) >= bounds[j] then return false end
    end
    return true
  end
  local function model(x)
    local values = {}
    for j = 1, #responses do values[j] = responses[j](x) end
    return values
  end
  case.problem = brink.problem{name = half .. " " .. seed, design = ranges, model = model,
    event = brink.any_of(conditions)}
  -- The design whose margin is asked for is acceptable in four boxes of five.
  for _, x in ipairs(case.sample) do
    case.design = case.design or case.accepts(x) == (seed % 5 > 0) and x or nil
  end
  return case
end

return boxes
