-- Extreme, discrete and compound inputs, copulas, fields and fits.
local brink = require "brink"
local check = require "check"

local function problem_of(inputs, more)
  local fields = {inputs = inputs, event = brink.at_most(0), model = function(x) return x[1] end}
  for key, value in pairs(more or {}) do fields[key] = value end
  return brink.problem(fields)
end

local function close(got, wanted, tolerance)
  check.near(got, wanted, (tolerance or 1e-9) * math.abs(wanted))
end

local function normals(count)
  local list = {}
  for k = 1, count do list[k] = brink.normal{"x" .. k, mean = 0, sd = 1} end
  return list
end

-- From scipy: the quantiles with 1e-12 below, 0.3 below and 1e-12 above; the mean; the sd.
for i, case in ipairs{
  {"gev", {location = 3, scale = 0.5, shape = 0.2},
    {1.787243245718, 2.908888361021, 628.4716078773, 3.410574284313, 0.9143352178356}},
  {"gev", {location = 3, scale = 0.5, shape = -0.3},
    {0.1557185706084, 2.904553676713, 4.666248018928, 3.170882172823, 0.4945865236045}},
  {"gpd", {location = 1, scale = 2, shape = 0.25},
    {1.000000000002, 1.746120911433, 7993, 3.666666666667, 3.771236166328}},
  {"gpd", {scale = 2, shape = -0.4},
    {2.000000000001e-12, 0.6647991780944, 4.99992075534, 1.428571428571, 1.064794275}},
  {"loguniform", {min = 0.01, max = 50},
    {0.01000000000009, 0.1287333293545, 49.99999999957, 5.869304461754, 10.59779331754}},
  {"rayleigh", {scale = 3},
    {4.24264068712e-06, 2.533801292702, 22.3015331331, 3.759942411947, 1.965409132686}},
  {"binomial", {trials = 80, p = 0.4},
    {5, 30, 63, 32, 4.381780460041}},
  {"poisson", {mean = 41.5},
    {5, 38, 94, 41.5, 6.442049363363}},
} do
  check.test(("%s agrees with scipy (%d)"):format(case[1], i), function()
    case[2][1] = "x"
    local problem = problem_of{brink[case[1]](case[2])}
    for k, got in ipairs{problem:quantile(1, 1e-12), problem:quantile(1, 0.3),
      problem:quantile(1, 1e-12, true), problem._handle:moments(1)} do
      close(got, case[3][k])
    end
  end)
end

-- Normal scores, and the last three of their independent coordinates at tau = 0.5. The Archimedean
-- ones are from the generators' derivatives in 250 digits, and Student's from scipy.
for i, case in ipairs{
  {"clayton", {0.3, -0.5, 1.1, 0.2}, {-1.27923557862, 1.50207755753, 0.245113574455}},
  {"clayton", {-6, -5.5, -6.2, -5}, {2.64910679999, -2.95059575057, 4.5169169651}},
  {"clayton", {6, 5.5, 6.2, 5}, {5.30296403962, 5.94156381539, 4.61070180944}},
  {"gumbel", {0.3, -0.5, 1.1, 0.2}, {-0.945970293492, 1.97738092877, 0.338350360456}},
  {"gumbel", {-6, -5.5, -6.2, -5}, {-3.07421988442, -3.47101538577, -1.81535755306}},
  {"gumbel", {6, 5.5, 6.2, 5}, {-1.62685236903, 3.40522053152, -4.70470584077}},
  {"frank", {0.3, -0.5, 1.1, 0.2}, {-1.14842714026, 1.81089492366, 0.384659239881}},
  {"frank", {-6, -5.5, -6.2, -5}, {-5.18281292566, -5.91847664245, -4.65125116187}},
  {"frank", {6, 5.5, 6.2, 5}, {5.18281292566, 5.80366053615, 4.4197432944}},
  {"student_t", {0.3, -0.5, 1.1, 0.2}, {-1.07120126537, 1.84960588113, -0.126717440362}},
  {"student_t", {-6, -5.5, -6.2, -5}, {0.674276614984, -2.11999745228, 1.43661962941}},
  {"student_t", {6, 5.5, 6.2, 5}, {-0.674276614984, 2.11999745228, -1.43661962941}},
} do
  check.test(("the %s copula maps both ways (%d)"):format(case[1], i), function()
    local group = {case[1], "x1", "x2", "x3", "x4", tau = 0.5, df = case[1] == "student_t" and 4 or nil}
    local handle = problem_of(normals(4), {copula = {group}})._handle
    local u = handle:to_working{case[2]}[1]
    for k = 2, 4 do close(u[k], case[3][k - 1]) end
    for k, z in ipairs(handle:to_physical{u}[1]) do close(z, case[2][k]) end
  end)
end

