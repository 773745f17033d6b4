local brink = require "brink"
local check = require "check"

local ALPHA, BETA = 1.349898e-3, 3

-- R has the mean a. Against S it needs a >= 5 + 3 sqrt(0.3^2 + 0.4^2) = 6.5.
local function bar(changes)
  return brink.problem{design = {brink.range{"a", min = 2, max = 12}},
    inputs = {brink.normal{"R", mean = "a", sd = 0.3}, brink.normal{"S", mean = 5, sd = 0.4}},
    model = function(x) return x.R - x.S end, event = brink.at_most(0)}:with(changes or {})
end

local function optimise(problem, more)
  local options = {cost = function(d) return d[1] end, alpha = ALPHA, quiet = true}
  for key, value in pairs(more or {}) do options[key] = value end
  return brink.optimise(problem, options)
end

local function check_optimum(r, least)
  check.that(r.converged and r.safe and r.cost >= least and r.cost <= 1.01 * least, "%s", tostring(r))
end

check.slow_test("a design variable as a mean: the closed form, over seeds, in the inputs' space", function()
  check.over_seeds(3, 0.05, function(seed)
    local r = optimise(bar(), {seed = seed})
    check_optimum(r, 6.5)
    check.that(r.low <= r.p and r.p <= r.high and r.high <= ALPHA and #r.data.x[1] == 2, "%s", tostring(r))
  end)
end)

check.slow_test("a cov scales with the mean", check.random(0.05, function()
  local r = optimise(bar{inputs = {brink.lognormal{"R", mean = "a", cov = 0.1}, brink.constant{"S", 5}}})
  local sigma = math.sqrt(math.log(1.01))
  check_optimum(r, 5 * math.exp(BETA * sigma + sigma ^ 2 / 2))
end))

check.test("each failure mode meets its own target, within subject_to", check.random(0.05, function()
  local r = optimise(brink.problem{design = {brink.range{"a", min = 0, max = 9},
    brink.range{"b", min = 0, max = 9}},
    inputs = {brink.normal{"u", mean = 0, sd = 1}, brink.normal{"v", mean = 0, sd = 1}},
    model = function(x) return {x.a - x.u, x.b - x.v} end,
      event = brink.any_of{brink.at_most(0), brink.at_most(0)}},
    {cost = function(d) return d.a + d.b end, alpha = {ALPHA, 0.02275013},
      subject_to = function(d) return d.a >= 4 end})
  check_optimum(r, 6)
  check.near(r.p[2], require("brink.core").normal_below(-r.design.b), 0.001)
  check.that(r.high[2] <= 0.02275013 and r.high[2] > 0.0215, "%s", r)
  check.contains(check.read(r:report(check.directory() .. "/r.html", {title = "A <b>"})[1]), "A &lt;b&gt;")
  check.contains(r:json(), '"design":{"a":4')
end))

check.slow_test("a cheap island of safe designs is found", check.random(0.05, function()
  local r = optimise(brink.problem{design = {brink.range{"a", min = 0, max = 10}},
    inputs = {brink.normal{"u", mean = 0, sd = 0.1}}, event = brink.at_most(0),
    model = function(x) return math.sin(x.a) - 0.5 - x.u end})
  check_optimum(r, math.asin(0.8))
end))

-- The second mode alone needs a >= 7.05, and at the medians it is hidden by the first.
check.slow_test("a masked failure mode is found", function()
  local inputs = bar().inputs
  check.over_seeds(3, 0.1, function(seed)
    local r = optimise(bar{inputs = {inputs[1], inputs[2], brink.normal{"T", mean = 0, sd = 1}},
      model = function(x) return math.min(x.R - x.S, 3 * (x.R + 1.7 - 2.9 * x.T)) end},
      {seed = seed, budget = 60})
    check.that(r.cost >= 7.04, "%s", tostring(r))
  end)
end)

check.slow_test("with no safe design it says so, and gives the safest", check.random(0.05, function()
  local r = optimise(bar{design = {brink.range{"a", min = 2, max = 6}}})
  check.equal({r.safe, r.converged, r.stop}, {false, false, "infeasible"})
  check.near(r.design.a, 6, 1e-3)
  check.near(r.p, 0.02275, 0.001)
  check.contains(tostring(r), "no design is surely safe")
end))

-- The safest design has a P of 0.99 alpha, which no interval can tell from alpha.
check.slow_test("it does not say that none is safe while the interval leaves that open",
  check.random(0.05, function()
  local r = optimise(bar{design = {brink.range{"a", min = 2, max = 6.5015}}}, {budget = 40})
  check.that(r.stop ~= "infeasible" and (r.safe or r.warnings[1]), "%s", r)
end))

check.slow_test("a region without values that could matter is never called safe",
  check.random(0.05, function()
  local r = optimise(bar{model = function(x) return x.S > 5.6 and 0 / 0 or x.R - x.S end},
    {on_error = "fail", budget = 60})
  check.that(not r.safe and not r.converged, "%s", tostring(r))
end))

check.slow_test("a command resumes from its journal, and another cost reuses the runs",
  check.random(0.05, function()
  local problem = bar{model = brink.command{run = {"awk", 'BEGIN { printf "%.12g", {{R}} - ({{S}}) }'}}}
  local journal = check.directory() .. "/bar.journal"
  local first, again = optimise(problem, {journal = journal, jobs = 2}),
    optimise(problem, {journal = journal, jobs = 2})
  check_optimum(first, 6.5)
  check.equal({again.cost, again.reused}, {first.cost, first.calls})
  local other = optimise(problem, {journal = journal, alpha = 0.02275013})
  check_optimum(other, 6)
  check.that(other.reused >= first.calls, "%d runs were reused", other.reused)
end))

check.test("bad options are refused before Q runs", function()
  local problem = bar{model = function() error("Q ran") end}
  for cause, options in pairs{["lists 2 targets"] = {alpha = {0.1, 0.1}}, ["alpha must be"] = {alpha = 2},
    ["allows none"] = {subject_to = function() return false end}, ["what cost returns"] = {cost = type},
    ["with a classifier"] = {method = "subset"}} do
    check.raises(function() optimise(problem, options) end, cause)
  end
  check.raises(function() brink.invert(problem, {alpha = 0.1}) end, "only brink.optimise")
end)

check.done()
