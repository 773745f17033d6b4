-- Old runs outside the inputs' support.
local brink = require "brink"
local check = require "check"

local function bar(strength)
  return brink.problem{inputs = {strength, brink.uniform{"S", min = 2, max = 7}}, event = brink.at_most(0),
    model = function(x) return x.R - x.S end}
end

local lognormal = bar(brink.lognormal{"R", mean = 8, sd = 1})

-- The last four cannot happen. The first lies at the end of a range, as a table rounds it.
local function old_runs()
  local data = {x = {{8, 7.000001}, {6, 3}, {9, 2}, {-1, 4}, {-2, 3}, {7, 9}, {8, 1}}, value = {}}
  for i, x in ipairs(data.x) do data.value[i] = x[1] - x[2] end
  return data
end

check.test("a study sets them aside, and says so", function()
  local all, possible = old_runs(), old_runs()
  for i = 4, 7 do possible.x[i], possible.value[i] = nil, nil end
  local r = brink.estimate(lognormal, {data = all, budget = 8, quiet = true})
  check.equal(r.data.x, brink.estimate(lognormal, {data = possible, budget = 8, quiet = true}).data.x)
  check.contains(r.warnings[1], "4 of the 7 old runs lie outside the inputs' support")
  check.contains(r.warnings[1], "row 4 has R = -1")
  check.equal(#brink.estimate(lognormal, {data = all, budget = 0, quiet = true}).data.x, 3)
end)

check.test("in the unit cube they are kept", function()
  local cube = bar(brink.uniform{"R", min = 6, max = 9})
  local r = brink.estimate(cube, {data = old_runs(), budget = 0, quiet = true})
  check.equal(#r.data.x, 7)
end)

check.test("a fit keeps them, and opens whole", function()
  local path = check.directory() .. "/bar.surrogate"
  local fitted = brink.fit("gp", old_runs(), {problem = lognormal, quiet = true})
  fitted:save(path)
  check.equal(select(2, check.read(path):gsub("\nx ", "")), 7)
  check.near(brink.load_surrogate(path):score{{7, 5}}[1], fitted:score{{7, 5}}[1], 1e-9)
end)

check.done()