check.test("Clayton's lower corner has its closed form, with gradients too", check.random(0.1, function()
  for _, gradient in ipairs{"finite_differences", "dual"} do
    local r = brink.estimate(problem_of(normals(2), {copula = {{"clayton", "x2", "x1", tau = 0.5}},
      model = function(x) return {x.x1, x.x2} end, gradient = gradient,
      event = brink.all_of{brink.at_most(-3), brink.at_most(-3)}}), {quiet = true})
    close(r.p, (2 * 1.349898e-3 ^ -2 - 1) ^ -0.5, 0.05)
    check.equal(r.warnings, {})
  end
end))

check.test("a rank correlation is that of the scores, through 2 sin(pi r / 6)", function()
  local problem = problem_of(normals(2), {rank_correlation = {{1, 0.6}, {0.6, 1}}})
  close(problem._handle:to_physical{{1, 0}}[1][2], 2 * math.sin(math.pi / 10))
end)

check.test("tables, absent and max_of have their closed forms", function()
  local problem = problem_of{brink.tabulated{"t", values = {0, 1, 5}, probabilities = {0, 0.8, 1}},
    brink.discrete{"n", values = {4, 3, 2}, probabilities = {0.9, 0.09, 0.01}},
    brink.uniform{"a", min = -1, max = 3, absent = 0.9}, brink.uniform{"m", min = 0, max = 1, max_of = 50},
    brink.exponential{"both", mean = 1, absent = 0.98, max_of = 10}}
  close(problem:quantile("t", 0.4), 0.5)
  close(problem:quantile("t", 0.05, true), 4)
  close(problem._handle:moments(1), 1)
  for p, value in pairs{[0.005] = 2, [0.05] = 3, [0.2] = 4} do
    check.equal(problem:quantile("n", p), value)
  end
  close(problem:quantile("a", 0.0125), -0.5)
  check.equal(problem:quantile("a", 0.5), 0)
  close(problem:quantile("a", 0.025, true), 2)
  close(problem:quantile("m", 1e-12), 1e-12 ^ 0.02)
  close(problem._handle:moments(4), 50 / 51)
  close(problem:quantile("both", 1e-12, true), -math.log(1e-13 / 0.02))
end)

check.test("lower and upper cut a discrete input, and are among its values", function()
  local problem = problem_of{brink.poisson{"n", mean = 2, lower = 1},
    brink.binomial{"k", trials = 4, p = 0.5, lower = 0.5, upper = 3},
    brink.discrete{"d", values = {1, 2, 5}, probabilities = {0.2, 0.3, 0.5}, upper = 2, max_of = 2}}
  close(problem._handle:moments(1), 2 / (1 - math.exp(-2)))
  check.equal({problem:quantile("n", 0), problem:quantile("k", 0), problem:quantile("k", 1)}, {1, 1, 3})
  close(problem._handle:distribution(2, {1})[1], 4 / 14)
  close(problem._handle:distribution(3, {1})[1], 0.4 ^ 2)
  check.raises(function() brink.poisson{"n", mean = 2, lower = 1.2, upper = 1.8} end, "no probability")
  check.raises(function() brink.poisson{"n", mean = 2, lower = 1, upper = 1} end, "only one value")
end)

check.test("a max_of under 1 takes a long period's maximum to a short one's, in both tails", function()
  for _, years in ipairs{2, 50, 10000} do
    local law = problem_of{brink.gumbel{"long", location = 30, scale = 2, max_of = 1 / years},
      brink.gumbel{"short", location = 30 - 2 * math.log(years), scale = 2}}._handle
    for z = -7, 7 do
      local x = law:to_physical{{z, z}}[1]
      check.near(x[1], x[2], 1e-9)
      check.near(law:to_working{x}[1][1], z, 1e-8)
    end
    for i = 1, 2 do close(select(i, law:moments(1)), (select(i, law:moments(2)))) end
  end
  close(problem_of{brink.uniform{"u", min = 0, max = 1, max_of = 0.25}}:quantile(1, 0.1), 1e-4)
  check.raises(function() brink.normal{"n", mean = 0, sd = 1, max_of = 0} end, "above 0")
  check.raises(function() brink.normal{"n", mean = 0, sd = 1, max_of = 1e-3} end, "at least 0.01")
end)

check.test("a study of discrete inputs is right, and its surrogate can be saved", check.random(0.1, function()
  local problem = problem_of({brink.normal{"r", mean = 10, sd = 1}, brink.normal{"S", mean = 45, sd = 6},
    brink.binomial{"k", trials = 8, p = 0.03},
    brink.discrete{"idle", values = {1, 2}, probabilities = {0.5, 0.5}}},
    {model = function(x) return (8 - x.k) * x.r - x.S end})
  local r = brink.estimate(problem, {quiet = true})
  check.that(r.converged, "it did not converge")
  close(r.p, 2.0188e-3, 0.1)
  for _, x in ipairs(r.data.x) do check.equal(x[3] % 1, 0) end
  local path = check.directory() .. "/discrete.surrogate"
  r.surrogate:save(path)
  close(brink.load_surrogate(path):score{{9, 50, 2, 1}}[1], r.surrogate:score{{9, 50, 2, 1}}[1], 1e-6)
end))

