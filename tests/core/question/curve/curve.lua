local brink = require "brink"
local check = require "check"

local TAILS = {[0] = 0.5, 0.1586553, 0.02275013, 1.349898e-3, 3.167124e-5}
local inputs = {brink.lognormal{"a", mu = 0, sigma = 0.3}, brink.lognormal{"b", mu = 0, sigma = 0.4}}

local function check_point(r, at, truth)
  local p, low, high = r:at(at)
  check.that(r.converged and low <= truth and truth <= high and math.abs(p / truth - 1) < 0.1,
    "at %g: %g (%g to %g) is not %g", at, p, low, high, truth)
end

check.slow_test("P against the bound of a lognormal Q", check.random(0.05, function()
  local r = brink.curve(brink.problem{inputs = inputs, model = function(x) return x.a * x.b end,
    event = brink.at_least(1)}, {from = 1.5, to = 8})
  for z = 1, 4 do check_point(r, math.exp(0.5 * z), TAILS[z]) end
  check.raises(function() r:at(9) end, "outside the curve")
  check.contains(check.read(r:report(check.directory() .. "/c.html")[1]), "Exceedance curve")
end))

check.test("a lognormal fragility curve", check.random(0.05, function()
  local problem = brink.problem{design = {brink.range{"pga", min = 0.2, max = 2}}, inputs = inputs,
    model = function(x) return x.pga * x.a * x.b end, event = brink.at_least(1)}
  local r = brink.curve(problem, {over = "pga"})
  for z = 0, 2 do check_point(r, math.exp(-0.5 * z), TAILS[z]) end
  check.contains(r:json(), '"over":"pga"')
  check.raises(function() brink.curve(problem, {over = "a"}) end, "one design variable")
  check.raises(function() brink.curve(problem, {}) end, "'from' and 'to'")
end))

check.test("Q never runs outside a design variable's range", function()
  local problem = brink.problem{design = {brink.range{"pga", min = 0.3, max = 0.7}}, inputs = inputs,
    event = brink.at_least(1), model = function(x)
      assert(0.3 <= x.pga and x.pga <= 0.7, "Q ran outside the range")
      return x.pga * x.a * x.b
    end}
  check.raises(function() brink.curve(problem, {over = "pga", to = 1}) end, "0.3 to 0.7")
  check.equal(brink.curve(problem, {over = "pga", budget = 18, tolerance = 0, quiet = true}).calls, 18)
end)

check.done()
