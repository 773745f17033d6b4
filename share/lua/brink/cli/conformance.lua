-- What every plugin of a kind must do. core/cli/check_plugin.c runs this and reads its reports.
local brink = require "brink"
local check_posterior = require "brink.cli.posterior_conformance"
local core = require "brink.core"
local json = require "brink.base.json"
local methods = require "brink.method.methods"
local study = require "brink.method.study"

local conformance = {}

local function expect(condition, format, ...)
  if not condition then error(format:format(...), 0) end
end

-- The event is the half-space sum(x) >= beta sd: P = 1/2 for beta = 0, and 0.0668 for normal inputs
-- and beta = 1.5.
local function plane(dim, family, beta)
  local inputs, slopes = {}, {}
  for k = 1, dim do
    inputs[k], slopes[k] = brink[family]{"x" .. k, mean = 0, sd = 1}, 1 / math.sqrt(dim)
  end
  return brink.problem{
    inputs = inputs,
    model = function(x)
      local sum = 0
      for k = 1, dim do sum = sum + slopes[k] * x[k] end
      return sum
    end,
    gradient = function() return slopes end,
    event = brink.at_least(beta or 0),
  }
end

local function each_space(visit)
  for _, dim in ipairs{1, 2, 5} do
    visit(plane(dim, "uniform"), ("%d uniform inputs"):format(dim))
    visit(plane(dim, "normal"), ("%d normal inputs"):format(dim))
  end
end

