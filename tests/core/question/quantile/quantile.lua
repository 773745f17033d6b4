local brink = require "brink"
local check = require "check"

-- Q is lognormal, with mu = 0 and sigma = 0.5.
local function product(changes)
  return brink.problem{inputs = {brink.lognormal{"a", mu = 0, sigma = 0.3},
    brink.lognormal{"b", mu = 0, sigma = 0.4}},
    model = function(x) return x.a * x.b end, event = brink.at_least(1)}:with(changes or {})
end

local function check_holds(r, z)
  local truth = math.exp(0.5 * z)
  check.that(r.converged and r.low <= truth and truth <= r.high and r.high - r.low < 0.05 * truth,
    "%s\nis not %g", tostring(r), truth)
end

check.slow_test("both tails, and a p near 1", check.random(0.05, function()
  check_holds(brink.quantile(product(), {p = 3.167124e-5}), 4)
  check_holds(brink.quantile(product{event = brink.at_most(1)}, {p = 9.865876e-10}), -6)
  check_holds(brink.quantile(product{event = brink.at_most(1)}, {p = 1 - 1.349898e-3}), 3)
end))

check.slow_test("under anywhere it is that of the greatest output", check.random(0.05, function()
  local r = brink.quantile(product{event = brink.anywhere(brink.at_least(1)),
    model = function(x) return {x.a * x.b / 2, x.a * x.b, 0} end}, {p = 1.349898e-3})
  check_holds(r, 3)
  check.near(r.surrogate:value{{2, 2}}[1], 4, 0.1)
  check.near(r.surrogate:unwarp((r.surrogate:posterior({{2, 2}}, 1)))[1], 4, 0.1)
  check.equal(#r.surrogate:leave_one_out(), #r.data.x)
end))

check.test("the budget holds, and the journal replays", function()
  local runs = 0
  local r = brink.quantile(product{model = function(x) runs = runs + 1 return x.a * x.b end},
    {p = 1e-4, budget = 9, quiet = true})
  check.equal({runs, r.calls, r.converged}, {9, 9, false})
  runs = 0
  local options = {p = 1e-4, journal = check.directory() .. "/q.journal"}
  local problem = product{version = 1, model = function(x) runs = runs + 1 return x.a * x.b end}
  local first, again = brink.quantile(problem, options), brink.quantile(problem, options)
  check.equal({first.reused, again.reused}, {0, first.calls})
  check.equal({runs, again.value, #again.data.x}, {first.calls, first.value, first.calls})
  check.contains(check.read(again:report(check.directory() .. "/q.html")[1]), "The tail of Q")
end)

-- P is 1.1e-3 at 10, which is within the tolerance of p, and 2.9e-4 just above.
check.slow_test("a Q of whole numbers has no bound with that p, and it says so", function()
  local problem = product{inputs = {brink.poisson{"k", mean = 3}}, model = function(x) return x.k end}
  check.over_seeds(10, 0.02, function(seed)
    local r = brink.quantile(problem, {p = 1e-3, budget = 40, seed = seed, quiet = true})
    check.that(not r.converged and r.low <= 10 and r.high >= 10, "%s", tostring(r))
    check.contains(table.concat(r.warnings), "P jumps past")
  end)
end)

check.test("it needs p, and one bound", function()
  check.raises(function() brink.quantile(product(), {p = 1}) end, "1 - 1e-15")
  check.raises(function() brink.quantile(product{event = brink.between(0, 1)}, {p = 0.1}) end, "one bound")
end)

check.slow_test("a quantile's interval holds beside a jump", function()
  local problem = brink.problems.RP77()
  check.over_seeds(4, 0.1, function(seed)
    local r = brink.quantile(problem:with{event = brink.at_most(3)},
      {p = problem.reference, seed = seed, quiet = true})
    check.that(r.low <= 0 and 0 <= r.high and r.high - r.low < 0.1, "seed %d: %s", seed, r)
  end)
end)

-- Q jumps by 10 with a probability of 1.35e-3, so P hardly moves between the bounds 4.5 and 8.
check.slow_test("a quantile's interval holds where P is level across a jump", function()
  local problem = brink.problem{inputs = {brink.normal{"a", mean = 0, sd = 1},
    brink.normal{"b", mean = 0, sd = 1}}, event = brink.at_least(3),
    model = function(x) return x.a + (x.b > 3 and 10 or 0) end}
  check.over_seeds(2, 0.15, function(seed)
    local r = brink.quantile(problem, {p = 1.349898e-3 * 0.9772499, seed = seed, budget = 80, quiet = true})
    check.that(r.low <= 8 and 8 <= r.high and r.high < 11, "seed %d: %s", seed, r)
  end)
end)

check.done()
