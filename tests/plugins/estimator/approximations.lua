local brink = require "brink"
local check = require "check"
local planes = require "planes"

local normal, estimate, tail = planes.normal, planes.estimate, planes.tail

check.test("FORM is exact on a plane, whatever inputs Q ignores", function()
  local r, warnings = estimate(normal(40, function(x) return 15 - 3 * x[7] - 4 * x[30] end), "form")
  check.near(r.beta, 3, 1e-6)
  check.that(r.converged and r.covers == "sampling" and r.details.design_points == 1)
  check.near(r.importance.x7, 0.36, 1e-6)
  check.near(r.design_point.x30, 2.4, 1e-5)
  check.equal({r.importance.x1, r.design_point.x1}, {0, 0})
  check.that(not warnings:find("far from"))
end)

check.test("FORM works in the unit cube and from inside the event", function()
  local r = estimate(planes.uniform(2, function(x) return x[2] - 0.001 end), "form")
  check.near(r.p, 0.001, 1e-6)
  check.near(r.design_point.x2, 0.001, 1e-6)
  check.near(estimate(normal(1, function(x) return x[1] - 2 end), "sorm").p, 1 - tail[2], 1e-7)
  check.near(estimate(normal(2, function(x) return x[1] end), "form").p, 0.5, 1e-9)
end)

check.test("FORM unites the design points of a series system and of a saddle", function()
  local series = normal(3, function(x) return math.min(1 - x[1], 2 - x[2]) end)
  local saddle = normal(2, function(x) return 4.5 - x[1] * x[2] end)
  check.over_seeds(10, 0.06, function(seed)
    check.near(estimate(series, "form", {seed = seed}).p, 1 - (1 - tail[1]) * (1 - tail[2]), 2e-4)
    check.near(estimate(saddle, "form", {seed = seed}).p, 2 * tail[3], 1e-6)
  end)
end)

check.test("FORM says when it has not converged", function()
  for stop, case in pairs{
    stalled = {normal(2, function(x) return 1 + x[1] ^ 2 end), {}},
    budget = {brink.problems.RP8(), {budget = 12}},
  } do
    for _, method in ipairs{"form", "sorm"} do
      local r, warnings = estimate(case[1], method, case[2])
      check.equal({r.converged, r.stop, r.low, r.high}, {false, stop, 0, 1})
      check.contains(warnings, "has not converged")
    end
  end
end)

check.test("FORM finds the design point of a pass/fail Q by labels", check.random(0.02, function()
  local r, warnings = estimate(normal(3,
    function(x) return x[1] + x[3] > 3 * math.sqrt(2) and 0 or 1 end), "form")
  check.near(r.beta, 3, 0.02)
  check.that(not r.converged)
  check.contains(warnings, "a corner or a step")
end))

check.test("FORM warns of a boundary that is far from its plane", check.random(0.03, function()
  for _, name in ipairs{"RP54", "RP63"} do
    check.contains(select(2, estimate(brink.problems[name](), "form")), "far from FORM's plane")
  end
  local slab = normal(2, function(x) return (x[1] - 2) * (x[1] - 2.3) end)
  check.contains(select(2, estimate(slab, "form")), "crossed again")
end))

check.test("SORM is exact on a paraboloid, and gives Breitung's formula", function()
  for _, name in ipairs{"RP22", "RP63"} do
    local problem = brink.problems[name]()
    check.near(estimate(problem, "sorm").p / problem.reference, 1, 1e-3)
  end
  -- The curvatures are 0.5 and -0.1, along axes that are not the inputs'.
  local twisted = normal(3,
    function(x) return 3 - x[3] + 0.1 * (x[1] ^ 2 + x[2] ^ 2) + 0.3 * x[1] * x[2] end)
  check.near(estimate(twisted, {estimator = {"sorm", formula = "breitung"}}).p,
    tail[3] / math.sqrt(2.5 * 0.7), 1e-6)
  local hazard = math.exp(-4.5) / math.sqrt(2 * math.pi) / tail[3]
  check.near(estimate(twisted, {estimator = {"sorm", formula = "hohenbichler"}}).p,
    tail[3] / math.sqrt((1 + 0.5 * hazard) * (1 - 0.1 * hazard)), 1e-6)
end)

check.test("SORM without the runs for its curvatures says so", function()
  local r, warnings = estimate(normal(20, function(x) return 3 - x[1] end), "sorm", {budget = 200})
  check.near(r.beta, 3, 1e-6)
  check.that(not r.converged and r.stop == "budget")
  check.contains(warnings, "took FORM's plane")
end)

check.test("both work on smooth surrogates and on steps", check.random(0.25, function()
  local plane = normal(2, function(x) return 5 - 3 * x[1] - 4 * x[2] end)
  for _, estimator in ipairs{"form", "sorm"} do
    check.near(estimate(plane, {classifier = "gp", estimator = estimator}, {budget = 30}).beta, 1,
      0.01)
    check.near(estimate(plane, {classifier = {"knn", tune = false}, estimator = estimator},
      {budget = 2000}).beta, 1, 0.25)
  end
end))

check.done()
