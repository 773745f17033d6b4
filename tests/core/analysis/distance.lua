local brink = require "brink"
local check = require "check"

-- A surrogate whose score is a given function of the working point, so its boundary is known.
local function exact(inputs, score)
  local problem = brink.problem{inputs = inputs,
    model = function() return 1 end, event = brink.at_least(0)}
  local function score_all(_, x)
    local scores = {}
    for i, u in ipairs(x) do scores[i] = score(u) end
    return scores
  end
  return brink.fit({fit = function() end, score = score_all}, brink.sample("sobol", problem, 4))
end

local function uniform(name, min, max) return brink.uniform{name, min = min, max = max} end
local square = {uniform("a", 0, 10), uniform("b", 0, 10)}

check.test("a circle: the sign, the distance and the nearest point", function()
  local s = exact(square, function(u) return 0.09 - (u[1] - 0.5) ^ 2 - (u[2] - 0.5) ^ 2 end)
  local distance, nearest = s:margin({a = 8, b = 9}, {units = "physical"})
  check.near(distance, 2, 1e-7)
  check.near(nearest.a, 6.8, 1e-4)
  check.near(nearest[2], 7.4, 1e-4)
  check.near(s:margin({5, 6}, {units = "physical"}), -2, 1e-7)
  check.near(s:margin{5, 6}, -2 / (10 / math.sqrt(12)), 1e-7)
  check.near(s:margin({5, 5}, {units = {a = 1, b = 2}}), -1.5, 1e-7)
  check.near(s:margin{8, 5}, 0, 1e-7)
end)

check.test("a plane among inputs twelve orders apart is beta standard deviations away", function()
  local inputs, mean = {brink.constant{"c", value = 3}}, {3}
  for k = 1, 7 do
    mean[k + 1] = 10 ^ (2 * k - 8)
    inputs[k + 1] = brink.normal{"x" .. k, mean = mean[k + 1], cov = 0.1}
  end
  local distance, nearest = exact(inputs, function(u)
    local sum = 0
    for k = 1, 7 do sum = sum + k * u[k] end
    return sum / math.sqrt(140) - 4.5
  end):margin(mean)
  check.near(distance, 4.5, 1e-6)
  check.near(nearest.x7 / mean[8], 1 + 0.45 * 7 / math.sqrt(140), 1e-4)
  check.equal(nearest.c, 3)
end)

check.test("a score of two values leads to the corner of the nearer of two boxes",
    check.random(0.05, function()
  local s = exact({uniform("a", 0, 1), uniform("b", 0, 1), uniform("c", 0, 1)}, function(u)
    return (u[1] > 0.7 and u[2] > 0.7 or u[3] < 0.2) and 1 or -1
  end)
  check.near(s:margin({0.5, 0.5, 0.5}, {units = "physical"}), 0.2 * math.sqrt(2), 1e-4)
end))

check.test("the nearest point stays within the inputs' ranges", function()
  local distance, nearest = exact(square, function(u) return u[1] + u[2] - 1.5 end)
    :margin({9, 1}, {units = "physical"})
  check.near(distance, math.sqrt(17), 1e-5)
  check.that(nearest.a <= 10)
end)

check.test("no boundary gives an infinite margin, and bad arguments an error", function()
  local safe = exact(square, function() return -1 end)
  check.equal({safe:margin{1, 1}}, {math.huge})
  check.equal({exact(square, function() return 1 end):margin{1, 1}}, {-math.huge})
  check.raises(function() safe:margin{11, 1} end, "a = 11 is outside")
  check.raises(function() safe:margin({1, 1}, {units = "phsical"}) end, "physical")
  check.raises(function() safe:margin({1, 1}, {units = {1, 0}}) end, "'b' must be positive")
  check.raises(function() safe:planes() end, "not made of local planes")
end)

check.test("the planes of a linear Q are parallel to its boundary, in physical units",
    check.random(0.02, function()
  for _, inputs in ipairs{
    {uniform("a", 100, 300), uniform("b", 0, 2)},
    {brink.normal{"a", mean = 200, sd = 50}, brink.normal{"b", mean = 1, sd = 0.5}},
  } do
    local problem = brink.problem{inputs = inputs, event = brink.at_least(3),
      gradient = function() return {0.01, 1} end,
      model = function(x) return x.a / 100 + x.b end}
    local s = brink.fit({"ppsvmg", kappa = 1e9, voters = 1, tune = false},
      brink.sample("sobol", problem, 60))
    local planes = s:planes()
    check.that(#planes > 1)
    for _, plane in ipairs(planes) do
      local centre, normal = plane.centre, plane.normal
      check.near(normal.a / normal.b, 0.01, 1e-6)
      check.near(normal.a ^ 2 + normal.b ^ 2, 1, 1e-12)
      -- On either side of the plane, next to its centre, the surrogate gives either label.
      local b = -(plane.offset + normal.a * centre.a) / normal.b
      check.near(centre.a / 100 + b, 3, 0.25)
      check.equal(s:predict{{centre.a, b - 1e-6}, {centre.a, b + 1e-6}}, {-1, 1})
    end
  end
end))

check.done()
