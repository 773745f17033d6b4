-- The names that 0.2.0 added, as a script of that release uses them. Never change these files.
local brink = require "brink"

local R, S = brink.lognormal{"R", mean = 10, cov = 0.1}, brink.gumbel{"S", mean = 4, cov = 0.2}
local bar = brink.problem{inputs = {R, S}, model = function(x) return x.S end,
  limit_state = function(y, x) return x.R - y end, event = brink.at_most(0)}
local mine = {name = "mine", merit = function(_, mean, sd) return 1.5 * sd - math.abs(mean) end}
local r = brink.estimate(bar, {method = {"auto", criterion = mine}, reach = 7, quiet = true})
assert(r.unseen.p < r.p and r:sensitivity().S.mean > 0 and r:sensitivity().R.total > 0)
assert(r:partial_factors{R = 0.05, S = 0.98}.S.factor > 1)
assert(r.surrogate:unwarp((r.surrogate:posterior{{10, 4}}))[1] > 5)
assert(r.surrogate:fitted_form().kernel and #r.surrogate:leave_one_out() == #r.data.x)
assert(r:report("bar.html", {title = "A bar"})[1] and r.surrogate:report("fit.html")[1])

local quantile = brink.quantile(bar, {p = 1e-2})
assert(quantile.low <= quantile.value and quantile.value <= quantile.high and quantile:json())
assert(brink.curve(bar, {from = 1, to = 3}):at(2) > 0)

local sized = bar:with{design = {brink.range{"a", min = 6, max = 16}},
  inputs = {brink.lognormal{"R", mean = "a", cov = 0.1}, S}}
local best = brink.optimise(sized, {cost = function(d) return d.a end, alpha = 1e-3,
  subject_to = function(d) return d.a > 7 end})
assert(brink.optimize and best.safe and best.cost == best.design.a and best.high <= 1e-3)
assert(#brink.curve(sized, {over = "a", budget = 15, quiet = true}).points > 2)

local field = brink.field{"E", points = {0, 1, 2}, marginal = {"normal", mean = 0, sd = 1}, length = 2}
local history = brink.estimate(brink.problem{inputs = {field}, model = function(x) return x.E end,
  event = brink.anywhere(brink.outside(-3, 3))}, {quiet = true})
assert(history.by_output[1] < history.cumulative[3] and field.variance > 0.9 and field.terms[1])

local all = brink.problem{
  inputs = {brink.gev{"a", location = 3, scale = 0.5, shape = 0.2}, brink.gpd{"b", scale = 1, shape = 0.1},
    brink.loguniform{"c", min = 1, max = 9}, brink.rayleigh{"d", scale = 1},
    brink.tabulated{"e", values = {0, 1}, probabilities = {0, 1}},
    brink.discrete{"f", values = {4, 3}, probabilities = {0.9, 0.1}},
    brink.binomial{"g", trials = 8, p = 0.1}, brink.poisson{"h", mean = 2},
    brink.normal{"i", mean = 5, sd = 1, absent = 0.9, max_of = 5},
    brink.fit_input("j", {3.1, 2.7, 3.6, 2.9, 3.3, 3.0, 2.8})},
  copula = {{"clayton", "a", "b", tau = 0.5}, {"student_t", "c", "d", tau = 0.2, df = 4}},
  model = function(x) return {x.a, x.f, x.h} end,
  event = brink.any_of{brink.at_least(4), brink.all_of{brink.at_most(3), brink.at_least(2)}},
}
assert(brink.estimate(all, {method = "monte_carlo", budget = 500, quiet = true}).p > 0)
assert(bar:with{rank_correlation = {{1, 0.3}, {0.3, 1}}})
assert(brink.estimate(bar, {method = {"echard", population = 2000}, budget = 14, quiet = true}).calls <= 14)
assert(brink.estimate(brink.problems.circle(), {method = {"sobol_svm", resolution = 0.1}}).details.resolution
  <= 0.1001)
assert(brink.invert(brink.problems.qsi_f1(), {budget = 24, quiet = true}):intervals())
