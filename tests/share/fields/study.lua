-- The script that made the journals here, under the expansion of 0.4.0.
-- Its arguments are a case and a journal.
local brink = require "brink"

local line, square = {}, {}
for i = 1, 16 do line[i], square[i] = i / 2, {(i - 1) // 4, (i - 1) % 4} end
local given = ({line = {points = line, terms = 4}, square = {points = square, terms = 3}})[arg[1]]
local field = brink.field{"E", points = given.points, terms = given.terms, length = 3,
  marginal = {"lognormal", mean = 30, cov = 0.2}}
local problem = brink.problem{inputs = {field}, event = brink.at_most(25), version = 1,
  model = function(x) return x.E[2] end}
local r = brink.estimate(problem, {method = "monte_carlo", budget = 20, journal = arg[2], quiet = true})
print(r.reused .. " reused")
for i, x in ipairs(r.data.x) do assert(math.abs(problem:evaluate(x) - r.data.value[i]) < 1e-9) end
