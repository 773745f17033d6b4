-- Models that give another value each time: every result says whether its event includes the noise.
local brink = require "brink"
local check = require "check"
local noise = require "brink.question.noise"

local LEFT_OUT, COUNTED = "the event leaves out the declared noise", "the event includes the declared noise"
local WARNING = "counts the declared noise"

local function gauss()
  return math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
end

local function normal(name) return brink.normal{name, mean = 0, sd = 1} end

-- The mean of f(z) for a standard normal z, by the midpoint rule.
local function expectation(f)
  local sum, step = 0, 0.002
  for z = -8 + step / 2, 8, step do sum = sum + f(z) * math.exp(-z * z / 2) end
  return sum * step / math.sqrt(2 * math.pi)
end

-- The highest of 1000 Rayleigh crests, whose scatter is part of the world.
local sea = brink.problem{inputs = {brink.lognormal{"Hs", mu = math.log(4), sigma = 0.25}},
  event = brink.at_least(9), noise = true,
  model = function(x) return x.Hs * math.sqrt(-math.log(1 - math.random() ^ (1 / 1000)) / 8) end}
local sea_p = expectation(function(z)
  return 1 - (1 - math.exp(-8 * (9 / (4 * math.exp(0.25 * z))) ^ 2)) ^ 1000
end)

-- A customer's wait in an M/M/1 queue, whose scatter nobody declared. P = E[rho exp(-20 (1 - rho))].
local queue = brink.problem{inputs = {brink.uniform{"rho", min = 0.5, max = 0.8}}, event = brink.at_least(20),
  model = function(x) return math.random() > x.rho and 0 or -math.log(1 - math.random()) / (1 - x.rho) end}
local queue_p = ((0.8 - 0.05) * math.exp(-4) - (0.5 - 0.05) * math.exp(-10)) / 20 / 0.3

-- A transport code's k, whose scatter is its own error. Without it, log k is normal.
local reactor = brink.problem{inputs = {normal "a", normal "b", normal "c"}, event = brink.at_least(0.95),
  noise = 0.005,
  model = function(x) return 0.92 * math.exp(0.008 * x.a + 0.004 * x.b - 0.005 * x.c) + 0.005 * gauss() end}
local reactor_p = expectation(function(z)
  return 0.92 * math.exp(math.sqrt(0.008 ^ 2 + 0.004 ^ 2 + 0.005 ^ 2) * z) >= 0.95 and 1 or 0
end)

local function estimate(problem, options)
  options.quiet = true
  math.randomseed(options.seed or 1)
  return brink.estimate(problem, options)
end

local function warns(r) return table.concat(r.warnings, "\n"):find(WARNING, 1, true) ~= nil end

local function says(r, text, warned)
  check.contains(tostring(r), text)
  check.equal(warns(r), warned)
end

local function page(r)
  local path = check.directory() .. "/report.html"
  r:report(path)
  return check.read(path)
end

check.slow_test("sea: a surrogate says that it leaves the waves' scatter out", function()
  local r = estimate(sea, {tolerance = 1, budget = 40})
  says(r, LEFT_OUT, false)
  check.contains(page(r), LEFT_OUT)
end)

check.slow_test("sea: sampling finds P with the scatter, and says so", function()
  check.near(sea_p, 6.67e-4, 1e-6)
  check.over_seeds(3, 0.1, function(seed)
    local r = estimate(sea, {method = "monte_carlo", budget = 100000, seed = seed})
    says(r, COUNTED, true)
    check.that(r.low <= sea_p and sea_p <= r.high, "%s", r)
  end)
end)

check.slow_test("queue: no upper bound is lower than the runs can show", function()
  check.near(queue_p, 2.29e-3, 1e-5)
  check.over_seeds(3, 0.1, function(seed)
    local r = estimate(queue, {budget = 80, seed = seed})
    check.that(r.low <= queue_p and queue_p <= r.high and not r.converged, "%s", r)
  end)
end)

