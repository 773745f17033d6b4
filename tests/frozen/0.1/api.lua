-- Written against release 0.1: every function, option and field of its Lua API. Never edit this file.
local brink = require "brink"

local function near(got, wanted, tolerance)
  assert(math.abs(got - wanted) <= tolerance, ("got %g, wanted %g"):format(got, wanted))
end

local function has(object, fields)
  for field in fields:gmatch("%S+") do assert(object[field] ~= nil, field) end
end

local function write(path, text)
  assert(assert(io.open(path, "w")):write(text)):close()
end

assert(type(brink.version) == "string")

-- Inputs, each with its median.
for _, case in ipairs{
  {brink.uniform{"x", min = 0, max = 2}, 1},
  {brink.normal{"x", mean = 3, cov = 0.1, lower = 2, upper = 4}, 3},
  {brink.lognormal{"x", mu = 0, sigma = 1, location = 1}, 2},
  {brink.gumbel{"x", location = 0, scale = 1}, -math.log(math.log(2))},
  {brink.gumbel_min{"x", location = 0, scale = 1}, math.log(math.log(2))},
  {brink.weibull{"x", shape = 1, scale = 1}, math.log(2)},
  {brink.gamma{"x", shape = 1, rate = 1}, math.log(2)},
  {brink.beta{"x", alpha = 2, beta = 2, min = 0, max = 4}, 2},
  {brink.exponential{"x", mean = 1}, math.log(2)},
  {brink.triangular{"x", min = 0, mode = 1, max = 2}, 1},
  {brink.student_t{"x", df = 5, mean = 7, sd = 1}, 7},
  {brink.constant{"x", value = 9}, 9},
} do
  near(brink.problem{inputs = {case[1]}, event = brink.at_most(0)}:quantile("x", 0.5, true), case[2],
    1e-9)
end

-- R - S has the mean 2 and the sd 1.
local P = 0.02275
local problem = brink.problem{
  name = "reserve", version = 1, reference = P, noise = 0,
  inputs = {brink.normal{"R", mean = 4, sd = 1}, brink.normal{"S", mean = 2, sd = 1}},
  correlation = {{1, 0.5}, {0.5, 1}},
  model = function(x) return x.R - x[2] end,
  gradient = function() return {1, -1} end,
  event = brink.at_most(0),
}
has(problem, "name inputs names model event reference")
assert(problem:evaluate{R = 3, S = 1} == 2)
assert(select(2, problem:with{gradient = "dual"}:evaluate{3, 1})[2] == -1)

local r = brink.estimate(problem, {method = "auto", budget = 60, seed = 2, tolerance = 0.1, jobs = 2,
  journal = "api.journal", on_error = "stop", quiet = true})
near(r.p, P, 0.002)
has(r, "p low high covers beta calls reused errors converged stop warnings data history importance "
  .. "design_point details surrogate problem method seed")
