-- r.predictive, against Student's t and against closed forms under each draw of the fits.
local brink = require "brink"
local check = require "check"
local core = require "brink.core"
local fit = require "brink.problem.inputs.fit"
local inputs = require "brink.problem.inputs"
local random = require "brink.question.random"
local statistics = require "brink.base.statistics"

local COUPONS = {412, 388, 431, 405, 379, 420, 398, 409}
local LOADS = {250, 310, 280, 265, 301, 243, 288, 295, 270, 330}
local R = brink.fit_input("R", COUPONS, {families = {"normal"}})
local S = brink.fit_input("S", LOADS, {families = {"normal"}})
-- The design value of EN 1990 annex D for P = 1e-3. Student's t of 7 degrees has that tail beyond 4.78529.
local DESIGN_VALUE = statistics.mean(COUPONS) - 4.78529 * statistics.sd(COUPONS) * math.sqrt(1 + 1 / 8)
local RATE = 0.05

local function alone(input, event)
  return brink.problem{inputs = {input}, model = function(x) return x[1] end, event = event}
end
local coupons = alone(R, brink.at_most(DESIGN_VALUE))
local margin = brink.problem{inputs = {R, S}, model = function(x) return x.R - x.S end,
  event = brink.at_most(10)}

local function within(got, wanted, factor)
  check.that(got <= factor * wanted and wanted <= factor * got, "got %g, wanted %g", got, wanted)
end

-- The mean and the 95% range of probability(a draw of each input).
local function over_draws(list, probability)
  local uniform, picks, found, count = random(1), {}, {}, 20000
  for k, input in ipairs(list) do
    local due = 0.5
    picks[k] = {}
    for _, draw in ipairs(fit.draws(input)) do
      local law = inputs.law{{name = "x", family = draw.family, parameters = draw.parameters}}
      due = due + count * draw.weight
      while #picks[k] + 1 <= due do table.insert(picks[k], law) end
    end
  end
  for j = 1, count do
    found[j] = probability(picks[1][j], picks[2] and picks[2][math.ceil(count * uniform())])
  end
  return {p = statistics.mean(found), low = statistics.quantile(found, 0.025),
    high = statistics.quantile(found, 0.975)}
end

local function margin_under(rho, factor)
  return function(r, s)
    local mean_r, sd_r = r:moments(1)
    local mean_s, sd_s = s:moments(1)
    mean_r, sd_r = (factor or 1) * mean_r, (factor or 1) * sd_r
    return core.normal_below((10 - mean_r + mean_s) / math.sqrt(sd_r ^ 2 + sd_s ^ 2 - 2 * rho * sd_r * sd_s))
  end
end

local function agrees(found, truth, factor)
  within(found.p, truth.p, factor or 1.1)
  within(found.high_if_smooth, truth.high, 1.3)
  check.that(found.high >= found.high_if_smooth, "the tails beyond the runs narrow the range")
  -- The low end may be 1e-16, so it is compared as a reliability index.
  check.near(core.normal_score(found.low), core.normal_score(truth.low), 0.3)
end

check.test("eight measurements give Student's t, and r.p is the best fit's", check.random(RATE, function()
  for _, aimed in ipairs{false, true} do
    local r = brink.estimate(coupons, {predictive = aimed})
    within(r.predictive.p, 1e-3, 1.1)
    within(r.p, inputs.law{R}:distribution(1, {DESIGN_VALUE})[1], 1.1)
    check.near(r.beta, -core.normal_score(r.p), 1e-9)
    check.that(r.problem == coupons and r.converged, "it is not the user's problem, or has not converged")
    agrees(r.predictive, over_draws({R}, function(law) return law:distribution(1, {DESIGN_VALUE})[1] end))
  end
end))

check.test("two fits agree with their draws, and the more uncertain is named", check.random(RATE, function()
  for _, aimed in ipairs{false, true} do
    local found = brink.estimate(margin, {predictive = aimed}).predictive
    agrees(found, over_draws({R, S}, margin_under(0)))
    check.equal(found.measure, "S")
    check.near(found.shares.R + found.shares.S, 1, 1e-12)
  end
  local likely = brink.estimate(margin:with{event = brink.at_least(10)}).predictive
  within(1 - likely.p, over_draws({R, S}, margin_under(0)).p, 1.1)
end))

check.test("a correlation holds under each draw, and not between the mixtures", check.random(0.3, function()
  for _, rho in ipairs{-0.5, 0.7} do
    local problem = margin:with{correlation = {{1, rho}, {rho, 1}}}
    local found, truth = brink.estimate(problem).predictive, over_draws({R, S}, margin_under(rho))
    agrees(found, truth, 1.35)
    check.that(found.p_low <= truth.p and truth.p <= found.p_high, "its interval misses %g", truth.p)
    check.raises(function() brink.estimate(problem, {predictive = true, alpha = 1e-3}) end,
      "'R' is correlated")
  end
end))

