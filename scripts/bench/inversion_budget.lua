-- How often an inversion's interval holds the true volume on a small budget.
--   brink run scripts/bench/inversion_budget.lua [SEEDS [BUDGET [PROBLEM [CRITERION [FIRST SEED]]]]]
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local markdown = require "markdown"
local workers = require "brink.base.workers"

local budget, problem = tonumber(arg[2]) or 25, brink.problems[arg[3] or "qsi_f1"]()
local seeds = {}
for i = 1, tonumber(arg[1]) or 60 do seeds[i] = (tonumber(arg[5]) or 101) + i - 1 end

local answers = workers.map(seeds, function(seed)
  local r = brink.invert(problem,
    {budget = budget, seed = seed, method = {criterion = arg[4]}, quiet = true})
  return {r.low, r.high}
end, "inversions")

local held, widths = 0, {}
for i, answer in ipairs(answers) do
  local low, high = table.unpack((assert(answer.value, answer.error)))
  held = held + (low <= problem.reference and problem.reference <= high and 1 or 0)
  widths[i] = high - low
end
table.sort(widths)
markdown.header("problem | runs | true volume | covered | median width")
markdown.row("%s | %d | %.3g | %d/%d | %.2g", problem.name, budget, problem.reference, held, #seeds,
  widths[(#seeds + 1) // 2])
