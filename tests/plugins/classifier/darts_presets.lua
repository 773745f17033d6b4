-- The presets ppsvmg and psvmg from end to end, on awkward problems with known probabilities.
local brink = require "brink"
local check = require "check"

local function unit(name) return brink.uniform{name, min = 0, max = 1} end

local function estimates(name, fields, p, tolerance, options)
  for _, method in ipairs{"ppsvmg", "psvmg"} do
    check.test(("%s: %s"):format(method, name), function()
      fields.event = fields.event or brink.at_least(0)
      fields.gradient = fields.gradient or "dual"
      check.over_seeds(3, 0.1, function(seed)
        local run = {method = method, budget = 150, seed = seed, quiet = true}
        for key, value in pairs(options or {}) do run[key] = value end
        check.near(brink.estimate(brink.problem(fields), run).p, p, tolerance)
      end)
    end)
  end
end

estimates("one input, with three bands", {
  inputs = {unit "t"},
  model = function(x) return math.sin(6 * math.pi * x.t) - 0.5 end,
}, 1 / 3, 0.01)

estimates("a zero gradient", {
  inputs = {unit "a", unit "b"},
  model = function(x) return x.a + x.b > 1.2 and 1 or -1 end,
  gradient = function() return {0, 0} end,
}, 0.32, 0.03)

estimates("inputs and Q of very different sizes", {
  inputs = {brink.uniform{"a", min = 0, max = 1e-6}, brink.uniform{"b", min = 0, max = 1e6}},
  model = function(x) return 1e-30 * (1 - (x.a * 1e6) ^ 2 - (x.b / 1e6) ^ 2) end,
}, math.pi / 4, 0.02)

estimates("normal inputs", {
  inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}},
  model = function(x) return (x.a + x.b) / math.sqrt(2) - 3 end,
}, 1.3499e-3, 4e-4)

check.test("a budget with no failure in it gives a bound and a warning", function()
  local r = brink.estimate(brink.problem{
    inputs = {unit "a", unit "b"}, model = function(x) return x.a + x.b end, gradient = "dual",
    event = brink.at_least(3),
  }, {method = "ppsvmg", budget = 50, quiet = true})
  check.that(r.p == 0 and r.high > 0 and #r.warnings > 0)
end)

check.test("repeated runs change little", check.random(0.15, function()
  local problem = brink.problems.composed1()
  local data = brink.sample("darts", problem, 150)
  for _, column in ipairs{data.x, data.value, data.label, data.gradient} do
    table.move(column, 1, 150, 151)
  end
  check.that(brink.fit("ppsvmg", data):accuracy(2000) > 0.9)
end))

check.test("data without gradients are refused by name", function()
  local data = {x = {{0}, {0.2}, {0.8}, {1}}, label = {-1, -1, 1, 1}}
  check.raises(function() brink.fit("ppsvmg", data) end, "gradient")
  check.equal(brink.fit("psvmg", data):predict{{0.45}, {0.55}}, {-1, 1})
end)

check.done()
