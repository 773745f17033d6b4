-- svm, forest, xgboost and mlp.
local brink = require "brink"
local check = require "check"
local core = require "brink.core"

local function test(plugin, name, body)
  name = plugin .. ": " .. name
  if core.find("classifier", plugin) then return check.test(name, body) end
  check.skip(name, "the plugin is not built")
end

local function cube(dim, model)
  local inputs = {}
  for k = 1, dim do inputs[k] = brink.uniform{"x" .. k, min = 0, max = 1} end
  return brink.problem{inputs = inputs, model = model, event = brink.at_least(0)}
end

local wave = cube(3, function(x) return x[1] - 0.5 + 0.3 * math.sin(6 * x[2]) * x[3] end)
local runs = brink.sample("random", wave, 150)
local points = brink.sample("random", wave, 5000, {seed = 2}).x

local function write_rows(path, rows, last)
  local lines = {}
  for i, x in ipairs(rows) do
    lines[i] = ("%.17g %.17g %.17g %s\n"):format(x[1], x[2], x[3], last and last[i] or "")
  end
  return check.quote(check.write(path, table.concat(lines)))
end

if select(2, check.shell("/usr/bin/python3 -c 'import sklearn'")) ~= 0 then
  check.skip("svm: it agrees with scikit-learn", "python3-sklearn is missing")
