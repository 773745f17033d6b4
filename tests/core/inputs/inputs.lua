local brink = require "brink"
local check = require "check"

local function problem_of(inputs, fields)
  fields = fields or {}
  fields.inputs, fields.event = inputs, fields.event or brink.at_most(0)
  return brink.problem(fields)
end

local function input_of(family, parameters)
  local fields = {"x"}
  for key, value in pairs(parameters) do fields[key] = value end
  return brink[family](fields)
end

-- The values with 1e-12 below, 0.3 below and 1e-12 above them, by mpmath at 60 digits.
local laws = {
  {"uniform", {min = 0, max = 3},
    3e-12, 0.8999999999999999, 2.999999999997},
  {"normal", {mean = 10, cov = 0.25},
    -7.5862095632528295, 8.688998718229898, 27.58620956325283},
  {"lognormal", {mean = 2e7, sd = 5e6},
    3432828.6216122555, 17052583.43475466, 109667749.17487192},
  {"gumbel", {mean = 5, sd = 2},
    -1.0756388068692428, 3.810428404691888, 47.18753114272713},
  {"gumbel_min", {mean = 5, sd = 2},
    -37.18753114272713, 4.29248009303478, 11.075638806869243},
  {"weibull", {mean = 3, sd = 0.5},
    0.06404869671234853, 2.7701561839079814, 5.12903525879926},
  {"weibull", {shape = 0.5, scale = 2},
    2.000000000002e-24, 0.2544340312673957, 1526.9466558177787},
  {"gamma", {shape = 0.05, scale = 2},
    1.1689264114573353e-240, 4.0757943774653285e-11, 43.39531850079311},
  {"gamma", {mean = 6, sd = 2},
    0.13087138222977657, 4.813287447420185, 32.138196365885726},
  {"gamma", {shape = 1e6, rate = 4},
    248245.41729616164, 249868.83947930898, 251762.66335954794},
  {"beta", {alpha = 0.1, beta = 5},
    1.332100872189548e-121, 7.865944939454458e-07, 0.9916489954945895},
  {"beta", {mean = 2, sd = 1, min = 0, max = 10},
    0.00014006069156665028, 1.3726261942611557, 9.305711910954624},
  {"beta", {alpha = 300, beta = 700},
    0.20556585617861967, 0.2923037496203767, 0.407179933668407},
  {"beta", {alpha = 2, beta = 0.5, min = -1, max = 0},
    -0.9999983670072826, -0.26132062564092784, -4.444444444444444e-25},
  {"exponential", {rate = 4},
    2.50000000000125e-13, 0.08916873598468308, 6.907755278982137},
  {"exponential", {mean = 5, sd = 2},
    3.000000000002, 3.713349887877465, 58.262042231857095},
  {"triangular", {min = 0, mode = 1, max = 4},
    2e-06, 1.1017246507621123, 3.9999965358983847},
  {"triangular", {min = 0, mode = 0, max = 4},
    2.0000000000005e-12, 0.6533598938636977, 3.999996},
  {"student_t", {df = 1},
    -318309886183.79065, -0.7265425280053609, 318309886183.79065},
  {"student_t", {df = 5, mean = 1, sd = 2},
    -609.3154974266272, 0.1333353214381718, 611.3154974266272},
  {"student_t", {df = 1e5},
    -7.035371742393576, -0.5244021842335458, 7.035371742393576},
  {"normal", {mean = 1, sd = 1, lower = 0},
    3.4770518116976496e-12, 0.7751774921013378, 8.058533487912385},
  {"normal", {mean = -9, sd = 1, lower = 0, upper = 2},
    1.0978728239249675e-13, 0.03907551842178475, 1.9999467506299295},
  {"gumbel", {mean = 5, sd = 2, upper = 8},
    -1.0802597129243219, 3.70768239280393, 7.999999999980983},
  {"gamma", {shape = 2, scale = 1, lower = 40},
    40.00000000000102, 40.3655513179133, 68.15378179558044},
}

local function close(got, wanted, tolerance)
  check.near(got, wanted, tolerance * math.abs(wanted))
end