check.test("a saved surrogate keeps its copula and rank correlation", function()
  local matrix = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0.5}, {0, 0, 0.5, 1}}
  local problem = problem_of(normals(4), {copula = {{"student_t", "x1", "x2", tau = 0.3, df = 5}},
    rank_correlation = matrix})
  local path = check.directory() .. "/joint.surrogate"
  brink.fit("gp", brink.sample("sobol", problem, 12)):save(path)
  local loaded = brink.load_surrogate(path).problem
  check.equal({loaded.copula, loaded.rank_correlation}, {problem.copula, matrix})
end)

local function field_of(length)
  local points = {}
  for i = 1, 40 do points[i] = i / 4 end
  return brink.field{"E", points = points, marginal = {"normal", mean = 30, sd = 2}, length = length,
    variance = 0.9999}
end

check.test("a field has its kernel's covariance", function()
  local field = field_of(3)
  check.that(#field.terms < 12 and field.variance >= 0.9999, "%s", tostring(field))
  local r = brink.estimate(problem_of({field}, {model = function(x) return x.E[5] - x.E[17] end,
    event = brink.at_least(2 * 2 * math.sqrt(2 - 2 / math.exp(1)))}), {method = "form"})
  close(r.beta, 2, 1e-3)
end)

check.test("a template writes a field as a column, and another field is another model", function()
  local directory = check.directory()
  local model = brink.command{run = {"cat", "deck"}, output = {column = 1},
    templates = {deck = check.write(directory .. "/deck.in", "{{E:%14.8f}}\n")}}
  local function sample(field)
    return brink.sample("sobol", problem_of({field}, {model = model, event = brink.anywhere(brink.at_most(0)),
      outputs = 40}), 2, {journal = directory .. "/field.journal"})
  end
  local field = field_of(3)
  local data, x = sample(field), {}
  for k, term in ipairs(field.terms) do x[term.name] = data.x[2][k] end
  close(data.value[2][33], field:values(x)[33], 1e-8)
  check.raises(function() sample(field_of(3.001)) end, "field")
end)

check.test("fit_input finds the likeliest lognormal, and a study in its far tail is warned of",
    check.random(0.05, function()
  local source, values, sum, squares = problem_of{brink.lognormal{"fy", mu = 1, sigma = 0.6}}, {}, 0, 0
  for i = 1, 200 do
    values[i] = source:quantile(1, (i - 0.5) / 200)
    sum, squares = sum + math.log(values[i]) / 200, squares + math.log(values[i]) ^ 2 / 200
  end
  local input = brink.fit_input("fy", values)
  check.equal(input.family, "lognormal")
  close(input.parameters.mean, math.exp(sum + (squares - sum ^ 2) / 2), 1e-4)
  check.contains(check.read(input:report(check.directory() .. "/fit.html")[1]), "gumbel")
end))

check.test("bad inputs are refused with their cause", function()
  local function joined(...)
    local groups = {...}
    return function() problem_of(normals(3), {copula = groups}) end
  end
  for cause, make in pairs{
    ["sum to 0.9"] = function() brink.discrete{"n", values = {1, 2}, probabilities = {0.5, 0.4}} end,
    ["2 values and 1 prob"] = function() brink.discrete{"n", values = {1, 2}, probabilities = {1}} end,
    ["from 0 to 1"] = function() brink.tabulated{"n", values = {1, 2}, probabilities = {0.5, 1}} end,
    ["absent is a probability"] = function() brink.normal{"n", mean = 0, sd = 1, absent = 1} end,
    ["names no design variable"] = function() problem_of{brink.normal{"n", mean = "a", sd = 1}} end,
    ["as 'cov'"] = function() brink.lognormal{"n", mean = "a", sd = 1} end,
    ["tau must be positive"] = joined{"clayton", "x1", "x2", tau = -0.5},
    ["between -0.9 and 0.9"] = joined{"frank", "x1", "x2", tau = 1.5},
    ["named twice"] = joined({"frank", "x1", "x2", tau = 0.5}, {"frank", "x3", "x2", tau = 0.5}),
    ["needs df"] = joined{"student_t", "x1", "x2", tau = 0.5},
    ["all the same"] = function() brink.fit_input("x", {1, 1, 1, 1, 1}) end,
  } do
    check.raises(make, cause)
  end
end)

check.done()
