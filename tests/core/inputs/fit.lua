-- brink.fit_input: its fits, their uncertainty, censored measurements and tables.
local brink = require "brink"
local check = require "check"
local core = require "brink.core"
local fits = require "brink.problem.inputs.fit"
local inputs = require "brink.problem.inputs"

local log = math.log
local COUPONS = {371.5, 389.25, 362, 402.5, 378, 395.75, 417, 383.5}

local function list(count, item)
  local values = {}
  for i = 1, count do values[i] = item(i) end
  return values
end

local function sample_of(family, parameters, count)
  local law = inputs.law{inputs.with({name = "x", family = family, parameters = parameters}, {})}
  return list(count, function() return law:quantile(1, math.random()) end)
end

local function fit(values, options)
  options = options or {}
  options.quiet = true
  return brink.fit_input("x", values, options)
end

local function close(got, wanted, share)
  check.near(got, wanted, share * math.abs(wanted))
end

local function is_bounded(input)
  return inputs.law{input}:quantile(1, 0, true) < math.huge
end

check.test("a shape may be too heavy for an sd, or far below 0", function()
  for _, shape in ipairs{0.8, 2, -0.7} do
    local input = fit(list(200, function(i) return ((-log((i - 0.5) / 200)) ^ -shape - 1) / shape end),
      {families = {"gev"}})
    check.near(input.parameters.shape, shape, 0.03)
    check.that(input.fit.intervals.shape[1] < shape and shape < input.fit.intervals.shape[2])
  end
end)

check.test("exact zeros become absent, unless values have both signs or the user says no", function()
  local rain = list(400, function(i) return i > 200 and 0 or -10 * log((i - 0.5) / 200) end)
  local input = fit(rain)
  check.equal({input.family, input.parameters.absent, input.fit.count, input.fit.warnings},
    {"exponential", 0.5, 400, {}})
  close(input.parameters.mean, 10, 0.01)
  check.near(input.fit.intervals.absent[2], 0.5 + 1.96 * 0.025, 0.003)
  check.contains(fit(rain, {absent = false}).fit.warnings[1], "fits poorly")
  check.equal(fit{-2, -1, 0, 0, 1, 3}.parameters.absent, nil)
  check.contains(fit{0, 0, 0, 0, 1, 3}.fit.warnings[1], "ordinary values")
end)

check.slow_test("a bounded family needs overwhelming evidence, or to be asked for", function()
  math.randomseed(1)
  local bounded = 0
  for _ = 1, 200 do
    bounded = bounded + (is_bounded(fit(sample_of("normal", {mean = 400, sd = 25}, 20))) and 1 or 0)
  end
  check.that(bounded <= 2, "%d of 200 are bounded", bounded)
  check.equal(fit(list(200, function(i) return i end)).family, "uniform")
  local asked = fit(list(11, function(i) return i end), {families = {"normal", "uniform"}})
  check.near(asked.parameters.min, 0, 1e-5)
  check.near(asked.parameters.max, 12, 1e-5)
end)

