-- The preset echard with a criterion in place of its own.
local brink = require "brink"
local check = require "check"

check.test("population_u keeps the preset's population", function()
  local problem, options = brink.problems.R_minus_S(), {budget = 16, tolerance = 0, quiet = true}
  local function runs(criterion)
    options.method = {"echard", population = 2000, criterion = criterion}
    return brink.estimate(problem, options).data.x
  end
  check.equal(runs{"population_u", growth = 0}, runs{"population_u", growth = 0, population = 2000})
  check.equal(runs("population_u"), runs(nil))
end)

check.test("another criterion gets a warning", function()
  local script = check.write(check.directory() .. "/study.lua", [[
    local brink = require "brink"
    brink.estimate(brink.problems.R_minus_S(),
      {method = {"echard", population = 2000, criterion = "straddle"}, budget = 13})]])
  check.contains(check.shell(check.brink .. " run " .. check.quote(script)),
    "the criterion 'straddle' does not choose among the preset's fixed population")
end)

check.done()