has(r.history[#r.history], "calls p low high")
assert(r:classify{1, 3} and not r:classify{R = 4, S = 2} and r:accuracy(500) > 0.99)
local distance, nearest = r:margin({4, 2}, {units = "physical"})
near(distance, math.sqrt(2), 0.05)
near(nearest[1], 3, 0.1)
assert(r:json():find('"p":') and tostring(r):find("reserve"))
r:report("api.html", {svg = true, truth = false})
r:report("api.svg", {plot = "history"})

for preset in ("ppsvmg psvmg hurtado_alvarez sobol_svm ak_mcs sur"):gmatch("%S+") do
  near(brink.estimate(problem, {method = preset, budget = 100, quiet = true}).p, P, 0.02)
end
for preset in ("monte_carlo subset importance form sorm"):gmatch("%S+") do
  near(brink.estimate(problem, {method = preset, budget = 20000, quiet = true}).p, P, 0.01)
end
near(brink.estimate(problem, {budget = 150, verify = 100, quiet = true, method = {"auto", name = "m",
  sampler = {"lhs", spread = 2}, start = 10, criterion = "u", estimator = "qmc"}}).p, P, 0.01)

local square = brink.problem{
  inputs = {brink.uniform{"a", min = 0, max = 1}, brink.uniform{"b", min = 0, max = 1}},
  model = function(x) return {x.a, x.b} end, gradient = "finite_differences",
  event = brink.all_of{brink.at_least(0.5), brink.between(0.2, 0.6)},
}
near(brink.estimate(square, {method = "monte_carlo"}).p, 0.2, 0.02)
near(brink.estimate(square:with{event = brink.any_of{brink.at_least(0.5), brink.at_most(0.5)}},
  {method = "monte_carlo"}).p, 0.75, 0.05)
assert(not pcall(brink.load, "no-such-plugin.so") and brink.load)

-- The pieces.
local circle = brink.problems.circle()
local data = brink.sample({"darts", safety = 1.5}, circle:with{model = brink.model("circle", {})}, 80,
  {seed = 1, gradient = true})
has(data, "x value label gradient")
local pair = brink.edited_set("gabriel", data, {problem = circle})[1]
assert(data.label[pair[1]] == 1 and data.label[pair[2]] == -1)
local surrogate = brink.fit({"ppsvmg", kappa = {0, 10}, folds = 3, tune = true}, data, {seed = 1})
has(surrogate, "classifier problem")
has(surrogate:planes()[1], "centre normal offset")
assert(surrogate:classify{5, 5} and surrogate:score{{1, 1}}[1] < 0 and surrogate:margin{1, 1} > 0)
surrogate:save("api.surrogate")
assert(brink.load_surrogate("api.surrogate"):predict{{5, 5}}[1] == 1)

write("api.csv", "S;R;note;g\n2;4;1;2\n3;2;2;-1\n1;5,5;3;4,5\n")
local old = brink.read_csv("api.csv", problem, {output = "g"})
assert(old.x[3][1] == 5.5 and old.label[2] == 1)
assert(#brink.suggest(problem, old, {count = 2, method = "auto", seed = 1}) == 2)
near(brink.estimate(problem, {data = r.data, budget = 0}).p, P, 0.002)

-- A command.
local here = assert(io.popen("pwd")):read("l")
write("api.in", "gain = {{R:%12.5e}}\n")
local external = problem:with{gradient = "finite_differences", model = brink.command{
  run = {"cat", "deck"}, templates = {deck = here .. "/api.in"}, copy = {here .. "/api.csv"},
  output = {from = "stdout", pattern = "gain = +(%S+)"}, timeout = 60, retries = 1,
}}
local runs = brink.sample("sobol", external, 2, {executor = "local", journal = false, quiet = true})
near(runs.value[2], runs.x[2][1], 1e-4)

-- Parts in Lua, and a comparison.
local radial = {
  name = "radial", options = {radius = {default = 0.1, grid = {0.1, 0.3}}}, needs_gradient = true,
  fit = function(self, given) assert(given.x and given.margin and given.gradient and self.dim == 2) end,
  score = function(self, points)
    local scores = {}
    for i, x in ipairs(points) do scores[i] = self.radius^2 - (x[1] - 0.5)^2 - (x[2] - 0.5)^2 end
    return scores
  end,
}
local method = {
  name = "lua", classifier = radial, start = 25,
  sampler = {propose = function(self, _, wanted) return self:draw(wanted) end},
  criterion = {choose = function(self, step)
    has(step, "data wanted remaining score allowed posterior")
    return {{self.uniform(), self.gaussian() % 1}}, false
  end},
  estimator = {estimate = function(self, limit)
    local inside = 0
    for _, margin in ipairs(limit.margin(self:draw(2000))) do inside = inside + (margin >= 0 and 1 or 0) end
    return {p = inside / 2000, low = 0, high = 1, converged = true}
  end},
}
assert(brink.edited_set({build = function() return {pair} end}, data)[1][1] == pair[1])
local c = brink.compare{problems = {circle}, methods = {method, "knn"}, sampler = "sobol",
  budgets = {30}, repeats = 3, seed = 1, test_points = 200, workers = 2, quiet = true}
assert(c:cell("circle", "lua", 30).accuracy == 1 and #c.cells == 2)
has(c.cells[1], "accuracy accuracy_sd p p_sd error bias error_sd coverage covers calls calls_sd time "
  .. "time_sd rank finished failed warned runs")
has(c:test("lua", "knn", "accuracy")[1], "difference t df p")
assert(c:csv("api-cells.csv", {runs = true}):find("knn") and c:json():find("knn") and #tostring(c) > 0)
c:report("api-comparison.html")

-- An inversion: P(x + s >= 2) <= 0.1587 where x <= 1.
local shifted = brink.problem{
  design = {brink.range{"x", min = 0, max = 4}}, inputs = {brink.normal{"s", mean = 0, sd = 1}},
  model = function(x) return x.x + x.s end, event = brink.at_least(2),
}
local set
for preset in ("qsi_eem joint_sur misclassification random qsi_sur"):gmatch("%S+") do
  set = brink.invert(shifted, {alpha = 0.1587, goal = "quantile", method = preset, budget = 22,
    quiet = true})
  near(set.volume, 0.25, 0.03)
end
has(set, "volume low high uncertainty calls converged stop warnings history data surrogate")
assert(set:contains{0.5} and not set:contains{x = 2} and set:accuracy() > 0.95 and #set:json() > 0)
near(set:probability{2}, 0.5, 0.03)
set:report("api-inversion.html")

for name in ("composed1 composed2 brusselator elliptic lotka_volterra circle half_plane comb RP8 RP22 "
  .. "RP25 RP31 RP33 RP53 RP54 RP55 RP60 RP63 RP77 RP107 RP110 four_branch_k6 four_branch_k7 "
  .. "R_minus_S axial_beam thesis_2d thesis_beam thesis_beam_nonpositive_fails oscillator_normal "
  .. "thesis_oscillator_lognormal qsi_f1 qsi_f2 qsi_f3"):gmatch("%S+") do
  assert(brink.problems[name]().reference > 0, name)
end
assert(brink.problems.volcano().design and brink.problems.spiral{count = 10, seed = 1}.label[10])
