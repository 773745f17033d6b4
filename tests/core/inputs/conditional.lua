-- Conditional inputs, against closed forms and quadrature.
local brink = require "brink"
local check = require "check"
local core = require "brink.core"

local below = core.normal_below

local function problem_of(inputs, more)
  local fields = {inputs = inputs, event = brink.at_most(0), model = function(x) return x[1] end}
  for key, value in pairs(more or {}) do fields[key] = value end
  return brink.problem(fields)
end

local function close(got, wanted, tolerance)
  check.near(got, wanted, tolerance * math.abs(wanted))
end

local function same(x) return x end
local function standard(name) return brink.normal{name, mean = 0, sd = 1} end
local function after(parent, name, sd)
  return brink.normal{name, given = parent, mean = same, sd = sd or 1}
end

local function mu(h) return 0.7 + 1.2 * h ^ 0.2 end
local function sigma(h) return 0.07 + 0.12 * math.exp(-0.3 * h) end
local function height(z) return 2.8 * (-math.log(below(-z))) ^ (1 / 1.5) end
local function waves(more)
  return problem_of({brink.weibull{"H", shape = 1.5, scale = 2.8},
    brink.lognormal{"T", given = "H", mu = mu, sigma = sigma}}, more)
end

-- P(T > limit(H))
local function longer_than(limit)
  local sum = 0
  for z = -7, 8, 0.01 do
    local h = height(z)
    sum = sum + 0.01 * math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
      * below((mu(h) - math.log(limit(h))) / sigma(h))
  end
  return sum
end
local STORM = {model = function(x) return x.T * x.H ^ 0.5 end, event = brink.at_least(55)}
local function storm_probability(bound) return longer_than(function(h) return bound / h ^ 0.5 end) end

check.test("wave height and period map both ways", function()
  local law = waves()._handle
  for a = -5, 8, 0.37 do
    for b = -7, 7, 3.5 do
      local x = law:to_physical{{a, b}}[1]
      close(x[2], math.exp(mu(x[1]) + sigma(x[1]) * b), 3e-7)
      check.near(law:to_working{x}[1][2], b, 1e-9)
    end
  end
end)

check.test("quantiles and moments are the marginal's", function()
  local problem = waves()
  for _, p in ipairs{0.5, 1e-3, 1e-9} do
    local t = problem:quantile("T", p, true)
    close(longer_than(function() return t end), p, 1e-5)
  end
  local chain = problem_of{standard "a", after("a", "b", 0.01), after("b", "c", 2), after("c", "d")}
  for k, variance in ipairs{1, 1.0001, 5.0001, 6.0001} do
    close(chain:quantile(k, below(-5)), -5 * math.sqrt(variance), 1e-6)
    local mean, sd = chain._handle:moments(k)
    check.near(mean, 0, 1e-6)
    close(sd, math.sqrt(variance), 1e-6)
  end
  local product = problem_of{brink.uniform{"a", min = 0, max = 1},
    brink.uniform{"b", given = "a", min = 0, max = same},
    brink.uniform{"c", given = "b", min = 0, max = same}}
  local b, c = product:quantile("b", 0.3), product:quantile("c", 0.3)
  close(b * (1 - math.log(b)), 0.3, 1e-6)
  close(c * (1 - math.log(c) + math.log(c) ^ 2 / 2), 0.3, 1e-5)
  check.near(product:quantile("b", 1), 1, 1e-12)
  local mean = problem_of{brink.student_t{"a", df = 1}, after("a", "b")}._handle:moments(2)
  check.that(mean ~= mean, "a Cauchy parent leaves no mean, and it is %g", mean)
end)