check.test("a copula leaves the predictive P of one input alone", check.random(RATE, function()
  local problem = brink.problem{inputs = {brink.gumbel{"g", mean = 1, sd = 1}, R}, event = brink.at_most(350),
    copula = {{"clayton", "g", "R", tau = 0.4}}, model = function(x) return x.R end}
  agrees(brink.estimate(problem).predictive,
    over_draws({R}, function(law) return law:distribution(1, {350})[1] end), 1.35)
end))

check.test("zeros and unknown families are mixed as drawn", check.random(RATE, function()
  local values = {}
  for i = 1, 40 do values[i] = i > 25 and 0 or -10 * math.log((i - 0.5) / 25) end
  local rain = brink.fit_input("rain", values)
  agrees(brink.estimate(alone(rain, brink.at_least(55)), {predictive = true, quiet = true}).predictive,
    over_draws({rain}, function(law) return 1 - law:distribution(1, {55})[1] end))
end))

check.test("the range shows a mode beyond the runs, and the option finds it", check.random(0.2, function()
  local problem = brink.problem{inputs = {R, brink.normal{"load", mean = 300, sd = 30}},
    model = function(x) return x.R > 490 and -50 or x.R - x.load end, event = brink.at_most(-20)}
  local truth = over_draws({R}, function(law)
    local mean, sd = law:moments(1)
    return core.normal_below((280 - mean) / math.sqrt(sd ^ 2 + 900)) + core.normal_below((mean - 490) / sd)
  end)
  local plain = brink.estimate(problem, {quiet = true})
  check.that(plain.predictive.high > truth.high / 1.3, "it ends at %g", plain.predictive.high)
  check.contains(tostring(plain), "predictive = true")
  within(brink.estimate(problem, {predictive = true, quiet = true}).predictive.p, truth.p, 1.2)
end))

check.test("a verdict says which P it is about", check.random(RATE, function()
  check.contains(tostring(brink.estimate(coupons, {alpha = 1e-5, quiet = true})), "safe: the best fit's P(")
  local r = brink.estimate(coupons, {alpha = 1e-5, predictive = true, quiet = true})
  check.equal({r.verdict, r.safe}, {"unsafe", false})
  check.contains(tostring(r), "unsafe: the predictive P(")
end))

check.test("optimise holds the predictive P to the target only if asked", check.random(RATE, function()
  local problem = margin:with{design = {brink.range{"a", min = 0.7, max = 2}},
    model = function(x) return x.a * x.R - x.S end}
  for _, aimed in ipairs{false, true} do
    local r = brink.optimise(problem, {cost = function(d) return d.a end, alpha = 1e-3, predictive = aimed})
    local probability = margin_under(0, r.design.a)
    local truth, best = over_draws({R, S}, probability), probability(inputs.law{R}, inputs.law{S})
    agrees(r.predictive, truth)
    within(r.p, best, 1.15)
    within(aimed and truth.p or best, 0.9e-3, 1.2)
    check.contains(tostring(r), aimed and "this is the predictive P" or "this is the best fit's P")
    check.contains(r:json(), '"predictive":{"high":')
  end
end))

check.test("the rest of the result is the user's", check.random(RATE, function()
  local directory, problem = check.directory(), margin:with{model = function(x) return {x.R - x.S, x.R} end,
    event = brink.anywhere(brink.at_most(10))}
  local r = brink.estimate(problem, {predictive = true, journal = directory .. "/runs"})
  local plain = brink.estimate(problem, {journal = directory .. "/runs", quiet = true})
  check.that(plain.reused > 0, "no run was reused")
  within(r.p, plain.p, 1.1)
  within(r:sensitivity().S.mean, plain:sensitivity().S.mean, 1.2)
  check.near(r:sensitivity().R.total, plain:sensitivity().R.total, 0.05)
  within(r.by_output[1], r.p, 1.1)
  check.contains(check.read(r:report(directory .. "/r.html")[1]), "The predictive probability that")
  check.contains(check.read(plain:report(directory .. "/r.html")[1]), "Measure next")
  check.contains(plain:json(), '"measure":"S"')
  r.surrogate:save(directory .. "/saved")
  check.equal(brink.load_surrogate(directory .. "/saved"):predict{{400, 300}, {350, 345}}, {-1, 1})
end))

check.test("an answer without it says what it leaves out, and an idle option is refused", function()
  check.that(not tostring(brink.estimate(margin)):find("(all error)", 1, true), "it claims all error")
  for _, r in ipairs{brink.estimate(margin, {method = "monte_carlo", budget = 1000, quiet = true}),
    brink.estimate(margin, {method = "sobol_svm", budget = 30, quiet = true}),
    brink.quantile(margin, {p = 0.01, quiet = true})} do
    check.equal(r.predictive, nil)
    check.contains(tostring(r), "takes the best fit of R, S as exact")
  end
  check.contains(tostring(brink.estimate(margin, {budget = 3, quiet = true})), "the runs do not fix P")
  check.raises(function() brink.estimate(margin, {predictive = true, method = "form"}) end,
    "needs a classifier")
  check.raises(function() brink.estimate(brink.problems.circle(), {predictive = true}) end, "has none")
  check.raises(function() brink.quantile(margin, {p = 0.01, predictive = true}) end, "predictive")
end)

check.done()
