-- r.predictive against brute force over the draws of the fits:
--   build/brink run scripts/bench/predictive.lua [PROBLEMS [FIRST_SEED]]
-- A resistance R meets a load effect h of one or two loads, and all are fitted with the family unknown.
-- Under given laws P is the mean of F_R(h), which quadrature gives with no surrogate. A jump or a second
-- mode lies where the best fit gives it a hundredth of P.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local core = require "brink.core"
local fit = require "brink.problem.inputs.fit"
local inputs = require "brink.problem.inputs"
local markdown = require "markdown"
local random = require "brink.question.random"
local statistics = require "brink.base.statistics"

local PROBLEMS, FIRST_SEED = tonumber(arg[1] or 36), tonumber(arg[2] or 1)
local KINDS, FAMILIES = {"smooth", "jump", "mode"}, {"normal", "lognormal", "gumbel", "weibull"}
local DRAWS, NODES, WIDTH = 4000, 200, 2

local function measured(name, mean, cov, uniform)
  local law = inputs.law{brink[FAMILIES[math.ceil(4 * uniform())]]{name, mean = mean, cov = cov}}
  local values = {}
  for i = 1, ({10, 20, 50})[math.ceil(3 * uniform())] do values[i] = law:quantile(1, uniform()) end
  return brink.fit_input(name, values)
end

-- By a shifted Kronecker sequence, under a normal law that is WIDTH times as wide.
local function probability(laws, effect, nodes, uniform)
  local shifts, effects, weights, sum = {uniform(), uniform()}, {}, {}, 0
  for i = 1, nodes do
    local loads, weight = {}, 1 / nodes
    for k = 2, #laws do
      local share = k == 2 and (i - shifts[1]) / nodes or (shifts[2] + i * 0.618034) % 1
      local z = WIDTH * core.normal_score(share)
      loads[k - 1] = laws[k]:quantile(1, core.normal_below(-math.abs(z)), z > 0)
      weight = weight * WIDTH * math.exp(-z ^ 2 / 2 * (1 - WIDTH ^ -2))
    end
    effects[i], weights[i] = effect(loads[1], loads[2]), weight
  end
  for i, below in ipairs((laws[1]:distribution(1, effects))) do sum = sum + weights[i] * below end
  return sum
end

local function generate(seed)
  local uniform, kind = random(1000 * seed), KINDS[seed % 3 + 1]
  local list = {measured("R", 100, 0.05 + 0.07 * uniform(), uniform),
    measured("S", 10, 0.1 + 0.15 * uniform(), uniform),
    seed % 2 == 0 and measured("W", 10, 0.1 + 0.15 * uniform(), uniform) or nil}
  local laws, power, wanted = {}, 0.7 + 0.6 * uniform(), 10 ^ (-3 - uniform())
  for k, input in ipairs(list) do laws[k] = inputs.law{input} end
  local scale, low, high = nil, 1, 100
  local function smooth(s, w) return scale * (math.abs(s / 10) ^ power + (w or 10) / 20) end
  for _ = 1, 16 do
    scale = math.sqrt(low * high)
    if probability(laws, smooth, 1000, uniform) < wanted then low = scale else high = scale end
  end
  -- The jump is in the tail that leads to failure, and the mode in the other.
  local edge = laws[#laws]:quantile(1, wanted / 100, kind == "jump")
  local spread = laws[#laws]:quantile(1, 0.84) - laws[#laws]:quantile(1, 0.5)
  local function effect(s, w)
    return kind == "jump" and smooth(s, w) + ((w or s) > edge and 40 or 0)
      or kind == "mode" and math.max(smooth(s, w), 100 + 60 * (edge - (w or s)) / spread) or smooth(s, w)
  end
  return kind, effect, brink.problem{inputs = list, event = brink.at_most(0),
    model = function(x) return x[1] - effect(x[2], list[3] and x[3]) end}
end

local function brute_force(problem, effect, uniform)
  local choosers, found = {}, {}
  for k, input in ipairs(problem.inputs) do
    local draws, picks, due = fit.draws(input), {}, uniform()
    for _, draw in ipairs(draws) do
      due = due + DRAWS * draw.weight
      while #picks + 1 <= due do table.insert(picks, math.ceil(uniform() * (#picks + 1)), draw) end
    end
    choosers[k] = picks
  end
  for j = 1, DRAWS do
    local laws = {}
    for k, picks in ipairs(choosers) do
      laws[k] = inputs.law{{name = "x", family = picks[j].family, parameters = picks[j].parameters}}
    end
    found[j] = probability(laws, effect, NODES, uniform)
  end
  return {p = statistics.mean(found), low = statistics.quantile(found, 0.025),
    high = statistics.quantile(found, 0.975)}
end

local rows = {}
for seed = FIRST_SEED, FIRST_SEED + PROBLEMS - 1 do
  local kind, effect, problem = generate(seed)
  local truth = brute_force(problem, effect, random(seed))
  for _, aimed in ipairs{false, true} do
    local r = brink.estimate(problem, {seed = seed, predictive = aimed, quiet = true})
    local name, found = kind .. (aimed and " | yes" or " | no"), r.predictive
    io.stderr:write(("%3d %s %d inputs, %3d runs: %s; truly %.3g (%.2g to %.3g)\n"):format(seed, name,
      #problem.inputs, r.calls, found and ("%.3g (%.2g to %.3g)"):format(found.p, found.low, found.high)
      or "none", truth.p, truth.low, truth.high))
    rows[name] = rows[name] or {p = {}, low = {}, high = {}, runs = {}}
    for _, key in ipairs(found and {"p", "low", "high"} or {}) do
      table.insert(rows[name][key], found[key] / truth[key])
    end
    table.insert(rows[name].runs, r.calls)
  end
end

markdown.header("Q | `predictive` | `p` | `low` | `high` | median runs")
for _, name in ipairs(require("brink.base.arguments").keys(rows)) do
  local line = {name}
  for _, key in ipairs{"p", "low", "high"} do
    local ratios = rows[name][key]
    line[#line + 1] = ("%.2f, %.2f, %.2f"):format(statistics.quantile(ratios, 0),
      statistics.quantile(ratios, 0.5), statistics.quantile(ratios, 1))
  end
  markdown.row("%s | %g", table.concat(line, " | "), statistics.quantile(rows[name].runs, 0.5))
end
