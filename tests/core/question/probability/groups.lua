-- k out of n and nested events, through every question and every kind of part. The probabilities are exact.
local brink = require "brink"
local check = require "check"
local compile = require "compile"
local planes = require "planes"
local surrogates = require "surrogates"

local estimate, tail, low = planes.estimate, planes.tail, brink.at_most(0)
local standard = planes.normal(1, function() return 0 end)._handle

local function below(z) return standard:distribution(1, {z})[1] end

local function binomial_tail(k, n, q)
  local sum, ways = 0, 1
  for j = 0, n do
    sum, ways = sum + (j >= k and ways * q ^ j * (1 - q) ^ (n - j) or 0), ways * (n - j) / (j + 1)
  end
  return sum
end

-- Member i is beta - sqrt(shared) load - sqrt(1 - shared) x[i], and the load is the last input.
local function members(k, n, beta, shared, units)
  local truth = 0
  for step = -160, 160 do
    local load = step / 20
    truth = truth + binomial_tail(k, n, below((math.sqrt(shared) * load - beta) / math.sqrt(1 - shared)))
      * math.exp(-load ^ 2 / 2) / math.sqrt(2 * math.pi) / 20
  end
  return planes.normal(n + 1, function(x)
    local y = {}
    for i = 1, n do
      y[i] = (units and units[i] or 1) * (beta - math.sqrt(shared) * x[n + 1] - math.sqrt(1 - shared) * x[i])
    end
    return y
  end):with{event = brink.k_of(k, low), outputs = n}, truth
end

local function solves(given, truth, method, options)
  local r = estimate(given, method or "auto", options)
  check.that(r.converged and r.low <= truth and truth <= r.high, "not %g: %s", truth, r)
  return r
end

-- Two of three planes in two inputs. Any of them has the probability 0.41, and all of them 0.011.
local function three_planes(x) return {1 - x[1], 1 - x[2], 1.5 + x[1]} end
local vote = surrogates.problem(three_planes, {event = brink.k_of(2, {low, low, low})})
local VOTE = tail[1] * (tail[1] + below(-1.5))
local PROBES, SIDES = {{2, 2}, {-2, 2}, {2, 0}, {-2, 0}, {0, 2}, {0, 0}}, {1, 1, -1, -1, -1, -1}

check.test("the event reads as it was given, and bad ones are refused", function()
  local high = brink.at_least(1)
  check.equal(tostring(vote.event), "at least 2 of (Q1 <= 0, Q2 <= 0, Q3 <= 0)")
  check.equal(tostring(brink.k_of(3, high)), "Q >= 1 for at least 3 outputs")
  check.equal(tostring(brink.any_of{high, brink.k_of(2, {low, brink.all_of{low, high}, high})}),
    "Q1 >= 1 or at least 2 of (Q2 <= 0, (Q3 <= 0 and Q4 >= 1), Q5 >= 1)")
  check.equal(brink.k_of(1, {low, high}), brink.any_of{low, high})
  check.equal(brink.k_of(2, {low, high}), brink.all_of{low, high})
  check.raises(function() brink.k_of(0, {low}) end, "at least 1")
  check.raises(function() brink.k_of(3, {low, low}) end, "the list has only 2")
  check.raises(function() brink.k_of(2, brink.any_of{low, low}) end, "one condition on one output")
  check.raises(function() brink.any_of{low, brink.k_of(2, low)} end, "cannot be a part")
  check.raises(function() vote:with{event = brink.k_of(4, low), outputs = 3} end, "only 3 outputs")
  check.raises(function() estimate(vote:with{event = brink.k_of(4, low)}, "auto") end, "only 3 outputs")
end)