check.slow_test("the interval allows for a scatter that nobody declared", function()
  check.over_seeds(3, 0.15, function(seed)
    local r = estimate(sea:with{noise = 0}, {budget = 80, seed = seed})
    check.that(r.low <= sea_p and sea_p <= r.high, "%s", r)
  end)
end)

check.slow_test("noise_sampled: importance sampling counts the noise, and warns of it", function()
  check.near(reactor_p, 8.7e-4, 1e-5)
  check.over_seeds(3, 0.1, function(seed)
    local r = estimate(reactor, {method = "importance", seed = seed})
    says(r, COUNTED, true)
    check.that(r.low > reactor_p, "the warning is needless: %s", r)
  end)
end)

check.slow_test("noise_verified: verification counts the noise, and warns of it", function()
  local r = estimate(reactor, {verify = 1000, budget = 1040})
  says(r, COUNTED, true)
  local html = page(r)
  check.contains(html, COUNTED)
  check.contains(html, WARNING)
end)

check.test("a method that takes each run as exact warns that it counts some of the noise", function()
  for _, method in ipairs{"form", {classifier = "knn"}, {classifier = {"gp", noise = 0}}} do
    says(estimate(reactor, {method = method, budget = 20}), "includes some of the declared noise", true)
  end
end)

check.test("a noise is declared by any output's, or by the classifier's option, and not by 0", function()
  local pair = reactor:with{event = brink.any_of{brink.at_least(1), brink.at_least(1)},
    model = function(x) return {x.a, x.b} end}
  local options = {method = "monte_carlo", budget = 100}
  says(estimate(pair:with{noise = {0, true}}, options), COUNTED, true)
  for _, none in ipairs{0, false, {0, false}} do
    local r = estimate(pair:with{noise = none}, options)
    check.that(not tostring(r):find("noise") and not warns(r), "%s", r)
  end
  local method = {classifier = {"gp", noise = 0.005}}
  says(estimate(reactor:with{noise = 0}, {method = method, budget = 20}), LEFT_OUT, false)
end)

check.test("a fitted noise is named, and never warned of", function()
  local r = estimate(reactor:with{noise = 0}, {budget = 14})
  for text, details in pairs{
    ["a fitted noise of sd 0.005 may be a part of Q, so the interval allows for"] = {gp_noise = 0.005},
    ["the event includes a fitted noise of sd 0.005"] = {gp_noise = 0.005, sampled_runs = 50},
  } do
    noise.account(r, details, {quiet = true})
    says(r, text, false)
  end
end)

check.test("the warning goes to standard error", function()
  local script = check.write(check.directory() .. "/noisy.lua", [[
    local brink = require "brink"
    brink.estimate(brink.problems.circle():with{noise = true}, {method = "monte_carlo", budget = 100})]])
  check.contains(check.shell(("%s %s 2>&1 >/dev/null"):format(check.run(), script)), WARNING)
end)

check.slow_test("the other questions say that they leave it out", function()
  local sized = brink.problem{design = {brink.range{"d", min = 1, max = 4}}, inputs = {normal "s"},
    model = function(x) return x.d - x.s + 0.05 * gauss() end, event = brink.at_most(0), noise = 0.05}
  math.randomseed(1)
  for _, r in ipairs{
    brink.quantile(reactor, {p = 0.01, budget = 14, quiet = true}),
    brink.curve(reactor, {from = 0.93, to = 0.94, budget = 14, quiet = true}),
    brink.curve(sized, {over = "d", budget = 14, quiet = true}),
    brink.optimise(sized, {alpha = 0.01, cost = function(x) return x.d end, budget = 14, quiet = true}),
    brink.invert(sized, {alpha = 0.05, budget = 14, quiet = true}),
  } do
    says(r, LEFT_OUT, false)
    check.contains(page(r), LEFT_OUT)
  end
end)

check.done()