check.test("steps, discrete and constant parents, truncation and max_of are followed", function()
  local function bins(a) return a < 0 and 0 or a < 1.3 and 5 or 6 end
  local stepped = problem_of{standard "a", brink.normal{"b", given = "a", mean = bins, sd = 1}}._handle
  for _, a in ipairs{-1e-12, 1e-12, 1.3 - 1e-12, 1.3 + 1e-12} do
    check.equal(stepped:to_physical{{a, 0}}[1][2], bins(a))
  end
  close(stepped:moments(2), 2.5 + below(-1.3), 1e-6)
  local by_class = problem_of{brink.discrete{"n", values = {1, 2}, probabilities = {0.7, 0.3}},
    brink.normal{"b", given = "n", mean = function(n) return ({10, 20})[n] end, sd = 1}}
  close(by_class:quantile("b", 0.15, true), 20, 1e-7)
  local fixed = problem_of{brink.constant{"h", 4},
    brink.rayleigh{"top", given = "h", scale = same, max_of = 100},
    brink.normal{"cut", given = "h", mean = 4, sd = 1, lower = same}}._handle
  close(fixed:to_physical{{0, 0}}[1][2], 4 * math.sqrt(-2 * math.log(1 - 0.5 ^ 0.01)), 1e-12)
  close(fixed:moments(3), 4 + math.sqrt(2 / math.pi), 1e-7)
end)

check.test("a chain on a correlated input has FORM's closed form, by any gradient", function()
  for _, gradient in ipairs{"dual", "finite_differences"} do
    local r = brink.estimate(problem_of({standard "z", brink.constant{"k", 1}, standard "a", after("a", "b"),
      after("b", "c")}, {gradient = gradient, model = function(x) return x.c + 2 * x.b - x.a + x.z end,
      event = brink.at_least(12), correlation = {{1, 0, 0.5, 0, 0}, {0, 1, 0, 0, 0}, {0.5, 0, 1, 0, 0},
        {0, 0, 0, 1, 0}, {0, 0, 0, 0, 1}}}), {method = "form"})
    close(r.beta, 12 / math.sqrt(17), 1e-5)
    close(r.importance.b, 9 / 17, 1e-4)
  end
end)