check.test("two modes fit poorly, and rounded values do not", function()
  local function score(i, count) return core.normal_score((i - 0.5) / count) end
  local modes = fit(list(100, function(i) return 20 + 10 * (i % 2) + score((i + 1) // 2, 50) end))
  check.contains(tostring(modes), "fits poorly")
  check.equal(fit(list(2000, function(i) return math.floor(20.5 + 2 * score(i, 2000)) end)).fit.warnings, {})
end)

check.test("one normal family gives Student's t and chi-squared", function()
  local input = fit(COUPONS, {families = {"normal"}})
  local mean, s = input.parameters.mean, input.parameters.sd * math.sqrt(8 / 7)
  for _, sign in ipairs{-1, 1} do
    local bound, p = mean + sign * 4.785290 * s * math.sqrt(9 / 8), 0
    for _, draw in ipairs(fits.draws(input)) do
      p = p + draw.weight * core.normal_below(sign * (draw.parameters.mean - bound) / draw.parameters.sd)
    end
    close(p, 1e-3, 0.02)
  end
  close(input.fit.intervals.mean[2] - mean, 2.364624 * s / math.sqrt(8), 0.02)
  close(input.fit.intervals.sd[1], s * math.sqrt(7 / 16.01276), 0.01)
  close(input.fit.intervals.sd[2], s * math.sqrt(7 / 1.689869), 0.01)
  local median, low = input.fit:quantile(0.5)
  check.equal(low, input.fit.intervals.mean[1])
  close(median, mean, 1e-12)
end)

check.test("censored exponential lives give the closed form", function()
  local input = fit({1, 2, 4, 7, 11}, {families = {"exponential"}, above = {12, 12, 3}})
  close(input.parameters.mean, 52 / 5, 1e-6)
  close(input.fit.ranking[1].log_likelihood, -5 * log(52 / 5) - 5, 1e-10)
  close(input.fit.intervals.mean[1], 2 * 52 / 20.48318, 0.01) -- chi-squared with 10 degrees of freedom
  close(input.fit.intervals.mean[2], 2 * 52 / 3.246973, 0.01)
  check.contains(tostring(input), "5 measurements and 3 censored")
end)

check.test("a censored sample reaches the log-likelihoods of SciPy 1.18", function()
  local peer = {normal = -35.9879747, gumbel = -35.4309650, gumbel_min = -37.0079894,
    gev = -35.3651246, lognormal = -35.4606640, gamma = -35.3177085,
    weibull = -35.3530418, exponential = -37.0674431, rayleigh = -35.5909895}
  local ranking = fit({2.1, 3.4, 4.0, 4.4, 5.2, 5.9, 6.3, 7.7, 8.3, 9.6, 11.8},
    {above = {12, 12, 9}, below = {2}}).fit.ranking
  check.equal(#ranking, 10)
  for _, ranked in ipairs(ranking) do
    if ranked.family ~= "uniform" then check.near(ranked.log_likelihood, peer[ranked.family], 1e-6) end
  end
end)

local CASES = {{"normal", {mean = 5, sd = 2}}, {"lognormal", {mu = 1, sigma = 0.8}},
  {"gumbel", {location = 3, scale = 2}}, {"gumbel_min", {location = 3, scale = 2}},
  {"weibull", {shape = 0.7, scale = 9}}, {"gamma", {shape = 3, scale = 2}}, {"exponential", {scale = 4}},
  {"rayleigh", {scale = 4}}, {"gev", {location = 3, scale = 2, shape = 0.3}},
  {"lognormal", {mu = 1, sigma = 0.6, location = -4}}, {"weibull", {shape = 2, scale = 9, location = 30}}}

-- The lowest tenth and the highest fifth are censored.
local function censored_sample(case, count)
  local values = sample_of(case[1], case[2], count)
  table.sort(values)
  local first, last = count // 10 + 1, count - count // 5
  return table.move(values, first, last, 1, {}), {families = {case[1]}, location = case[2].location ~= nil
    and (case[1] == "lognormal" or case[1] == "weibull"),
    below = list(first - 1, function() return values[first] end),
    above = list(count - last, function() return values[last] end)}
end

local function log_likelihood(input, values, options)
  local law, sum = inputs.law{input}, 0
  for _, density in ipairs(select(2, law:distribution(1, values))) do sum = sum + log(density) end
  for _, p in ipairs((law:distribution(1, options.below))) do sum = sum + log(p) end
  for _, p in ipairs((law:distribution(1, options.above))) do sum = sum + log(1 - p) end
  return sum
end

check.test("by the families' own densities, neither the truth nor a neighbour is likelier", function()
  for k, case in ipairs(CASES) do
    check.over_seeds(3, 0.05, function(seed)
      math.randomseed(seed, k)
      local values, options = censored_sample(case, 200)
      local best = fit(values, options).fit.ranking[1]
      close(best.log_likelihood, log_likelihood(best.input, values, options), 1e-9)
      local function falls_short(changes)
        local other = inputs.with({name = "x", family = case[1], parameters = best.parameters}, changes)
        check.that(log_likelihood(other, values, options) < best.log_likelihood, "%s", other)
      end
      falls_short(case[2])
      for key, value in pairs(best.parameters) do
        falls_short{[key] = value * 1.001}
        falls_short{[key] = value * 0.999}
      end
    end)
  end
end)

check.slow_test("in every family the interval of a quantile holds the truth, with censoring", function()
  for k, case in ipairs(CASES) do
    local truth = inputs.law{inputs.with({name = "x", family = case[1], parameters = case[2]}, {})}
    local wanted = truth:quantile(1, 0.01, true)
    check.over_seeds(15, 0.08, function(seed)
      math.randomseed(seed, k)
      local _, low, high = fit(censored_sample(case, 60)).fit:quantile(0.01, true)
      check.that(low < wanted and wanted < high, "%s: %g is outside %g to %g", case[1], wanted, low, high)
    end)
  end
end)

check.test("where the likelihood has no maximum, the location stays below the measurements", function()
  local values = list(30, function(i) return 10 + (-log((i - 0.5) / 30)) ^ 2 end)
  local best = fit(values, {families = {"weibull"}, location = true}).fit.ranking[1]
  check.equal(best.likeliest, false)
  check.that(best.parameters.location < values[30] and best.parameters.location > 9.99)
  check.near(best.parameters.shape, 0.5, 0.05)
end)

check.test("a fit does not depend on the unit", function()
  local function in_unit(unit)
    return fit(list(8, function(i) return COUPONS[i] * unit end), {above = {400 * unit}}).fit
  end
  local plain = in_unit(1)
  for _, unit in ipairs{1e-30, 6894.76, 1e30} do
    local other = in_unit(unit)
    for k, ranked in ipairs(plain.ranking) do
      check.equal(other.ranking[k].family, ranked.family)
      close(other.ranking[k].weight, ranked.weight, 1e-4)
    end
    for k = 1, 3 do
      close(select(k, other:quantile(0.001)) / unit, select(k, plain:quantile(0.001)), 1e-4)
    end
  end
end)

check.test("a table gives the same fit however it is saved", function()
  local wanted, path = fit(COUPONS).parameters, check.directory() .. "/coupons.csv"
  for _, form in ipairs{{"x\n", "@\n"}, {"x\r\n", "@\r\n", ","}, {"id,x,note\n", "7,@,ok\n"},
    {"\u{FEFF}Tests\n\nid;X [MPa]\n", "7;@\n", ","}, {"x [MPa];E [GPa]\n", "@;210\n", ","},
    {"x\tE\nMPa\tGPa\n", "@\t210\n"}, {'"x","E"\n', '"@","210"\n', ","}, {"E,x\n1,\n1,-1\n1,n/a\n", "2,@\n"},
  } do
    check.write(path, form[1] .. table.concat(list(8, function(i)
      return (form[2]:gsub("@", (tostring(COUPONS[i]):gsub("%.", form[3] or "."))))
    end)))
    check.equal(fit(path, {missing = {-1, 9999}}).parameters, wanted)
  end
  check.equal(fit(path, {missing = -1}).fit.warnings, {"the table has no value in 3 of 11 rows"})
  check.write(path, "fy [ksi]\n" .. table.concat(COUPONS, "\n"))
  check.contains(fit(path, {column = "fy", unit = "MPa"}).fit.warnings[1], "in ksi")
  check.raises(function() fit(path) end, "names a column 'x'")
  local rest = table.concat(COUPONS, "\n")
  check.contains(fit(check.write(path, "x\nabout 370\n" .. rest)).fit.warnings[1], "'about 370' for a unit")
  check.equal(fit(check.write(path, "x\nMPa\n" .. rest), {unit = "MPa"}).fit.warnings, {})
  for _, text in ipairs{"x\n<0.5\n" .. rest, "id,x\n1,broken\n2," .. rest:gsub("\n", "\n2,")} do
    check.raises(function() fit(check.write(path, text)) end, "line 2", "not a number")
  end
end)

check.test("in a table of runs, `missing` marks outputs and leaves inputs alone", function()
  local problem = brink.problem{inputs = {brink.normal{"a", mean = 0, sd = 1}}, event = brink.at_most(0)}
  local path = check.write(check.directory() .. "/runs.csv", "a,g\n-1,2.5\n0.5,-1.0\n2,9999\n3,-2\n")
  local data = brink.read_csv(path, problem, {missing = {-1, 9999}})
  check.equal({data.x[1], data.value[1], data.value[4]}, {{-1}, 2.5, -2})
  check.that(data.value[2] ~= data.value[2] and data.value[3] ~= data.value[3])
  check.raises(function() brink.read_csv(path, problem, {missing = {"none"}}) end, "'missing'")
end)

check.test("the report has the band and the intervals", function()
  local page = check.read(fit(COUPONS, {above = {420}}):report(check.directory() .. "/fit.html")[1])
  check.contains(page, "95% band")
  check.contains(page, "95% interval")
end)

check.test("options that cannot work are refused with their cause", function()
  for cause, call in pairs{
    ["is for a table's file"] = function() fit(COUPONS, {missing = -1}) end,
    ["neither is fitted"] = function() fit(COUPONS, {families = {"normal"}, location = true}) end,
    ["above[2]"] = function() fit(COUPONS, {above = {1, 0 / 0}}) end,
    ["not censored"] = function() fit({1, 2}, {above = {3, 3, 3}}) end,
    ["move them there"] = function() fit({0, 1, 2, 3, 4, 5}, {below = {0.5}}) end,
    ["needs zeros"] = function() fit(COUPONS, {absent = true}) end,
    ["none of the families"] = function() fit(COUPONS, {families = {"weibull"}, below = {-1}}) end,
    ["between 0 and 1"] = function() fit(COUPONS).fit:quantile(1) end,
  } do
    check.raises(call, cause)
  end
end)

check.done()
