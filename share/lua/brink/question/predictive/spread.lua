-- P under each of many draws of the fitted inputs' laws, by reweighting one sample of the event.
local core = require "brink.core"
local dependence = require "brink.problem.inputs.dependence"
local inputs = require "brink.problem.inputs"
local laws = require "brink.problem.inputs.predictive"
local random = require "brink.question.random"
local statistics = require "brink.base.statistics"

local module = {}

-- Draws of all the laws together; and those that only rank the inputs, or find laws with a low P.
local JOINT_DRAWS, FEW_DRAWS = 2000, 200
-- Of the few, those of these ranks lie about the range's low end.
local LOW_RANKS = {4, 7}
-- For each law that is sampled: the surrogate's predictions, and the points of the event that are kept.
local PREDICTIONS, KEPT = 4096, 200

-- So many equally likely laws of an ensemble, by systematic resampling, in random order.
local function resample(weights, count, uniform)
  local picks, due = {}, 0.5
  for law, weight in ipairs(weights) do
    due = due + weight * count
    while #picks + 1 <= due do
      local place = 1 + math.floor(uniform() * (#picks + 1))
      picks[#picks + 1] = picks[place]
      picks[place] = law
    end
  end
  return picks
end

-- The inputs on which a point's likelihood ratio depends: the fitted ones, and if one of those is joined to
-- another, all that are joined. Their dependence is then the second result, between standard normals.
local function columns_of(view)
  local joined, columns, places, normals = laws.joined(view.problem), {}, {}, {}
  local position = {}
  for k, name in ipairs(view.names) do position[name] = k end
  for k, input in ipairs(view.problem.inputs) do
    if input.fit or view.dependent and joined[input.name] then
      local law = input.fit and laws.of(input)
      columns[#columns + 1] = {name = input.name, position = position[input.name],
        weights = law and law.weights,
        ensemble = law and law.ensemble or core.ensemble({inputs.for_core(input)}, {1})}
      places[#columns], normals[#columns] = k, inputs.new("normal", {input.name, mean = 0, sd = 1})
    end
  end
  return columns, view.dependent and inputs.law(normals, dependence.of(view.predictive, places)) or nil
end

local function choice_of(columns, law)
  local choice = {}
  for k, column in ipairs(columns) do choice[k] = column.weights and law or 1 end
  return choice
end

local function joint_draw(columns, j)
  local choice = {}
  for k, column in ipairs(columns) do choice[k] = column.picks and column.picks[j] or 1 end
  return choice
end

-- Adds equally likely points of the event under a proposal's laws to `rows`, and notes their number and mass.
local function sample(view, proposal, columns, complement, rows)
  local chosen = {}
  for k, column in ipairs(columns) do chosen[column.name] = proposal.choice[k] end
  local law = view.set_law(laws.problem(view.problem, chosen, proposal.independent))
  local scan <close> = core.scan(view.query, PREDICTIONS, complement)
  proposal.mass = scan:probability()
  local _, scores = scan:resample(KEPT)
  local space = law:space()
  for i, z in ipairs(scores) do
    scores[i] = table.move(z, #z - space.dim + 1, #z, 1, {}) -- the design variables come first
    for k = 1, space.normal and 0 or space.dim do scores[i][k] = core.normal_below(scores[i][k]) end
  end
  for _, point in ipairs(law:to_physical(scores)) do
    local row = {}
    for k, column in ipairs(columns) do row[k] = point[column.position] end
    rows[#rows + 1] = row
  end
  proposal.count = #scores
end

-- Notes in each fitted column the least and the greatest value that Q was run at, and each law's
-- probability beyond them.
local function mark_unseen(columns, runs)
  for _, column in ipairs(columns) do
    column.least, column.greatest = -math.huge, math.huge
    if column.weights then
      column.least, column.greatest = math.huge, -math.huge
      for _, x in ipairs(runs) do
        column.least = math.min(column.least, x[column.position])
        column.greatest = math.max(column.greatest, x[column.position])
      end
    end
    column.unseen = column.ensemble:outside(column.least, column.greatest)
  end
end

-- Weighs the points of all the proposals by the balance heuristic (Veach and Guibas, Optimally combining
-- sampling techniques for Monte Carlo rendering). The second weight is 0 beyond the runs.
local function weigh(proposals, columns, rows, joined)
  local density, weights, ensembles = {}, {}, {}
  for k, column in ipairs(columns) do ensembles[k] = column.ensemble end
  local reweighting = core.reweighting(ensembles, rows, choice_of(columns, laws.PREDICTIVE), joined)
  for _, proposal in ipairs(proposals) do
    local scale = proposal.count > 0 and proposal.count / proposal.mass or 0
    for i, ratio in ipairs(reweighting:ratios(proposal.choice, proposal.independent)) do
      density[i] = (density[i] or 0) + scale * ratio
    end
  end
  for i, row in ipairs(rows) do
    local weight, seen = density[i] > 0 and 1 / density[i] or 0, true
    for k, column in ipairs(columns) do
      seen = seen and row[k] >= column.least and row[k] <= column.greatest
    end
    weights[i] = {weight, seen and weight or 0}
  end
  reweighting:set_weights(weights)
  return reweighting
end

-- Joint draws under which the sampled side is unusually rare.
local function rare_choices(reweighting, columns)
  local tried, found = {}, {}
  for j = 1, FEW_DRAWS do tried[j] = {draw = j, mass = reweighting:sums(joint_draw(columns, j))} end
  table.sort(tried, function(a, b) return a.mass < b.mass or a.mass == b.mass and a.draw < b.draw end)
  for i, rank in ipairs(LOW_RANKS) do found[i] = joint_draw(columns, tried[rank].draw) end
  return found
end

-- The variance of the reliability index when one input's law is drawn and the others keep their best fit,
-- as a share of the sum over the inputs. nil if the event is out of every such law's reach.
local function shares_of(reweighting, columns, uniform)
  local shares, total, least = {}, 0, 1e-15
  for k, column in ipairs(columns) do
    if column.weights then
      local choice, scores = choice_of(columns, laws.BEST_FIT), {}
      for j, pick in ipairs(resample(column.weights, FEW_DRAWS, uniform)) do
        choice[k] = pick
        scores[j] = core.normal_score(math.max(least, math.min(reweighting:sums(choice), 1 - least)))
      end
      shares[column.name] = statistics.sd(scores) ^ 2
      total = total + shares[column.name]
    end
  end
  for name, variance in pairs(shares) do shares[name] = variance / total end
  return total > 0 and shares or nil
end

---@class brink.Spread
---@field p number[] the surrogate's P under each draw
---@field most number[] the same, if the event holds wherever a fitted input lies beyond all the runs
---@field marginal number the surrogate's P under the predictive marginals
---@field shares table<string, number>? each fitted input's part in the spread

---@param view brink.PredictiveView
---@param complement boolean whether it is the rarer side, and so the one to sample
---@return brink.Spread
function module.of(view, complement)
  local columns, joined = columns_of(view)
  local uniform, proposals, rows = random(view.seed), {}, {}
  for _, column in ipairs(columns) do
    column.picks = column.weights and resample(column.weights, JOINT_DRAWS, uniform)
  end
  mark_unseen(columns, view.runs)
  local function propose(choice, independent)
    proposals[#proposals + 1] = {choice = choice, independent = independent}
    sample(view, proposals[#proposals], columns, complement, rows)
  end
  -- The predictive law covers the draws that give a high P, and the best fit the usual ones. Drawn laws
  -- loosen a dependence, which independent inputs allow for.
  propose(choice_of(columns, laws.PREDICTIVE))
  propose(choice_of(columns, laws.BEST_FIT))
  if joined then propose(choice_of(columns, laws.PREDICTIVE), true) end
  local rare = rare_choices(weigh(proposals, columns, rows, joined), columns)
  for _, choice in ipairs(rare) do propose(choice) end
  local reweighting = weigh(proposals, columns, rows, joined)

  local function of_event(mass) return complement and 1 - math.min(mass, 1) or math.min(mass, 1) end
  local spread = {p = {}, most = {}, shares = shares_of(reweighting, columns, uniform),
    marginal = of_event(reweighting:sums(choice_of(columns, laws.PREDICTIVE)))}
  for j = 1, JOINT_DRAWS do
    local choice, unseen = joint_draw(columns, j), 0
    for k, column in ipairs(columns) do unseen = unseen + (1 - unseen) * column.unseen[choice[k]] end
    local mass, seen = reweighting:sums(choice)
    spread.p[j] = of_event(mass)
    spread.most[j] = math.max(spread.p[j], of_event(complement and seen or seen + unseen))
  end
  return spread
end

return module