check.test("differences in the working space give the physical gradient", function()
  local opened <close> = require("brink.method.study").open(
    waves{model = STORM.model, gradient = "finite_differences"}, {}, {}, {gradients = true})
  opened:evaluate({{0.3, -1}, {3, 2}, {-2, 1}}, true)
  local data = opened:data(true)
  check.equal(#data.x, 3)
  for i, x in ipairs(data.x) do
    close(data.gradient[i][1], 0.5 * x[2] / x[1] ^ 0.5, 1e-4)
    close(data.gradient[i][2], x[1] ^ 0.5, 1e-4)
  end
end)

check.test("a study is right, and is journalled, reported and saved", check.random(0.05, function()
  local directory = check.directory()
  local runs = 0
  local function study()
    return brink.estimate(waves{event = STORM.event, version = "1", model = function(x)
      runs = runs + 1
      return STORM.model(x)
    end}, {quiet = true, journal = directory .. "/waves.journal"})
  end
  local r = study()
  close(r.p, storm_probability(55), 0.05)
  runs = 0
  check.equal({study().p, runs}, {r.p, 0})
  check.contains(check.read(r:report(directory .. "/waves.html")[1]), "mu = a function of H")
  r.surrogate:save(directory .. "/waves.surrogate")
  local loaded = brink.load_surrogate(directory .. "/waves.surrogate")
  close(loaded:score{{9, 15}}[1], r.surrogate:score{{9, 15}}[1], 1e-6)
  check.equal(loaded.problem:quantile("T", 0.01), r.problem:quantile("T", 0.01))
  check.raises(function()
    loaded.problem:with{inputs = {brink.weibull{"H", shape = 1.5, scale = 9}, loaded.problem.inputs[2]}}
  end, "holds only its table")
end))

check.test("another parent gets another table", function()
  local first = problem_of{standard "a", after("a", "b")}
  local moved = first:with{inputs = {brink.normal{"a", mean = 100, sd = 1}, first.inputs[2]}}
  close(moved:quantile("b", 0.5), 100, 1e-9)
end)

check.test("sensitivities and roles follow the chain", check.random(0.05, function()
  local r = brink.estimate(problem_of({standard "a", after("a", "b")},
    {model = function(x) return x.b - 0.5 * x.a end, event = brink.at_least(3)}), {quiet = true})
  local found, sd = r:sensitivity(), math.sqrt(1.25)
  close(found.a.mean, 0.5 / sd * math.exp(-(3 / sd) ^ 2 / 2) / math.sqrt(2 * math.pi), 0.08)
  check.that(not found.b.mean and not found.a.total and found.b.total > 0.9, "%s", tostring(found))
  local factors = r:partial_factors{a = 0.05, b = 0.98}
  check.equal({factors.a.role, factors.b.role}, {"resistance", "load"})
end))

check.test("optimise and curve take a conditional input", check.random(0.1, function()
  local problem = waves{design = {brink.range{"d", min = 40, max = 70}}, event = brink.at_most(0),
    model = function(x) return x.d - STORM.model(x) end}
  local best = brink.optimise(problem, {cost = function(d) return d.d end, alpha = 1e-3, quiet = true})
  close(storm_probability(best.design.d), 1e-3, 0.15)
  for _, point in ipairs(brink.curve(problem, {over = "d", quiet = true}).points) do
    if point.at < 50 then close(point.p, storm_probability(point.at), 0.2) end
  end
end))

check.test("invert takes a conditional input", check.random(0.05, function()
  local r = brink.invert(problem_of({standard "a", after("a", "b")},
    {model = function(x) return x.d - x.b end, design = {brink.range{"d", min = 0, max = 8}}}),
    {alpha = 0.05, budget = 20, quiet = true})
  close(r:probability{d = 2}, below(-math.sqrt(2)), 0.1)
end))

check.test("an old run outside the conditional support is set aside", function()
  local r = brink.estimate(problem_of({brink.uniform{"a", min = 1, max = 2},
    brink.uniform{"b", given = "a", min = 0, max = same}}, {model = function(x) return 1.5 - x.b end}),
    {quiet = true, data = {x = {{1.1, 1.9}, {1.9, 1.8}}, value = {-0.4, -0.3}}})
  check.contains(table.concat(r.warnings), "row 1 has b = 1.9, outside 0 to 1.1")
end)

check.test("what cannot be conditional is refused with its cause", function()
  local function with(fields, family, more)
    fields[1], fields.given = "b", fields.given or "a"
    return function() problem_of({standard "a", brink[family or "normal"](fields)}, more) end
  end
  local design = {design = {brink.range{"d", min = 1, max = 2}}}
  for cause, make in pairs{
    ["a can take: sd must be positive"] = with{mean = 0, sd = function(a) return 5 + a end},
    ["not a finite number"] = with{mean = math.sqrt, sd = 1},
    ["'mean' gives nil"] = with{mean = function() end, sd = 1},
    ["no such sea"] = with{mean = function() error("no such sea") end, sd = 1},
    ["cannot follow"] = with{mean = function() return math.random() end, sd = 1},
    ["comes before it"] = with{given = "b", mean = same, sd = 1},
    ["depends on the design"] = with({given = "d", mean = same, sd = 1}, nil, design),
    ["cannot be a design variable"] = with({mean = "d", sd = math.exp}, nil, design),
    ["a parameter that is a function"] = with{mean = 0, sd = 1},
    ["named by given"] = function() brink.normal{"b", mean = same, sd = 1} end,
    ["cannot have 'absent'"] = with{mean = same, sd = 1, absent = 0.5},
    ["continuous families"] = with({mean = math.exp}, "poisson"),
    ["sdd"] = with{mean = same, sdd = 1},
    ["is conditional, so its correlations"] = with({mean = same, sd = 1}, nil,
      {rank_correlation = {{1, 0.5}, {0.5, 1}}}),
    ["cannot be in a copula"] = with({mean = same, sd = 1}, nil, {copula = {{"frank", "a", "b", tau = 0.5}}}),
  } do
    check.raises(make, cause)
  end
end)

check.done()
