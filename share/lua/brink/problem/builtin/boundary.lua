-- The test problems of Zhu and Estep. Inputs are uniform on a box, and the event is Q >= threshold.
local arguments = require "brink.base.arguments"
local stray = require "brink.base.stray"

local problems = {}

-- `reference` holds for the usual threshold alone.
local function define(name, model_options, box, usual, threshold, reference, names)
  local brink = require "brink"
  local inputs = {}
  for k, side in ipairs(box) do
    inputs[k] = brink.uniform{names and names[k] or "x" .. k, min = side[1], max = side[2]}
  end
  threshold = threshold or usual
  return brink.problem{
    name = name,
    inputs = inputs,
    model = brink.model(name, model_options),
    event = brink.at_least(threshold),
    reference = threshold == usual and reference or nil,
  }
end

local function read(given, name, types)
  types.threshold = "real"
  return arguments.options(given, types, "brink.problem.builtin." .. name)
end

-- The first of `words` is the default.
local function choice(what, word, words)
  for _, known in ipairs(words) do
    if word == nil or word == known then return known end
  end
  return arguments.unknown(what, word, words)
end

local square = {{0, 10}, {0, 10}}

---@param options? {threshold?: number}
---@return brink.Problem
function problems.composed1(options)
  options = read(options, "composed1", {})
  return define("composed1", {}, {{0, 2}, {0, 2}}, 0.5, options.threshold, 0.45561797)
end

---@param options? {steepness?: number, threshold?: number}
---@return brink.Problem
function problems.composed2(options)
  options = read(options, "composed2", {steepness = "real"})
  return define("composed2", {steepness = options.steepness}, {{-1, 1}, {-1, 1}}, 1,
    options.threshold, 0.5)
end

-- Rows of scheme, range of x3 (none on the slice), threshold and probability.
local brusselator_references = {
  {"backward_euler", {}, 3.75, 0.29979},
  {"backward_euler", {0, 2}, 3.75, 0.11830},
  {"backward_euler", {0, 2}, 3.47, 0.45747},
  {"backward_euler", {1, 2}, 3.75, 0.23301},
  {"rk4", {}, 3.75, 0.34169},
  {"rk4", {0, 2}, 3.75, 0.13974},
  {"rk4", {1, 2}, 3.75, 0.27153},
}

---@class brink.BrusselatorOptions
---@field scheme? "backward_euler"|"rk4"
---@field x3? number[] the range of the third input, {0, 2} by default
---@field slice? boolean two inputs, with x3 held at 1.65
---@field threshold? number

---@param options? brink.BrusselatorOptions
---@return brink.Problem
function problems.brusselator(options)
  options = read(options, "brusselator", {scheme = "string", x3 = "table", slice = "boolean"})
  local scheme = choice("scheme", options.scheme, {"backward_euler", "rk4"})
  local threshold = options.threshold or 3.75
  local box = {{0.7, 1.5}, {2.75, 3.25}}
  if options.slice and options.x3 then
    arguments.fail("the slice holds x3 at 1.65, so give either slice or x3")
  elseif not options.slice then
    box[3] = stray.list(options.x3, "brusselator: 'x3'") or {0, 2}
    if #box[3] ~= 2 then arguments.fail("x3 must be a range of two numbers, such as {1, 2}") end
  end
  local range, reference = box[3] or {}, nil
  for _, row in ipairs(brusselator_references) do
    if row[1] == scheme and row[2][1] == range[1] and row[2][2] == range[2]
      and row[3] == threshold then
      reference = row[4]
    end
  end
  return define("brusselator", {scheme = scheme, slice = options.slice}, box, threshold, threshold,
    reference)
end

---@param options? {variant?: "code"|"printed", threshold?: number}
---@return brink.Problem
function problems.elliptic(options)
  options = read(options, "elliptic", {variant = "string"})
  local variant = choice("variant", options.variant, {"code", "printed"})
  return define("elliptic", {variant = variant}, {{1, 5}, {0.1, 0.3}, {0, 1}, {0, 2}}, 0,
    options.threshold, variant == "code" and 0.54563 or 0.44226)
end

---@param options? {threshold?: number}
---@return brink.Problem
function problems.lotka_volterra(options)
  options = read(options, "lotka_volterra", {})
  local box = {}
  for k = 1, 9 do box[k] = k <= 3 and {0.1, 2} or {0.25, 0.75} end
  return define("lotka_volterra", {}, box, 0.8, options.threshold, 0.26532,
    {"r1", "r2", "r3", "s12", "s13", "s21", "s23", "s31", "s32"})
end

---@param options? {variant?: "printed"|"code", threshold?: number}
---@return brink.Problem
function problems.circle(options)
  options = read(options, "circle", {variant = "string"})
  local variant = choice("variant", options.variant, {"printed", "code"})
  return define("circle", {variant = variant}, square, 0, options.threshold,
    variant == "printed" and 9 * math.pi / 100 or 1 - 6 * math.pi / 100)
end

---@param options? {threshold?: number}
---@return brink.Problem
function problems.half_plane(options)
  options = read(options, "half_plane", {})
  return define("half_plane", {}, square, 0, options.threshold, 0.5)
end

---@param options? {variant?: "code"|"printed", threshold?: number}
---@return brink.Problem
function problems.comb(options)
  options = read(options, "comb", {variant = "string"})
  local variant = choice("variant", options.variant, {"code", "printed"})
  return define("comb", {variant = variant}, square, 0, options.threshold, 0.64)
end

---Two interleaved arms of labelled points: data, with no Q behind them. Labels alternate.
---@param options? {count?: integer, seed?: integer, variant?: "code"|"printed"}
---@return {x: number[][], label: integer[]}
function problems.spiral(options)
  local brink = require "brink"
  options = arguments.options(options, {count = "count", seed = "count", variant = "string"},
    "brink.problems.spiral")
  local printed = choice("variant", options.variant, {"code", "printed"}) == "printed"
  -- The scatter is 1.75 (Beta(1.75, 1.75) - 1/2).
  local function scatter(name)
    return brink.beta{name, alpha = 1.75, beta = 1.75, min = -0.875, max = 0.875}
  end
  local draws = brink.sample("random", brink.problem{
    inputs = {brink.uniform{"t", min = 0, max = 2 * math.pi}, scatter("a"), scatter("b")},
    model = function() return 0 end,
    event = brink.at_least(0),
  }, options.count or 200, {seed = options.seed}).x
  local data = {x = {}, label = {}}
  for i, draw in ipairs(draws) do
    local label, t = i % 2 == 1 and -1 or 1, draw[1]
    local radius = -label * (1 + t) ^ 0.75
    local shift = (label == 1 and not printed) and -0.25 or -0.75
    data.x[i] = {radius * math.cos(t) + draw[2], radius * math.sin(t) + draw[3] + shift}
    data.label[i] = label
  end
  return data
end

return problems
