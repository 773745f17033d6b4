-- The accuracy of gp with u and with sur on the four problems of Zhu and Estep, after 100 runs.
-- Usage: brink run scripts/bench/gp_boundary.lua [SEEDS]
local brink = require "brink"

local seeds = tonumber(arg[1]) or 10
local cases = {
  {brink.problems.composed1(), 99.93},
  {brink.problems.composed2{steepness = 1}, 100},
  {brink.problems.brusselator{threshold = 3.47}, 99.97},
  {brink.problems.elliptic(), 98.9},
  {brink.problems.composed2():with{name = "steepness 10"}},
}

print(("Percent of 16384 points labelled rightly: mean (least) of %d seeds"):format(seeds))
print(("%-12s %-16s %-16s %s"):format("", "u", "sur", "a plain Matern 5/2 process with U"))
for _, case in ipairs(cases) do
  local cells = {}
  for i, criterion in ipairs{"u", "sur"} do
    local sum, least = 0, 100
    for seed = 1, seeds do
      local accuracy = 100 * brink.estimate(case[1], {
        method = {classifier = "gp", criterion = criterion, estimator = "posterior"},
        budget = 100, tolerance = 0, seed = seed,
      }):accuracy(16384)
      sum, least = sum + accuracy, math.min(least, accuracy)
    end
    cells[i] = ("%.2f (%.2f)"):format(sum / seeds, least)
  end
  print(("%-12s %-16s %-16s %s"):format(case[1].name, cells[1], cells[2], case[2] or ""))
end
