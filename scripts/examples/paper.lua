-- From a new learning function to a paper's table and figures: brink run paper.lua [REPEATS [BUDGET]]
local brink = require "brink"

-- The model runs next where this is largest: the sd, damped away from the limit state.
local mine = {name = "damped_sd", merit = function(_, mean, sd) return sd / (1 + (mean / sd) ^ 4) end}

local methods = {{"ak_mcs", name = "mine", criterion = mine}}
for _, published in ipairs{"u", "bichon", "ranjan", "straddle"} do
  methods[#methods + 1] = {"ak_mcs", name = published, criterion = published}
end
local c = brink.compare{problems = brink.suites.textbook(), methods = methods, test_points = 0,
                        repeats = tonumber(arg[1] or 20), budgets = {tonumber(arg[2] or 100)}}

print(c:test("mine", "u", "error", {test = "wilcoxon"}))
print(c:friedman("error"))
print(c:profile{within = 0.1})
c:latex("errors.tex")
c:latex("coverage.tex", {measure = "coverage"})
c:figures("figures")
c:report("paper.html", {title = "A damped sd as learning function"})
