-- The calibration suite's references, against counting.
local brink = require "brink"
local check = require "check"

package.path = check.source .. "/scripts/bench/?.lua;" .. package.path
local maths = require "calibration.maths"
local sets = require "calibration.sets"

check.test("the normal tail and its inverse match the tables", function()
  check.near(maths.tail(1), 0.15865525393145707, 1e-15)
  check.near(maths.tail(3.5) / 2.3262907903552504e-4, 1, 1e-12)
  check.near(maths.beta(1e-8), 5.612001244174789, 1e-11)
end)

local DRAWS = 6000

for _, half in ipairs{"tuning", "test"} do
  check.slow_test(("each reference of the %s half is what counting gives"):format(half), function()
    for _, family in ipairs(sets[half]()) do
      local case = family.case(1, 0.15)
      local problem = brink.problem{inputs = case.inputs, model = case.model, event = case.event}
      local r = brink.estimate(problem,
        {method = "monte_carlo", budget = DRAWS, tolerance = 0, on_error = case.on_error, quiet = true})
      local sd = math.sqrt(case.reference * (1 - case.reference) / DRAWS)
      check.that(math.abs(r.p - case.reference) < 4 * sd, "%s: %g, not %g", family.name, r.p, case.reference)
    end
  end)
end

check.test("a seed decides its case", function()
  local family = sets.test()[1]
  check.equal(family.case(3).reference, family.case(3).reference)
  check.that(family.case(3).reference ~= family.case(4).reference)
end)

check.done()