local function doubled(data)
  local twice = {}
  for field, column in pairs(data) do
    twice[field] = table.move(column, 1, #column, #column + 1, {table.unpack(column)})
  end
  return twice
end

local function expect_distinct(x)
  local seen = {}
  for _, point in ipairs(x) do
    expect(not seen[json.encode(point)], "it gave the point %s twice", json.encode(point))
    seen[json.encode(point)] = true
  end
end

-- For each kind: function(name, check, plugin) runs check(title, body) for each of its checks, and
-- returns a function whose results must be the same whenever it is called.
local suites = {}

function suites.sampler(name, check)
  check("gives as many distinct points as are wanted, inside the inputs' space", function()
    each_space(function(problem, space)
      for _, n in ipairs{1, 40} do
        local data = brink.sample(name, problem, n, {quiet = true})
        expect(#data.x == n, "with %s it gave %d distinct points of %d", space, #data.x, n)
        expect_distinct(data.x)
      end
    end)
  end)
  check("goes on when every run has the same label", function()
    local data = brink.sample(name, plane(2, "uniform", 10), 30, {quiet = true})
    expect(#data.x == 30, "it gave %d points of 30", #data.x)
  end)
  return function() return brink.sample(name, plane(3, "normal"), 50, {quiet = true}).x end
end

function suites.edited_set(name, check)
  local function build(data, problem)
    local found, seen = brink.edited_set(name, data, {problem = problem, quiet = true}), {}
    for _, pair in ipairs(found) do
      local text = table.concat(pair, ", ")
      expect(data.label[pair[1]] == 1 and data.label[pair[2]] == -1,
        "the pair (%s) is not a row inside the event and a row outside it", text)
      expect(not seen[text], "it gave the pair (%s) twice", text)
      seen[text] = true
    end
    return found
  end
  check("gives pairs of opposite labels, each once", function()
    each_space(function(problem, space)
      expect(build(brink.sample("sobol", problem, 40))[1], "with %s it gave no pair", space)
    end)
  end)
  check("gives none when every run has the same label", function()
    expect(not build(brink.sample("sobol", plane(2, "uniform", 10), 20))[1], "it gave a pair")
  end)
  check("takes repeated points", function()
    local problem = plane(2, "uniform")
    expect(build(doubled(brink.sample("sobol", problem, 20)), problem)[1], "it gave no pair")
  end)
  return function() return build(brink.sample("sobol", plane(3, "normal"), 80)) end
end

function suites.classifier(name, check)
  local untuned = {name, tune = false}
  local function scores(part, problem, data, count)
    local surrogate = brink.fit(part, data, {problem = problem, quiet = true})
    local test = brink.sample("sobol", problem, count or 200, {seed = 2})
    local found, right = surrogate:score(test.x), 0
    for i, score in ipairs(found) do
      expect(score - score == 0, "it gave a score that is infinite")
      right = right + ((score >= 0) == (test.label[i] > 0) and 1 or 0)
    end
    return found, right / #found, surrogate, test.x
  end
  check("gives finite scores, which are at least 0 in the event", function()
    each_space(function(problem, space)
      local _, accuracy = scores(untuned, problem, brink.sample("sobol", problem, 64))
      expect(accuracy >= 0.7, "with %s it labels %.0f%% of a half-space right", space,
        100 * accuracy)
    end)
  end)
  check("scores a point the same alone and in a batch", function()
    local problem = plane(2, "normal")
    local batch, _, surrogate, x = scores(untuned, problem, brink.sample("sobol", problem, 30), 37)
    for i, point in ipairs(x) do
      local alone = surrogate:score{point}[1]
      expect(math.abs(alone - batch[i]) <= 1e-5 * (1 + math.abs(alone)),
        "a point scores %g alone and %g in a batch", alone, batch[i])
    end
  end)
  check("takes one label only, a single run, and repeated points", function()
    for _, beta in ipairs{-10, 10} do
      local problem = plane(2, "uniform", beta)
      for _, n in ipairs{1, 12} do
        local _, accuracy = scores(untuned, problem, brink.sample("sobol", problem, n))
        expect(accuracy >= 0.9, "fitted to %d runs of one label, it gives the other", n)
      end
    end
    local problem = plane(2, "uniform")
    scores(untuned, problem, doubled(brink.sample("sobol", problem, 15)))
  end)
  check("can be tuned by cross-validation", function()
    local problem = plane(2, "uniform")
    local _, accuracy = scores({name, folds = 2}, problem, brink.sample("sobol", problem, 32))
    expect(accuracy >= 0.7, "it labels %.0f%% of a half-space right", 100 * accuracy)
  end)
  check_posterior(name, check)
  return function()
    local problem = plane(3, "normal")
    return (scores(untuned, problem, brink.sample("sobol", problem, 40), 5000))
  end
end

function suites.criterion(name, check, plugin)
  local method = {
    classifier = plugin.needs and "gp" or {core.find("classifier", "svm") and "svm" or "knn",
      tune = false},
    criterion = name, estimator = {"qmc"}, start = 10,
  }
  local function run(problem, jobs)
    local options = {method = method, budget = 14, tolerance = 0, jobs = jobs, quiet = true}
    if not plugin.inversion then return brink.estimate(problem, options).data.x end
    -- The design alone: measuring the set would take far longer, and is not the criterion's work.
    local designed = problem:with{
      design = {brink.range{"x0", min = -1, max = 1}}, inputs = {table.unpack(problem.inputs, 2)}}
    local opened <close> = study.open(designed, methods.resolve(method, designed, options), options,
      {goal = "quantile", alpha = 0.3})
    opened:design()
    return opened:data().x
  end
  check("chooses new points inside the inputs' space", function()
    for _, family in ipairs{"uniform", "normal"} do
      local x = run(plane(2, family))
      expect(#x > 10, "with %s inputs it chose no new point", family)
      expect_distinct(x)
    end
  end)
  check("chooses a batch", function() expect_distinct(run(plane(3, "normal"), 4)) end)
  check("goes on when every run has the same label", function()
    expect_distinct(run(plane(2, "uniform", 10)))
  end)
  return function() return run(plane(2, "normal")) end
end

function suites.estimator(name, check, plugin)
  local function run(problem, budget)
    return brink.estimate(problem, {
      method = {estimator = name, classifier = plugin.needs and "gp" or nil},
      budget = plugin.needs and 20 or budget, quiet = true,
    })
  end
  check("finds the probability of a half-space", function()
    for _, case in ipairs{{plane(2, "normal", 1.5), 0.0668072}, {plane(1, "uniform"), 0.5}} do
      local r, truth = run(case[1], 20000), case[2]
      expect(math.abs(r.p / truth - 1) < 0.25, "it gave %g for %g", r.p, truth)
      local width = r.high - r.low
      expect(r.covers ~= "total" or r.low - width <= truth and truth <= r.high + width,
        "its interval, %g to %g, is far from the true %g", r.low, r.high, truth)
    end
  end)
  check("gives an answer within a small budget", function()
    local r = run(plane(2, "normal", 1.5), 20)
    expect(r.calls <= 20, "it made %d runs of 20", r.calls)
  end)
  check("gives an upper bound above 0 when it never meets the event", function()
    local r = run(plane(2, "uniform", 10), 2000)
    expect(r.high > 0 or r.warnings[1], "it gave a bare 0")
  end)
  return function()
    local r = run(plane(2, "normal", 1.5), 20000)
    return {r.p, r.low, r.high}
  end
end

function suites.model(name, check)
  -- Nothing says where the model is defined, so it is tried on (0.2, 0.9) in each input.
  local function problem()
    local count, outputs = core.model_shape(name)
    local inputs, event = {}, {}
    for k = 1, count > 0 and count or 2 do
      inputs[k] = brink.uniform{"x" .. k, min = 0.2, max = 0.9}
    end
    for k = 1, outputs do event[k] = brink.at_most(0) end
    return brink.problem{inputs = inputs, model = brink.model(name), event = event}
  end
  local function sample(n, gradient)
    return brink.sample("sobol", problem(), n,
      {gradient = gradient, on_error = "skip", quiet = true})
  end
  local function outputs(value) return type(value) == "table" and value or {value} end
  check("gives the same finite values alone and in a batch", function()
    local data, alone = sample(37), problem()
    expect(#data.x > 0, "it gave NaN at every point with inputs between 0.2 and 0.9")
    for i, x in ipairs(data.x) do
      for k, value in ipairs(outputs((alone:evaluate(x)))) do
        local batched = outputs(data.value[i])[k]
        expect(math.abs(value - batched) <= 1e-9 * (1 + math.abs(value)),
          "a point gives %.12g alone and %.12g in a batch", value, batched)
      end
    end
  end)
  check("has no gradient, or one that matches finite differences", function()
    local data, alone, step = sample(8), problem(), 1e-6
    for i, gradient in ipairs(data.gradient or {}) do
      local rows = type(gradient[1]) == "table" and gradient or {gradient}
      for k = 1, #data.x[i] do
        local up, down = {table.unpack(data.x[i])}, {table.unpack(data.x[i])}
        up[k], down[k] = up[k] + step, down[k] - step
        up, down = outputs((alone:evaluate(up))), outputs((alone:evaluate(down)))
        for j, row in ipairs(rows) do
          local slope = (up[j] - down[j]) / (2 * step)
          expect(math.abs(slope - row[k]) <= 1e-4 * (math.abs(slope) + math.abs(up[j]) + 1e-3),
            "the derivative by input %d is %g, and finite differences give %g", k, row[k], slope)
        end
      end
    end
  end)
  return function() return sample(3000, false).value end
end

function suites.executor(name, check)
  local function sample(script, n, timeout)
    local problem = brink.problem{
      inputs = {brink.uniform{"x", min = 1, max = 2}}, event = brink.at_most(0),
      model = brink.command{run = {"sh", "-c", script, "sh", "{{x}}", "$(exit) *"},
        timeout = timeout},
    }
    return brink.sample("sobol", problem, n,
      {executor = name, jobs = 2, journal = false, on_error = "stop", quiet = true})
  end
  local function expect_failure(script, timeout, complaint)
    local ran, message = pcall(sample, script, 1, timeout)
    expect(not ran and not message:find("executor '", 1, true), complaint)
  end
  check("runs each job with its own arguments, untouched by a shell", function()
    local data = sample([[test "$2" = '$(exit) *' && echo "$1"]], 5)
    expect(#data.x == 5, "%d of 5 jobs gave a value", #data.x)
    for i, x in ipairs(data.x) do
      expect(data.value[i] == x[1], "the job for %.17g gave %.17g", x[1], data.value[i])
    end
  end)
  check("gives each job its own directory", function()
    sample('test ! -e mark && : > mark && echo "$1"', 3)
  end)
  check("reports a program that fails or is killed", function()
    expect_failure("echo 1; exit 3", nil, "a program that exited with status 3 passed as good")
    expect_failure("echo 1; kill -9 $$", nil, "a program that was killed passed as good")
  end)
  check("ends a program at its time-out", function()
    expect_failure("sleep 10; echo 1", 0.3, "a program ran on past its time-out")
  end)
  return function() return sample('echo "$1"', 3).value end
end

function suites.presets(_, check)
  local function texts()
    local found = {}
    for _, name in ipairs(require("brink.base.arguments").keys(core.presets())) do
      each_space(function(problem)
        found[#found + 1] = methods.texts(methods.resolve(name, problem, {}))
      end)
    end
    return found
  end
  check("gives valid parts in every space", texts)
  return texts
end

local function report(letter, text)
  text = (text or ""):gsub("\nstack traceback:.*", ""):gsub("%c", " ")
  io.stdout:write("\1", letter, text, "\n")
  io.stdout:flush()
end

local function check(title, body)
  report("B", title)
  local passed, message = pcall(body)
  collectgarbage()
  report(passed and "P" or "F", not passed and tostring(message) or nil)
end

---Checks the first plugin of the registry.
function conformance.run()
  local plugin = core.plugins()[1]
  check(("loads as the %s '%s', with valid defaults and help for each option"):format(plugin.kind,
    plugin.name), function()
    core.check_part(plugin.kind, plugin.name)
    for _, option in ipairs(plugin.options) do
      expect(option.help, "the option '%s' has no help", option.name)
    end
  end)
  local results = suites[plugin.kind](plugin.name, check, plugin)
  check("gives the same results under one seed, on any number of threads", function()
    core.use_threads(1)
    local first = json.encode(results())
    expect(json.encode(results()) == first, "its results vary from run to run under one seed: "
      .. "draw random numbers from host->stream, and keep no global state")
    core.use_threads(3)
    expect(json.encode(results()) == first, "its results vary with the number of threads: "
      .. "a function that several threads call must not write to the state")
  end)
  report("B", "unloads")
end

return conformance
