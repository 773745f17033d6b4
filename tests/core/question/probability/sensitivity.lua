local brink = require "brink"
local check = require "check"

local function close(got, wanted)
  check.that(math.abs(got / wanted - 1) <= 0.1, "%g is not within 10%% of %g", got, wanted)
end

local function density(z) return math.exp(-z * z / 2) / math.sqrt(2 * math.pi) end
local function above(z) return require("brink.core").normal_below(-z) end

-- The variance of the indicator's mean given a part of the margin that holds `share` of its variance.
local function closed_index(beta, share)
  local sum, p = 0, above(beta)
  for z = -8, 8, 0.01 do
    sum = sum + 0.01 * density(z) * above((beta - share ^ 0.5 * z) / (1 - share) ^ 0.5) ^ 2
  end
  return (sum - p * p) / (p * (1 - p))
end

local R, S = brink.normal{"R", mean = 20, sd = 4}, brink.normal{"S", mean = 7.5, sd = 3}
local function study(inputs, correlation, model)
  return brink.estimate(brink.problem{inputs = inputs, correlation = correlation, event = brink.at_most(0),
    model = model or function(x) return x.R - x.S end})
end

check.test("R - S has its closed forms", check.random(0.05, function()
  local r = study{R, S}
  local found = r:sensitivity()
  close(found.R.mean, -density(2.5) / 5)
  close(found.S.mean, density(2.5) / 5)
  close(found.R.sd, density(2.5) * 2.5 * 4 / 25)
  close(found.S.sd, density(2.5) * 2.5 * 3 / 25)
  close(found.R.first, closed_index(2.5, 0.64))
  close(found.S.first, closed_index(2.5, 0.36))
  close(found.R.total, 1 - closed_index(2.5, 0.36))
  close(found.S.total, 1 - closed_index(2.5, 0.64))
  local factors = r:partial_factors{R = 0.05, S = 0.98}
  check.near(factors.R.factor, (20 - 1.644854 * 4) / 12, 0.02)
  check.near(factors.S.factor, 12 / (7.5 + 2.053749 * 3), 0.02)
  check.equal({factors.R.role, factors.S.role}, {"resistance", "load"})
  check.raises(function() r:partial_factors{T = 0.5} end, "T")
end))

check.slow_test("correlated inputs give the same in either order", check.random(0.05, function()
  local variance = 25 - 2 * 0.3 * 12
  local beta = 12.5 / variance ^ 0.5
  for _, order in ipairs{{R, S}, {S, R}} do
    local found = study(order, {{1, 0.3}, {0.3, 1}}):sensitivity()
    close(found.R.mean, -density(beta) / variance ^ 0.5)
    close(found.R.first, closed_index(beta, (4 - 0.9) ^ 2 / variance))
    close(found.S.total, 1 - closed_index(beta, (4 - 0.9) ^ 2 / variance))
  end
end))

check.test("a lognormal input changes within its family", check.random(0.05, function()
  local function p(mean, sd)
    local square = math.log(1 + (sd / mean) ^ 2)
    return above((math.log(mean) - square / 2 - math.log(5)) / square ^ 0.5)
  end
  local found = study({brink.lognormal{"R", mean = 10, sd = 2}}, nil,
    function(x) return x.R - 5 end):sensitivity()
  close(found.R.mean, (p(10.001, 2) - p(9.999, 2)) / 0.002)
  close(found.R.sd, (p(10, 2.001) - p(10, 1.999)) / 0.002)
  close(found.R.first, 1)
end))

-- P is the integral of P(S > r) / 4 from R's lower end, so its derivative is -P(S > 8) / 4.
check.test("the event may touch an input's bound", check.random(0.1, function()
  close(study{brink.uniform{"R", min = 8, max = 12}, brink.normal{"S", mean = 7.7, sd = 0.1}}:sensitivity()
    .R.mean, -above(3) / 4)
end))

local function normal(name) return brink.normal{name, mean = 0, sd = 1} end

check.slow_test("a region without values counts as a failure mode", check.random(0.15, function()
  local found = brink.estimate(brink.problem{inputs = {normal "a", normal "b"}, event = brink.at_most(0),
    model = function(x) return x.b > 2.5 and 0 / 0 or 3 - x.a end}, {on_error = "fail", quiet = true})
    :sensitivity()
  close(found.a.mean, density(3) * above(-2.5))
  close(found.b.mean, density(2.5) * above(-3))
end))

check.slow_test("so does each of several outputs, in any units", check.random(0.1, function()
  local found = brink.estimate(brink.problem{inputs = {normal "a", normal "b"},
    model = function(x) return {1e-9 * (4 - x.a), 1e6 * (4.2 - x.b)} end,
    event = brink.any_of{brink.at_most(0), brink.at_most(0)}}):sensitivity()
  close(found.a.mean, density(4))
  close(found.b.mean, density(4.2))
end))

check.test("a report says why it has no sensitivities", function()
  local r = brink.estimate(brink.problem{inputs = {R, S}, event = brink.at_most(10),
    model = function(x) return x.R - x.S end}, {method = {classifier = "knn"}, budget = 60, quiet = true})
  check.contains(check.read(r:report(check.directory() .. "/r.html")[1]), "needs a classifier with")
end)

check.test("the characteristic value of a repeated load is that of its shorter period", function()
  for _, load in ipairs{{location = 4, max_of = 50}, {location = 4 + 0.5 * math.log(50), max_of = 0.02}} do
    local r = brink.estimate(brink.problem{event = brink.at_most(0), model = function(x) return x.R - x.S end,
      inputs = {brink.normal{"R", mean = 12, sd = 1},
        brink.gumbel{"S", location = load.location, scale = 0.5, max_of = load.max_of}}}, {method = "form"})
    local own, annual = r:partial_factors{S = 0.98}.S, 4 - 0.5 * math.log(-math.log(0.98))
    check.near(own.characteristic, annual, 1e-9)
    check.near(own.factor, r.design_point.S / annual, 1e-9)
  end
end)

check.test("an input keeps its role when another draws it past its median", check.random(0.05, function()
  for _, method in ipairs{"form", "auto"} do
    local r = brink.estimate(brink.problem{event = brink.at_most(0), correlation = {{1, 0.8}, {0.8, 1}},
      inputs = {brink.normal{"R", mean = 10, sd = 0.5}, brink.normal{"S", mean = 5, sd = 2}},
      model = function(x) return x.R - x.S end}, {method = method, quiet = true})
    local factors = r:partial_factors{R = 0.05, S = 0.98}
    check.that(factors.R.design > 10, "the case needs a design value above the median")
    check.equal({factors.R.role, factors.S.role}, {"resistance", "load"})
  end
end))

check.test("a likely event keeps the roles under FORM, and else has no factors", function()
  local problem = brink.problem{event = brink.at_most(0), model = function(x) return x.R - x.S end,
    inputs = {brink.normal{"R", mean = 8, sd = 1}, brink.normal{"S", mean = 10, sd = 1}}}
  local factors = brink.estimate(problem, {method = "form"}):partial_factors{R = 0.05, S = 0.98}
  check.equal({factors.R.role, factors.S.role}, {"resistance", "load"})
  check.raises(function() brink.estimate(problem, {quiet = true}):partial_factors{R = 0.05} end, "medians")
end)

check.done()
