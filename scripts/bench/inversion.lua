-- brink.invert's default settings on problems whose sets are known in closed form.
--   brink run scripts/bench/inversion.lua [SEEDS [CASE,...]]
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local markdown = require "markdown"

local seeds, only = tonumber(... or 10), select(2, ...)

local function square(count)
  local design = {}
  for k = 1, count do design[k] = brink.range{"x" .. k, min = -1, max = 1} end
  return design
end

local function normal(name) return brink.normal{name, mean = 0, sd = 1} end
local function radius2(x) return x.x1 ^ 2 + x.x2 ^ 2 end
local function disc(square_radius) return math.pi * square_radius / 4 end
local Z95, Z6 = 1.6448536269514722, 4.753424308822899 -- the normal's 5% and 1e-6 quantiles

-- Each Q is a monotone function of a form that makes the set a ball, so that no trend fits it.
local function bowl(x) return math.log(1 + math.exp(2 * radius2(x) + 0.2 * x.s)) end
local bowl_event = brink.at_least(math.log(1 + math.exp(1)))

local function noisy_bowl(x)
  local draw = math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
  return bowl(x) + 0.05 * draw
end

-- The set is a ball of relative volume `volume` about a point off the centre.
local function small_ball(count, volume)
  local unit_ball = ({[2] = math.pi, [4] = math.pi ^ 2 / 2})[count]
  local square_radius = (volume * 2 ^ count / unit_ball) ^ (2 / count)
  local function model(x)
    local sum = 0
    for k = 1, count do sum = sum + (x[k] - 0.5 * math.sin(k)) ^ 2 end
    return math.atan(sum + 0.02 * x.s)
  end
  return {design = square(count), model = model,
          event = brink.at_least(math.atan(square_radius + 0.02 * Z95))}
end

local uniform = {brink.uniform{"s", min = -1, max = 1}}
local CASES = {
  {"normal", {}, {alpha = 0.05}, disc((1 - 0.2 * Z95) / 2)},
  {"batches", {}, {alpha = 0.05, method = "qsi_eem", jobs = 8}, disc((1 - 0.2 * Z95) / 2)},
  {"rare", {}, {alpha = 1e-6}, disc((1 - 0.2 * Z6) / 2)},
  {"noisy", {model = noisy_bowl, noise = true}, {alpha = 0.05}, disc((1 - 0.2 * Z95) / 2)},
  {"worst", {inputs = uniform}, {goal = "worst"}, disc(0.4)},
  {"mean", {model = function(x) return math.exp(radius2(x) + 0.5 * x.s) end,
            event = brink.at_least(2)}, {goal = "mean"}, disc(math.log(2) - 0.125)},
  -- Both must pass, with probability 0.19 = 1 - (1 - 0.1)^2 where each fails with 0.1.
  {"series", {inputs = {normal("s"), normal("t")}, model = function(x)
    return {bowl(x), math.atan(2 * radius2(x) + 0.2 * x.t)}
  end, event = brink.any_of{bowl_event, brink.at_least(math.atan(1))}}, {alpha = 0.19},
    disc((1 - 0.2 * 1.2815515655446004) / 2)},
  {"small2", small_ball(2, 1e-4), {alpha = 0.05, method = "qsi_eem"}, 1e-4},
  {"small4", small_ball(4, 1e-4), {alpha = 0.05, method = "qsi_eem", budget = 100}, 1e-4},
}

markdown.header("case | budget | volume | median error | worst error | covered | CPU s")
for _, case in ipairs(CASES) do
  local name, changes, options, volume = table.unpack(case)
  local problem = brink.problem{design = square(2), inputs = {normal("s")}, model = bowl,
                                event = bowl_event}:with(changes)
  local errors, covered, began = {}, 0, os.clock()
  options.budget, options.quiet = options.budget or 60, true
  for seed = 1, ("," .. (only or name) .. ","):find("," .. name .. ",", 1, true) and seeds or 0 do
    math.randomseed(seed)
    options.seed = seed
    local result = brink.invert(problem, options)
    errors[seed] = 100 * math.abs(result.volume / volume - 1)
    covered = covered + (result.low <= volume and volume <= result.high and 1 or 0)
  end
  table.sort(errors)
  if errors[1] then
    markdown.row("%s | %d | %.4g | %.1f%% | %.1f%% | %d/%d | %.1f", name, options.budget, volume,
      (errors[(seeds + 1) // 2] + errors[seeds // 2 + 1]) / 2, errors[seeds], covered, seeds,
      (os.clock() - began) / seeds)
  end
end