else
  test("svm", "it agrees with scikit-learn on 99.9% of labels", function()
    local settings = {{"rbf", 1, "scale", 0}, {"rbf", 1000, 3, 0}, {"poly", 10, 2, 1},
      {"linear", 10, 1, 0}}
    local directory, words = check.directory(), {}
    for i, setting in ipairs(settings) do words[i] = table.concat(setting, " ") end
    local lines = check.shell(("/usr/bin/python3 %s %s %s %s"):format(
      check.quote(check.source .. "/tests/plugins/classifier/svm_peer.py"),
      write_rows(directory .. "/runs", runs.x, runs.label),
      write_rows(directory .. "/points", points), table.concat(words, " "))):gmatch("[^\n]+")
    for _, setting in ipairs(settings) do
      local scores = brink.fit({"svm", kernel = (setting[1]:gsub("poly", "%0nomial")), tune = false,
        C = setting[2], gamma = tonumber(setting[3]), coef0 = setting[4]}, runs):score(points)
      local count, agreed = 0, 0
      for word in lines():gmatch("%S+") do
        count = count + 1
        check.near(scores[count], tonumber(word), 0.02 * (1 + math.abs(scores[count])))
        agreed = agreed + ((scores[count] >= 0) == (tonumber(word) >= 0) and 1 or 0)
      end
      check.equal(count, #points)
      check.that(agreed >= 0.999 * count, "%s: %d of %d agree", setting[1], agreed, count)
    end
  end)
end

local hard = {"svm", separate = true, C = 1e8, gamma = 1, tune = false}

test("svm", "the hard margin of two runs has its closed form", function()
  local s = brink.fit(hard, {x = {{0.2}, {0.8}}, label = {-1, 1}}, {problem = cube(1)})
  local function kernel(a, b) return math.exp(-(a - b) ^ 2) end
  for _, x in ipairs{0, 0.2, 0.45, 1} do
    check.near(s:score{{x}}[1], (kernel(x, 0.8) - kernel(x, 0.2)) / (1 - kernel(0.2, 0.8)), 1e-6)
  end
end)

test("svm", "the hard margin holds no run, and touches both classes", function()
  for seed = 1, 5 do
    local data, least = brink.sample("random", wave, 60 * seed, {seed = seed}), {}
    for i, score in ipairs(brink.fit(hard, data):score(data.x)) do
      local label = data.label[i]
      least[label] = math.min(least[label] or math.huge, label * score)
    end
    check.near(least[1], 1, 0.01)
    check.near(least[-1], 1, 0.01)
  end
end)

test("svm", "its support vectors are the runs on the margin", function()
  local fitted = brink.fit({"svm", kernel = "linear", C = 1e6, tune = false},
    {x = {{0, 0.5}, {0.3, 0.5}, {0.7, 0}, {0.7, 1}, {1, 0.5}}, label = {-1, -1, 1, 1, 1}})
  local form = fitted:fitted_form()
  check.equal({form.support_vectors, form.support_vectors_in_event}, {3, 2})
end)

test("svm", "labels that no boundary separates give a soft margin and a warning", function()
  local r = brink.estimate(cube(1), {budget = 0, quiet = true, method = {classifier = hard},
    data = {x = {{0.1}, {0.2}, {0.5}, {0.5}, {0.8}, {0.9}}, label = {-1, -1, -1, 1, 1, 1}}})
  check.contains(table.concat(r.warnings), "soft margin")
  check.near(r.p, 0.5, 0.01)
  check.raises(function() brink.fit({"svm", separate = true, kernel = "linear"}, runs) end, "rbf")
end)

test("svm", "scaling by the largest magnitude equals a fit to the scaled runs", function()
  local problem = brink.problem{inputs = {brink.uniform{"a", min = 5e6, max = 2e7}},
    event = brink.at_least(0)}
  local label, part = {-1, -1, 1, 1}, {"svm", C = 10, gamma = 8}
  local scaled = brink.fit(part, {x = {{0.4}, {0.5}, {0.75}, {1}}, label = label},
    {problem = cube(1)})
  part.scaling = "largest"
  local s = brink.fit(part, {x = {{6.4e6}, {8e6}, {1.2e7}, {1.6e7}}, label = label},
    {problem = problem})
  check.near(s:score{{1.12e7}}[1], scaled:score{{0.7}}[1], 1e-6)
end)

-- A linear svm is right on 91 to 93% of the wave.
for _, case in ipairs{{"svm", 0.93}, {"mlp", 0.93}, {"forest", 0.9}, {"xgboost", 0.9}} do
  local plugin, least = table.unpack(case)
  test(plugin, "tuned, it learns a wave, and a score does not depend on its batch",
      check.random(0.05, function()
    local s, mean = nil, 0
    for seed = 1, 4 do
      s = brink.fit(plugin, brink.sample("random", wave, 150, {seed = seed}))
      mean = mean + s:accuracy(5000) / 4
    end
    check.that(mean > least, "the mean accuracy is %g", mean)
    local scores = s:score(points)
    for _, i in ipairs{1, 33, 130, 5000} do check.near(s:score{points[i]}[1], scores[i], 1e-12) end
  end))
  test(plugin, "one class gives that class everywhere", function()
    for _, label in ipairs{-1, 1} do
      local s = brink.fit(plugin, {x = {points[1], points[2]}, label = {label, label}},
        {problem = wave, quiet = true})
      check.equal(s:predict{points[3], points[4]}, {label, label})
    end
  end)
end

local step = {x = {{0.1}, {0.2}, {0.4}, {0.6}, {0.9}}, label = {-1, -1, -1, 1, 1}}

test("forest", "trees that see every run split midway, and vote as one", function()
  local s = brink.fit({"forest", rows = 1, inputs = 1}, step, {problem = cube(1)})
  local scores = s:score{{0}, {0.499}, {0.501}, {1}}
  for i, vote in ipairs{-1, -1, 1, 1} do check.near(scores[i], vote, 1e-6) end
end)

test("xgboost", "one round is Newton's step on the logistic loss", function()
  local s = brink.fit({"xgboost", rows = 1, rate = 1, depth = 1, rounds = 1}, step,
    {problem = cube(1)})
  -- A leaf of n runs of one class holds (n / 2) / (n / 4 + 1).
  check.near(s:score{{0.3}}[1], -1.5 / 1.75, 1e-6)
  check.near(s:score{{0.7}}[1], 1 / 1.5, 1e-6)
end)

test("mlp", "with no penalty it reaches the log odds of repeated runs", function()
  local x, label = {}, {}
  for i = 1, 12 do x[i], label[i] = {(i - 1) // 4 / 2}, i % 4 > 0 and 1 or -1 end
  for i = 5, 8 do label[i] = -label[i] end
  for _, activation in ipairs{"tanh", "relu", "logistic"} do
    local scores = brink.fit({"mlp", activation = activation, penalty = 0},
      {x = x, label = label}, {problem = cube(1)}):score{{0}, {0.5}, {1}}
    for i, sign in ipairs{1, -1, 1} do check.near(scores[i], sign * math.log(3), 0.01) end
  end
end)

test("mlp", "it trains in batches, and refuses impossible layers", function()
  check.over_seeds(1, 0.1, function(seed)
    local data = brink.sample("random", wave, 150, {seed = seed})
    check.that(brink.fit({"mlp", batch = 32, tune = false}, data, {seed = seed}):accuracy(5000) > 0.93)
  end)
  check.raises(function() brink.fit({"mlp", layers = {2.5}}, runs) end, "whole numbers")
  check.raises(function() brink.fit({"mlp", layers = {1, 1, 1, 1, 1, 1, 1, 1, 1}}, runs) end, "8")
end)

check.done()
