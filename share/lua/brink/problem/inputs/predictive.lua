-- The predictive law of a fitted input: the mixture of all the laws that its measurements allow.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local dependence = require "brink.problem.inputs.dependence"
local fit = require "brink.problem.inputs.fit"
local inputs = require "brink.problem.inputs"

local module = {}

-- The table reaches to this normal score. An atom's probability is taken from the tails, which then have
-- no digits left beyond the second.
local REACH, REACH_WITH_ATOM = 8.3, 6.5
-- Its scores lie at most so far apart, and so far from the line through the two before.
local SPACING, BEND = 0.25, 0.03
-- Enough for each side of a law whose scores are far from linear in its values, as near an end.
local MOST_STEPS = 1000

---The numbers of an ensemble's laws. The draws follow.
module.PREDICTIVE, module.BEST_FIT = 1, 2

-- Points {value, score} from `start` outwards, in the direction of `step`.
local function march(score_of, start, step, reach)
  local points, x, score, slope = {}, start, score_of(start), nil
  for _ = 1, MOST_STEPS do
    if x + step == x or score * step > 0 and math.abs(score) >= reach then break end
    local reached = score_of(x + step)
    local change = reached - score
    local miss = math.max(math.abs(change) / SPACING,
      slope and math.sqrt(math.abs(change - slope * step) / BEND) or 0)
    if miss <= 1 then
      x, slope = x + step, change / step
      if slope > 0 then score, points[#points + 1] = reached, {x, reached} end
      step = step * math.min(2, 0.8 / miss)
    else
      step = step / 2
    end
  end
  return points
end

local function tabulate(input, mixture)
  local present = arguments.merge(input.parameters, {input.name})
  present.absent = nil
  local law = inputs.law{inputs.new(input.family, present)}
  local median = law:quantile(1, 0.5)
  local step, absent = law:quantile(1, 0.55) - median, select(3, mixture:tails(median))
  local function score_of(x)
    local below, above = mixture:tails(x)
    return (below < above and 1 or -1) * core.normal_score(math.max(0, math.min(below, above)) / (1 - absent))
  end
  local reach = absent > 0 and REACH_WITH_ATOM or REACH
  local points = march(score_of, median, step, reach)
  points[#points + 1] = {median, score_of(median)}
  for _, point in ipairs(march(score_of, median, -step, reach)) do points[#points + 1] = point end
  table.sort(points, function(a, b) return a[1] < b[1] end)
  local values, scores = {}, {}
  for i, point in ipairs(points) do values[i], scores[i] = point[1], point[2] end
  return inputs.new("interpolated", {input.name, values = values, scores = scores, unit = input.unit,
    absent = absent > 0 and absent or nil})
end

---@class brink.PredictiveLaw
---@field input brink.Input the mixture, tabulated
---@field ensemble userdata the mixture, the best fit, and each draw
---@field weights number[] of the ensemble's laws; 0 for the first two

local known = setmetatable({}, {__mode = "k"})

-- What the fit does not estimate holds for each draw too.
local function parameters_of(draw, input)
  local given = input.parameters
  return arguments.merge(draw.parameters, {lower = given.lower, upper = given.upper, max_of = given.max_of})
end

---@param input brink.Input from brink.fit_input
---@return brink.PredictiveLaw
function module.of(input)
  if known[input] then return known[input] end
  local best = inputs.for_core(input)
  local laws, weights = {best, best}, {0, 0}
  for _, draw in ipairs(fit.draws(input)) do
    laws[#laws + 1] = inputs.for_core{name = input.name, family = draw.family,
      parameters = parameters_of(draw, input)}
    weights[#laws] = draw.weight
  end
  local ensemble = core.ensemble(laws, weights)
  local mixture = tabulate(input, ensemble)
  ensemble:replace(module.PREDICTIVE, inputs.for_core(mixture))
  known[input] = {input = mixture, ensemble = ensemble, weights = weights}
  return known[input]
end

---@param problem brink.Problem
---@return brink.Input[] those that came from brink.fit_input
function module.fitted(problem)
  local list = {}
  for _, input in ipairs(problem.inputs) do list[#list + 1] = input.fit and input or nil end
  return list
end

---The names of the inputs that a correlation or a copula joins to another.
---@param problem brink.Problem
---@return table<string, true>
function module.joined(problem)
  local names = {}
  for i, row in ipairs(problem.correlation or problem.rank_correlation or {}) do
    for j, entry in ipairs(row) do
      if i ~= j and entry ~= 0 then names[problem.inputs[i].name] = true end
    end
  end
  for _, group in ipairs(problem.copula or {}) do
    for k = 2, #group do names[group[k]] = true end
  end
  return names
end

-- Spearman's matrix of the normal copula that Pearson's gives the problem's inputs. It holds for any
-- marginals. The scores at the unit vectors are the columns of the Cholesky factor of their correlation.
local function rank_correlation(problem)
  local law, joined = inputs.law(problem.inputs, dependence.of(problem)), module.joined(problem)
  local units, factor, ranks = {}, {}, {}
  for j = 1, law:space().dim do
    units[j] = {}
    for k = 1, law:space().dim do units[j][k] = j == k and 1 or 0 end
  end
  local physical = law:to_physical(units)
  for i, input in ipairs(problem.inputs) do
    factor[i] = {}
    for j, point in ipairs(joined[input.name] and physical or {}) do
      factor[i][j] = core.normal_score(law:distribution(i, {point[i]})[1])
    end
  end
  for i, row in ipairs(problem.correlation) do
    ranks[i] = {}
    for j, entry in ipairs(row) do
      local sum = 0
      for k = 1, entry ~= 0 and #factor[i] or 0 do sum = sum + factor[i][k] * factor[j][k] end
      ranks[i][j] = i == j and 1 or 6 / math.pi * math.asin(sum / 2)
    end
  end
  return ranks
end

local function member(input, number)
  if number == module.PREDICTIVE then return module.of(input).input end
  if number == module.BEST_FIT then return input end
  local draw = fit.draws(input)[number - module.BEST_FIT]
  return inputs.new(draw.family, arguments.merge(parameters_of(draw, input), {input.name}))
end

---The problem with other laws of their ensembles in the place of the fitted ones, under the same copula.
---@param problem brink.Problem
---@param chosen table<string, integer>? each input's law; by default the predictive one
---@param independent boolean? drops the copula and the correlations
---@return brink.Problem
function module.problem(problem, chosen, independent)
  local list = {}
  for k, input in ipairs(problem.inputs) do
    list[k] = input.fit and member(input, chosen and chosen[input.name] or module.PREDICTIVE) or input
  end
  local given = setmetatable(arguments.merge(problem), getmetatable(problem))
  given.rank_correlation = problem.correlation and rank_correlation(problem) or problem.rank_correlation
  given.correlation = nil
  if independent then given.rank_correlation, given.copula = nil, nil end
  return given:with{inputs = list}
end

return module
