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

check.test("the tail of a sum matches a closed form, with a jump too", function()
  for _, b in ipairs{1.5, 3, 4.5} do
    local smooth = maths.tail_of_sum({function(z) return 0.75 * z end}, b)
    check.near(smooth(1.25 * b) / maths.tail(b), 1, 1e-6)
    local jumping = maths.tail_of_sum({function(z) return z > 1 and 0.5 or 0 end}, b)
    local exact = maths.tail(1) * maths.tail(b - 0.5) + maths.tail(-1) * maths.tail(b)
    check.near(jumping(b) / exact, 1, 1e-3)
  end
end)

-- Of some ninety counts, one lies SDS standard errors out with a chance under 1 in 10,000.
local DRAWS, SDS = 6000, 5

local function counted(problem, case)
  return brink.estimate(problem,
    {method = "monte_carlo", budget = DRAWS, tolerance = 0, on_error = case.on_error, quiet = true}).p
end

for _, half in ipairs{"tuning", "test", "tuning_rough", "test_rough"} do
  check.slow_test(("each reference of the %s half is what counting gives"):format(half), function()
    for _, family in ipairs(sets[half]()) do
      local case = family.case(1, 0.15)
      local problem = brink.problem{inputs = case.inputs, model = case.model, event = case.event}
      local p = counted(problem, case)
      local sd = math.sqrt(case.reference * (1 - case.reference) / DRAWS)
      check.that(math.abs(p - case.reference) < SDS * sd, "%s: %g, not %g", family.name, p, case.reference)
    end
  end)
end

-- The problem at one design, which becomes a constant or an input's mean.
local function at_design(problem, design)
  local inputs = {}
  for _, variable in ipairs(problem.design) do
    inputs[#inputs + 1] = brink.constant{variable.name, design[variable.name]}
  end
  for _, input in ipairs(problem.inputs) do
    inputs[#inputs + 1] = not input.follows and input
      or brink.normal{input.name, mean = design[input.follows], sd = input.parameters.sd}
  end
  return brink.problem{inputs = inputs, model = problem.model, event = problem.event}
end

check.slow_test("the answers to the other questions are what counting gives", function()
  for _, family in ipairs(sets.test_questions()) do
    local case = family.case(1, 0.05)
    local curve, point = case.curve.problem(), case.curve.truth[4]
    local event = (curve.event.lower[1] > -math.huge and brink.at_least or brink.at_most)(point.at)
    local sized, design = case.optimise.problem(), {size = 0.95, width = 0.9, depth = 0.95}
    local fragile = case.fragility.truth[2]
    for question, pair in pairs{
      estimate = {case.estimate.problem(), case.reference},
      curve = {curve:with{event = curve.outputs and brink.anywhere(event) or event}, point.p},
      fragility = {at_design(case.fragility.problem(), {size = fragile.at}), fragile.p},
      optimise = {at_design(sized, design), case.optimise.truth.probability(design)},
    } do
      local p, truth = counted(pair[1], case), pair[2]
      check.that(math.abs(p - truth) < SDS * math.sqrt(truth * (1 - truth) / DRAWS), "%s of %s: %g, not %g",
        question, family.name, p, truth)
    end
  end
end)

check.slow_test("the references of the pairs that have a fine model of their own are counted too", function()
  local own = {missing_mode = true, missing_side = true, spurious_mode = true}
  for _, half in ipairs{"tuning_pairs", "test_pairs"} do
    for _, family in ipairs(sets[half]()) do
      local case = family.case(1, 0.15)
      if own[family.name] then
        local p = counted(brink.problem{inputs = case.inputs, model = case.model, event = case.event}, case)
        local sd = math.sqrt(case.reference * (1 - case.reference) / DRAWS)
        check.that(math.abs(p - case.reference) < SDS * sd, "%s: %g, not %g", family.name, p, case.reference)
      end
    end
  end
end)

check.test("a seed decides its case", function()
  local family = sets.test()[1]
  check.equal(family.case(3).reference, family.case(3).reference)
  check.that(family.case(3).reference ~= family.case(4).reference)
end)

check.done()