for _, law in ipairs(laws) do
  check.test(("%s has its quantiles in both tails"):format(law[1]), function()
    local problem = problem_of{input_of(law[1], law[2]), brink.normal{"y", mean = 0, sd = 1}}
    close(problem:quantile("x", 1e-12), law[3], 1e-12)
    close(problem:quantile("x", 0.3), law[4], 1e-12)
    close(problem:quantile("x", 1e-12, true), law[5], 1e-12)
    local z, middle = 7.0344838253011319, -0.52440051270804078
    local x = problem._handle:to_physical{{-z, 0}, {middle, 0}, {z, 0}}
    for i = 1, 3 do close(x[i][1], law[2 + i], 1e-12) end
    for _, score in ipairs{-4, -1, 0.01, 2.5} do
      local back = problem._handle:to_working(problem._handle:to_physical{{score, 0}})
      check.near(back[1][1], score, 1e-9)
    end
  end)
end

-- The trapezoid rule over the normal scores of two coordinates.
local function expectations(problem, functions)
  local grid, weights, step = {}, {}, 0.125
  for a = -7.5, 7.5, step do
    for b = -7.5, 7.5, step do
      grid[#grid + 1] = {a, b}
      weights[#grid] = math.exp(-(a * a + b * b) / 2) / (2 * math.pi) * step * step
    end
  end
  local sums = {}
  for i, x in ipairs(problem._handle:to_physical(grid)) do
    for k, f in ipairs(functions) do sums[k] = (sums[k] or 0) + weights[i] * f(x) end
  end
  return table.unpack(sums)
end

check.test("mean, sd and correlation are those of the variables themselves", function()
  local extras = {beta = {min = 0, max = 9}, student_t = {df = 9}}
  for family in ("uniform normal lognormal gumbel gumbel_min weibull gamma beta exponential "
    .. "triangular student_t"):gmatch("%S+") do
    local parameters = extras[family] or {}
    parameters.mean, parameters.sd = 4, 1.5
    local problem = problem_of(
      {input_of(family, parameters), brink.constant{"c", value = 7},
        brink.gumbel{"y", mean = 0, sd = 1}},
      {correlation = {{1, 0, -0.6}, {0, 1, 0}, {-0.6, 0, 1}}})
    local mean, variance, covariance, constant = expectations(problem, {
      function(x) return x[1] end, function(x) return (x[1] - 4) ^ 2 end,
      function(x) return (x[1] - 4) * x[3] end, function(x) return x[2] end,
    })
    local tolerance = family == "triangular" and 1e-4 or 1e-7 -- its kink slows the rule down
    close(mean, 4, tolerance)
    close(variance, 2.25, tolerance)
    close(covariance, -0.9, tolerance)
    close(constant, 7, tolerance)
  end
end)

check.test("a truncated input reports its own moments", function()
  local mean, sd = problem_of{brink.normal{"x", mean = 0, sd = 1, lower = 0}}._handle:moments(1)
  close(mean, math.sqrt(2 / math.pi), 1e-12)
  close(sd, math.sqrt(1 - 2 / math.pi), 1e-12)
end)

check.test("gradients pass through correlated inputs", function()
  -- log(a / b) is normal, so FORM is exact.
  local problem = problem_of(
    {brink.lognormal{"a", mu = 2, sigma = 0.5}, brink.lognormal{"b", mu = 0, sigma = 0.3}},
    {correlation = {{1, 0.4}, {0.4, 1}}, model = function(x) return x.a - x.b end,
      gradient = function() return {1, -1} end})
  local covariance = math.log(1 + 0.4 * math.sqrt((math.exp(0.25) - 1) * (math.exp(0.09) - 1)))
  local r = brink.estimate(problem, {method = "form", quiet = true})
  check.near(r.beta, 2 / math.sqrt(0.34 - 2 * covariance), 1e-4)
end)

check.test("a value does not depend on its batch", function()
  local handle = problem_of{
    brink.lognormal{"a", mean = 1, sd = 1}, brink.gamma{"b", mean = 1, sd = 2},
  }._handle
  local rows = {}
  for i = 1, 301 do rows[i] = {9 * math.sin(i), 9 * math.cos(i)} end
  for i, x in ipairs(handle:to_physical(rows)) do check.equal(x, handle:to_physical{rows[i]}[1]) end
end)

check.test("values outside the support and far scores stay finite", function()
  for _, law in ipairs(laws) do
    local handle = problem_of{input_of(law[1], law[2]), brink.normal{"y", mean = 0, sd = 1}}._handle
    for _, rows in ipairs{handle:to_working{{-1e300, 0}, {0, 0}, {1e300, 0}},
      handle:to_physical{{-50, 0}, {0, 0}, {50, 0}}} do
      for _, row in ipairs(rows) do
        check.that(row[1] - row[1] == 0, "%s gives %s", law[1], row[1])
      end
    end
  end
end)

check.test("mistakes in an input name their cause", function()
  for _, case in ipairs{
    {"normal", {mean = 1, sdd = 1}, "'sd'"},
    {"normal", {mean = 1, sd = -1}, "sd must be positive"},
    {"normal", {mean = 1, sd = 0}, "constant"},
    {"normal", {mean = 1}, "needs {mean, sd}"},
    {"normal", {mean = 1, sd = 1, cov = 1}, "was given {cov, mean, sd}"},
    {"normal", {mean = 0, cov = 0.1}, "mean is 0"},
    {"normal", {mean = 0 / 0, sd = 1}, "finite"},
    {"normal", {mean = 0, sd = 1, lower = 2, upper = 1}, "lower (2) must be below upper (1)"},
    {"normal", {mean = 0, sd = 1, lower = 60}, "no probability"},
    {"uniform", {min = 2, max = 1}, "min (2) must be below max (1)"},
    {"uniform", {lower = 0, upper = 1}, "needs {min, max}"},
    {"uniform", {min = 0, max = 1, lower = 3}, "no probability"},
    {"lognormal", {mean = -1, sd = 1}, "must be above 0"},
    {"beta", {mean = 0.5, sd = 0.6}, "must be below 0.5"},
    {"triangular", {min = 0, mode = 3, max = 2}, "mode (3)"},
    {"student_t", {df = 2, mean = 0, sd = 1}, "there is no sd"},
  } do
    check.raises(function() input_of(case[1], case[2]) end, "input 'x'", case[3])
  end
end)

check.test("mistakes in a problem's inputs name their cause", function()
  local a, b, c = brink.normal{"a", mean = 0, sd = 1}, brink.lognormal{"b", mean = 1, sd = 3},
    brink.lognormal{"c", mean = 1, sd = 1}
  local d = brink.lognormal{"d", mean = 1, sd = 1}
  local function equal_correlations(r) return {{1, r, r}, {r, 1, r}, {r, r, 1}} end
  for _, case in ipairs{
    {{a, a}, nil, "two inputs are named 'a'"},
    {{a, b}, {{1, 0.2}, {0.3, 1}}, "not symmetric"},
    {{a, b}, {{2, 0}, {0, 1}}, "with itself must be 1"},
    {{a, b}, {{1, 1}, {1, 1}}, "strictly between"},
    {{a, b}, {{1, 0.8}, {0.8, 1}}, "allow only -0.5058 to 0.5058"},
    {{a, c, d}, equal_correlations(-0.6), "not positive definite"},
    {{a, c, d}, equal_correlations(-0.45), "not attainable"},
    {{a, brink.constant{"k", value = 1}}, {{1, 0.5}, {0.5, 1}}, "'k' is constant"},
    {{a, brink.student_t{"t", df = 2}}, {{1, 0.5}, {0.5, 1}}, "'t' has no finite sd"},
  } do
    check.raises(function() problem_of(case[1], {correlation = case[2]}) end, case[3])
  end
end)

check.test("the manual's table of families is up to date", function()
  local stored = check.read(check.source .. "/share/doc/inputs.md")
  local copy = check.write(check.directory() .. "/inputs.md", (stored:gsub("\n| `normal`[^\n]*", "")))
  local output = check.shell(("%s run %s/scripts/distribution_table.lua %s"):format(check.brink,
    check.quote(check.source), check.quote(copy)))
  check.that(check.read(copy) == stored, "run scripts/distribution_table.lua %s", output)
end)

check.done()
