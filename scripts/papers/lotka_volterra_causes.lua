-- Why PPSVMG is low on Zhu and Estep's Lotka-Volterra problem: one change at a time, at 500 runs.
local brink = require "brink"
local statistics = require "brink.statistics"
local workers = require "brink.workers"

local problem, seeds = brink.problems.lotka_volterra(), {}
for i = 1, tonumber(arg[1]) or 10 do seeds[i] = i end

-- The runs outside the event are thinned until the classes are of one size.
local function balanced(data)
  local kept, room = {x = {}, value = {}, gradient = {}}, 0
  for _, label in ipairs(data.label) do room = room + (label > 0 and 1 or 0) end
  for i, label in ipairs(data.label) do
    room = room - (label < 0 and 1 or 0)
    for name, column in pairs(label < 0 and room < 0 and {} or kept) do
      column[#column + 1] = data[name][i]
    end
  end
  return kept
end

local fixed = {"ppsvmg", tune = false}
print("| change | mean | sd | mean without the two extremes | share of runs in the event |")
for _, case in ipairs{
  {"none: darts, and a tuned classifier", classifier = "ppsvmg"},
  {"no grid: the default options"},
  {"and larger spheres (safety 0.3)", sampler = {"darts", safety = 0.3}},
  {"and random points for darts", sampler = "random"},
  {"and classes of one size", edit = balanced},
  {"and five voters", classifier = {"ppsvmg", tune = false, voters = 5}},
  {"and no penalty on the gradient", classifier = {"ppsvmg", tune = false, kappa = 0}},
  {"a Gaussian process on the same darts", classifier = "gp"},
} do
  local estimates, shares = {}, {}
  for i, answer in ipairs(workers.map(seeds, function(seed)
    local data, inside = brink.sample(case.sampler or "darts", problem, 500, {seed = seed, gradient = true}),
      0
    for _, label in ipairs(data.label) do inside = inside + (label > 0 and 1 or 0) end
    return {brink.estimate(problem, {data = case.edit and case.edit(data) or data, budget = 0, seed = seed,
      method = {classifier = case.classifier or fixed, estimator = {"monte_carlo", samples = 5000}},
      quiet = true}).p, inside / 500}
  end, case[1])) do
    estimates[i], shares[i] = table.unpack((assert(answer.value, answer.error)))
  end
  table.sort(estimates)
  print(("| %s | %.3f | %.3f | %.3f | %.2f |"):format(case[1], statistics.mean(estimates),
    statistics.sd(estimates), statistics.mean(table.move(estimates, 2, #estimates - 1, 1, {})),
    statistics.mean(shares)))
end
