local brink = require "brink"
local check = require "check"

local problems = brink.problems
local halves = {0.5, 0.5, 0.5, 0.5, 0.5, 0.5}

-- Name, options, point, value and tolerance. The values are from an independent implementation.
local spots = {
  {"composed1", {}, {0.25, 1}, 0.999816141185},
  {"composed1", {}, {1.5, 0.8}, 0.590303614373},
  {"composed2", {}, {0.1, -0.2}, 1.37994896226},
  {"composed2", {}, {-0.6, -0.7}, 0.620051037745},
  {"composed2", {steepness = 1}, {0.1, -0.2}, 1.03997868031},
  {"brusselator", {slice = true}, {0.8, 3.2}, 3.55090123541},
  {"brusselator", {}, {1.3, 2.9, 1.65}, 3.59804218538},
  {"brusselator", {}, {0.8, 3.2, 1.9}, 3.64453348431},
  {"brusselator", {}, {1.3, 2.9, 1.1}, 3.53806769929},
  -- Converged solutions, which 250 steps of fourth order approach.
  {"brusselator", {scheme = "rk4"}, {0.8, 3.2, 1.9}, 3.65255267231, 1e-6},
  {"brusselator", {scheme = "rk4", slice = true}, {1.3, 2.9}, 3.62600224919, 1e-6},
  {"elliptic", {}, {2, 0.15, 0.25, 0.5}, -0.150021514631},
  {"elliptic", {}, {4, 0.25, 0.75, 1.5}, 0.272038192297},
  {"elliptic", {variant = "printed"}, {2, 0.15, 0.25, 0.5}, 0.142123943534},
  {"elliptic", {variant = "printed"}, {4, 0.25, 0.75, 1.5}, -0.470321414462},
  {"lotka_volterra", {}, {1, 1, 1, table.unpack(halves)}, 4 / (17 - 15 * math.exp(-10)), 1e-8},
  {"lotka_volterra", {}, {0.5, 1.5, 1, 0.3, 0.7, 0.6, 0.4, 0.35, 0.45}, 1.1291835096},
  {"circle", {}, {5, 5}, 9},
  {"circle", {}, {1, 2}, -16},
  {"circle", {variant = "code"}, {1, 2}, 19},
  {"half_plane", {}, {2, 3}, -1},
  {"half_plane", {}, {7, 3}, 1},
  {"comb", {}, {5, 5}, 1},
  {"comb", {}, {7, 5}, -1},
  {"comb", {variant = "printed"}, {5, 5}, -1},
  {"comb", {variant = "printed"}, {7, 5}, 1},
}

check.test("the models give the spot values", function()
  for _, spot in ipairs(spots) do
    check.near(problems[spot[1]](spot[2]):evaluate(spot[3]), spot[4], spot[5] or 1e-10)
  end
end)

local variants = {
  {"composed1"}, {"composed2"}, {"composed2", {steepness = 1}},
  {"brusselator"}, {"brusselator", {slice = true}}, {"brusselator", {x3 = {1, 2}}},
  {"brusselator", {threshold = 3.47}}, {"brusselator", {scheme = "rk4"}},
  {"brusselator", {scheme = "rk4", slice = true}}, {"brusselator", {scheme = "rk4", x3 = {1, 2}}},
  {"elliptic"}, {"elliptic", {variant = "printed"}}, {"lotka_volterra"},
  {"circle"}, {"circle", {variant = "code"}}, {"half_plane"},
  {"comb"}, {"comb", {variant = "printed"}},
}

check.test("gradients equal central differences, and a batch equals its single points", function()
  for _, variant in ipairs(variants) do
    local problem = problems[variant[1]](variant[2])
    local data = brink.sample("random", problem, 19)
    for i, x in ipairs(data.x) do
      check.equal(problem:evaluate(x), data.value[i])
      for k, slope in ipairs(data.gradient[i]) do
        local moved = table.move(x, 1, #x, 1, {})
        moved[k] = x[k] + 1e-6
        local above = problem:evaluate(moved)
        moved[k] = x[k] - 1e-6
        check.near(slope, (above - problem:evaluate(moved)) / 2e-6, 1e-6 * (1 + math.abs(slope)))
      end
    end
  end
end)

-- Sobol points beat random ones, so one binomial standard error is a wide allowance.
check.test("each variant has its reference probability", check.random(0.1, function()
  local count = 1 << 13
  for _, variant in ipairs(variants) do
    local problem, inside = problems[variant[1]](variant[2]), 0
    for _, label in ipairs(brink.sample("sobol", problem, count, {gradient = false}).label) do
      inside = inside + (label + 1) // 2
    end
    local p = problem.reference
    check.near(inside / count, p, math.sqrt(p * (1 - p) / count))
  end
  check.equal({problems.brusselator().reference, problems.elliptic().reference}, {0.1183, 0.54563})
end))

check.test("a variant whose probability is unknown has no reference", function()
  check.equal(problems.brusselator{x3 = {0, 1}}.reference, nil)
  check.equal(problems.brusselator{threshold = 3.6}.reference, nil)
  check.equal(problems.circle{threshold = 1}.reference, nil)
end)

check.test("wrong options are named", function()
  check.raises(function() problems.elliptic{variant = "print"} end, "print", "printed")
  check.raises(function() problems.composed2{steepnes = 1} end, "steepness")
  check.raises(function() problems.brusselator{slice = true, x3 = {0, 1}} end, "slice or x3")
end)

check.test("the spiral's points scatter about its two arms", function()
  local data = problems.spiral{count = 2000, seed = 3}
  local mean_y = {[-1] = 0, [1] = 0}
  for i, x in ipairs(data.x) do
    local label, nearest = data.label[i], math.huge
    for step = 0, i <= 100 and 1000 or -1 do
      local t = 2 * math.pi * step / 1000
      local radius = -label * (1 + t) ^ 0.75
      nearest = math.min(nearest, math.max(math.abs(x[1] - radius * math.cos(t)),
        math.abs(x[2] - radius * math.sin(t) - (label == 1 and -0.25 or -0.75))))
    end
    check.that(i > 100 or nearest < 0.875 + 0.02, "point %d is %g from its arm", i, nearest)
    mean_y[label] = mean_y[label] + x[2] / 1000
  end
  -- The arms mirror each other about the mean of their shifts. Each mean has an sd of 0.07.
  check.near(mean_y[-1] + mean_y[1], -1, 0.35)
  check.equal(problems.spiral{count = 2000, seed = 3}, data)
  check.that(problems.spiral{count = 2, seed = 4}.x[1][1] ~= data.x[1][1])
end)

check.done()