-- A random event of some depth, and a function that says whether it holds, taking values from `take`.
local function random_event(depth)
  if depth == 0 or math.random(4) == 1 then
    local kind = math.random(4)
    local all = {brink.at_most(0.3), brink.at_least(-0.3), brink.between(-0.7, 0.7), brink.outside(-0.6, 0.6)}
    return all[kind], function(take)
      local y = take()
      return ({y <= 0.3, y >= -0.3, math.abs(y) <= 0.7, math.abs(y) >= 0.6})[kind]
    end
  end
  local list, tests = {}, {}
  for i = 1, math.random(4) do list[i], tests[i] = random_event(depth - 1) end
  local k = math.random(#list)
  return brink.k_of(k, list), function(take)
    local count = 0
    for _, holds in ipairs(tests) do count = count + (holds(take) and 1 or 0) end
    return count >= k
  end
end

check.test("labels and scores agree with a count, for random events, also once saved", function()
  local path = check.directory() .. "/surrogate"
  for seed = 1, 40 do
    math.randomseed(seed)
    local event, holds = random_event(seed % 3 + 1)
    local function model(x)
      local y = {}
      for k = 1, event.takes do y[k] = math.cos(2 * k) * x[1] + math.sin(2 * k) * x[2] end
      return y
    end
    local given = surrogates.problem(model, {event = event})
    local data, labels = estimate(given, "monte_carlo", {budget = 12, tolerance = 0}).data, {}
    for i, x in ipairs(data.x) do
      local y = model(x)
      labels[i] = holds(function() return table.remove(y, 1) end) and 1 or -1
    end
    check.equal(data.label, labels)
    local fit = brink.fit("gp", data, {problem = given, quiet = true})
    check.equal(fit:predict(data.x), labels)
    fit:save(path)
    check.equal(brink.load_surrogate(path):predict(data.x), labels)
  end
end)

check.test("two of three under a common load takes few runs, in any units", check.random(0.1, function()
  local given, truth = members(2, 3, 2.5, 0.3)
  check.near(truth, 7.315e-4, 1e-7)
  local r = solves(given, truth, nil, {budget = 60})
  for k = 1, 3 do
    check.near(r.by_output[k] / below(-2.5), 1, 0.1)
    check.near(r.importance[k], r.importance[1], 0.1)
  end
  -- Other units change last digits, and so may change later runs.
  local other = solves(members(2, 3, 2.5, 0.3, {2 ^ 20, 1, 2 ^ -20}), truth, nil, {budget = 60})
  check.that(r.low <= other.p and other.p <= r.high)
end))

check.slow_test("three of eight, and a binomial", check.random(0.1, function()
  local given, truth = members(3, 8, 2.6, 0.3)
  check.near(truth, 5.004e-4, 1e-7)
  solves(given, truth, nil, {budget = 100})
  solves(members(4, 5, 1, 0), binomial_tail(4, 5, tail[1]))
end))

check.test("a nested event has each output's own values, noise and share", check.random(0.1, function()
  local given = planes.normal(3, function(x) return {x[1], 1e6 * x[2], 1e-6 * x[3]} end):with{
    event = brink.all_of{brink.outside(-2, 2), brink.any_of{brink.at_least(1e6), brink.at_most(-2e-6)}}}
  local either = tail[1] + tail[2] - tail[1] * tail[2]
  local r = solves(given, 2 * tail[2] * either)
  check.near(r.by_output[1] / (2 * tail[2]), 1, 0.1)
  check.near(r.by_output[2] / either, 1, 0.1)
  check.equal({#r.by_output, #r.data.value[1]}, {2, 3})
  local path = check.directory() .. "/surrogate"
  r.surrogate:save(path)
  for _, surrogate in ipairs{r.surrogate, brink.load_surrogate(path)} do
    for k, value in ipairs{1, 2e6, -1e-6} do
      check.near(surrogate:value({{1, 2, -1}}, k)[1] / value, 1, 0.01)
    end
    check.raises(function() surrogate:value({{1, 2, -1}}, 4) end, "from 1 to 3")
  end
  check.equal(given:with{noise = {1, 2, 3}}._noise, {1, 1, 2, 3})
  check.equal(given:with{noise = {1, 2}}._noise, {1, 1, 2, 2})
  check.raises(function() given:with{noise = {1}} end, "1 entries for 3 outputs")
end))

check.test("past 128 values a group is one margin", check.random(0.1, function()
  local field = planes.normal(1, function(x)
    local y = {}
    for k = 1, 200 do y[k] = x[1] - k / 100 end
    return y
  end)
  local given = field:with{event = brink.k_of(100, brink.at_least(2))}
  solves(given, tail[3])
  check.near(brink.quantile(given, {p = tail[2], quiet = true}).value, 1, 0.05)
  solves(field:with{event = brink.k_of(101, brink.outside(-100, 1.99))}, tail[3])
end))

check.test("methods without a surrogate, and verify", check.random(0.2, function()
  for _, method in ipairs{"monte_carlo", "subset", "importance"} do
    solves(vote, VOTE, method, {budget = 40000, tolerance = 0.2})
  end
  check.near(estimate(vote, "auto", {verify = 400, budget = 460}).p / VOTE, 1, 0.15)
end))

check.test("FORM follows the gradient of the member that decides", function()
  local given = surrogates.problem(function(x) return {-9 - x[2], 3 - x[1], 9 - x[2]} end,
    {event = vote.event, gradient = "dual"})
  check.near(estimate(given, "form").p / tail[3], 1, 1e-3)
end)

check.test("quantiles and curves move the bound of the k-th output", check.random(0.15, function()
  local given = members(2, 4, 2, 0)
  local r = brink.quantile(given, {p = binomial_tail(2, 4, tail[2]), quiet = true})
  check.that(r.converged and r.low <= 0 and 0 <= r.high, "%s", r)
  check.contains(tostring(r), "for at least 2 outputs")
  check.near(r.surrogate:value{{2, 1, 0, -1, 0}}[1], 1, 0.01)
  local curve = brink.curve(given, {from = 0, to = 1, quiet = true})
  check.near(curve:at(1) / binomial_tail(2, 4, tail[1]), 1, 0.1)
  check.raises(function() brink.quantile(vote, {p = 0.01}) end, "one bound")
end))

check.test("sensitivity, and the report", check.random(0.1, function()
  local r = solves(vote, VOTE)
  local slope = math.exp(-0.5) / math.sqrt(2 * math.pi) * (tail[1] + below(-1.5))
  check.near(r:sensitivity().b.mean / slope, 1, 0.1)
  local path = check.directory() .. "/report.html"
  r:report(path)
  check.contains(check.read(path), "at least 2 of (Q1")
  check.contains(check.read(path), "The worst runs")
end))

-- Members d - x[i] of three inputs: at d = 1.5 two of them fail with the probability TARGET.
local sized = planes.normal(3, function(x) return {x.d - x.x1, 1e3 * (x.d - x.x2), x.d - x.x3} end):with{
  design = {brink.range{"d", min = 0, max = 3}}, event = vote.event}
local TARGET = binomial_tail(2, 3, below(-1.5))

check.slow_test("optimise, with one target or one for each condition", check.random(0.15, function()
  local function cost(design) return design.d end
  check.near(brink.optimise(sized, {cost = cost, alpha = TARGET, quiet = true}).design.d, 1.5, 0.05)
  local nested = sized:with{event = brink.any_of{low, brink.all_of{low, low}}}
  local r = brink.optimise(nested, {cost = cost, alpha = {0.4, tail[2] ^ 2}, quiet = true})
  check.near(r.design.d, 2, 0.05)
end))

check.slow_test("invert, by each method and for the mean", check.random(0.1, function()
  for _, method in ipairs{"qsi_sur", "qsi_eem", "joint_sur", "misclassification"} do
    local r = brink.invert(sized, {alpha = TARGET, method = method, budget = 16, quiet = true})
    check.near(r.volume, 0.5, 0.03)
  end
  local means = sized:with{model = function(x) return {x.d - 0.3 - x.x1, x.d - 1.2 - x.x2, x.d - 2.7} end}
  check.near(brink.invert(means, {goal = "mean", budget = 16, quiet = true}).volume, 0.6, 0.03)
end))

-- Builds a plugin with the brink_event, and the inlined margin, of release 0.4.
local function load_as_released(name, source)
  local header = check.quote(check.source .. "/tests/frozen/0.4/include/brink/data.h")
  brink.load(compile.plugin(("%s/%s.so"):format(check.directory(), name),
    check.read(check.source .. "/" .. source), ("-O2 -include %s %s"):format(header, compile.flags)))
end

check.test("a classifier of release 0.4 with a posterior, which knows only any and all",
    check.random(0.1, function()
  load_as_released("kriging", "scripts/examples/native/kriging.c")
  local r = solves(vote, VOTE, {"auto", classifier = "kriging"}, {tolerance = 0.3})
  check.equal(r.surrogate:predict(PROBES), SIDES)
end))

check.test("a classifier without a posterior is shown the margin alone", function()
  local seen
  local spy = {fit = function(_, data) seen = data end, score = function(_, points)
    local scores = {}
    for i in ipairs(points) do scores[i] = 0 end
    return scores
  end}
  brink.fit(spy, {x = {{2, 3}, {3, 0}}, value = {three_planes{2, 3}, three_planes{3, 0}}}, {problem = vote})
  check.equal({seen.value, seen.label, #seen.outputs, seen.outputs[1].lower}, {{{1}, {-1}}, {1, -1}, 1, 0})
end)

check.test("the SVMs learn the event's labels", check.random(0.1, function()
  local data = estimate(vote, "monte_carlo", {budget = 1500, tolerance = 0}).data
  check.equal(brink.fit("svm", data, {problem = vote, quiet = true}):predict(PROBES), SIDES)
end))

check.test("criteria that know only any and all are shown the member that decides",
    check.random(0.1, function()
  local seen
  local spy = {needs_posterior = true, choose = function(_, step)
    seen = {outputs = #step.data.outputs, score = step.score(PROBES), mean = step.posterior(PROBES)}
    return {}, true
  end}
  estimate(vote, {"auto", criterion = spy, start = 12})
  check.equal(seen.outputs, 1)
  for i, side in ipairs(SIDES) do
    check.that(side * seen.score[i] > 0 and side * seen.mean[i] > 0, "probe %d", i)
  end
  check.near(estimate(vote, {"echard", population = 20000}).p / VOTE, 1, 0.15)
end))

check.test("a criterion of release 0.4 gets one consistent Gaussian process, or is refused", function()
  load_as_released("reader", "tests/support/posterior_reader.c")
  local curved = vote:with{
    model = function(x) return {math.sin(2 * x.a), 1e4 * math.cos(2 * x.b), x.a * x.b} end}
  local r = estimate(curved, {"auto", criterion = "posterior_reader", start = 8}, {budget = 12})
  check.equal(r.details.reader_outputs, 1)
  check.that(r.details.reader_misfit < 0.1, "%g", r.details.reader_misfit)
  local options = {goal = "mean", method = {"qsi_sur", criterion = "posterior_reader"}}
  check.raises(function() brink.invert(sized, options) end, "knows only events of any or all outputs")
end)

check.done()
