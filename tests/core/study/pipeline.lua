local brink = require "brink"
local check = require "check"
local core = require "brink.core"

local function plane(fields)
  return brink.problem{
    inputs = {brink.uniform{"a", min = 0, max = 1}, brink.uniform{"b", min = 0, max = 1}},
    model = function(x) return x.a + x[2] end,
    event = brink.at_least(1.5),
  }:with(fields or {})
end

check.test("the budget is a hard cap, finite differences included", function()
  for _, method in ipairs{"auto", "ppsvmg", "psvmg", "ak_mcs", "monte_carlo", "subset", "form"} do
    for _, budget in ipairs{7, 31} do
      local calls = 0
      local r = brink.estimate(plane{model = function(x)
        calls = calls + 1
        return x.a + x.b
      end}, {method = method, budget = budget, quiet = true})
      check.that(calls == r.calls and calls <= budget, "%s: %d runs, %d counted, budget %d", method,
        calls, r.calls, budget)
    end
  end
end)

check.test("a seed gives one result on any number of threads, and another seed another", function()
  for _, method in ipairs{"auto", "ppsvmg", "subset"} do
    local function run(threads, seed)
      local before = core.use_threads(threads)
      local r = brink.estimate(brink.problems.composed1(),
        {method = method, budget = method ~= "subset" and 30 or nil, seed = seed, quiet = true})
      core.use_threads(before)
      return ("%a %a %a %d"):format(r.p, r.low, r.high, r.calls)
    end
    check.equal(run(1, 5), run(4, 5))
    check.that(run(1, 5) ~= run(1, 6))
  end
end)

check.test("each source of gradients gives the same numbers, in physical units", check.random(0.15, function()
  local function model(x) return x.a^2 * math.tanh(x.b) end
  local function exact(x) return {2 * x[1] * math.tanh(x[2]), x[1]^2 * (1 - math.tanh(x[2])^2)} end
  local inputs = {brink.lognormal{"a", mean = 30, sd = 5}, brink.uniform{"b", min = 0, max = 2}}
  local function named(x) return {a = exact(x)[1], b = exact(x)[2]} end
  for _, source in ipairs{exact, named, "dual", "finite_differences"} do
    local data = brink.sample("darts", plane{inputs = inputs, model = model, gradient = source}, 12)
    for i, x in ipairs(data.x) do
      for k, slope in ipairs(exact(x)) do
        check.near(data.gradient[i][k], slope, 1e-3 * math.abs(slope) + 1e-3)
      end
    end
  end
end))

check.test("an error in Q stops the run with the point and the traceback", function()
  local function solver(x)
    if x.a > 0.5 then error("diverged") end
    return x.a
  end
  check.raises(function()
    brink.estimate(plane{model = function(x) return 1 + solver(x) end}, {method = "psvmg"})
  end, "diverged", "a = 0.", "stack traceback", "function 'solver'")
end)

check.test("with one class seen the result is a bound that allows for the few runs",
    check.random(0.02, function()
  local none = brink.estimate(plane{event = brink.at_least(1.999)},
    {method = "psvmg", budget = 30, quiet = true})
  check.equal({none.p, none.low, none.converged}, {0, 0, false})
  check.near(none.high, 1 - 0.025^(1 / #none.data.x), 1e-12)
  check.contains(table.concat(none.warnings), "upper bound")
  local all = brink.estimate(plane{event = brink.at_least(0)},
    {method = "psvmg", budget = 30, quiet = true})
  check.equal({all.p, all.high, all.low < 0.9}, {1, 1, true})
end))

check.test("a surrogate that has seen little of one class doubts its interval", check.random(0.05, function()
  local r = brink.estimate(plane{event = brink.at_least(1.7)},
    {method = {classifier = "knn"}, budget = 64, quiet = true})
  check.contains(table.concat(r.warnings), "many times the interval")
  check.equal(brink.estimate(plane(), {method = {classifier = "knn"}, budget = 200}).warnings, {})
end))

check.test("one input, a constant, and inputs twelve orders of magnitude apart", check.random(0.1, function()
  for _, method in ipairs{"ppsvmg", "auto"} do
    local one = plane{inputs = {brink.uniform{"a", min = 0, max = 4}, brink.constant{"b", 0.5}}}
    check.near(brink.estimate(one, {method = method, budget = 60}).p, 0.75, 0.02)
    local wide = plane{
      inputs = {brink.uniform{"a", min = 0, max = 1e-6}, brink.uniform{"b", min = 0, max = 1e6}},
      model = function(x) return x.a * 1e6 + x.b * 1e-6 end,
    }
    check.near(brink.estimate(wide, {method = method, budget = 200}).p, 0.125, 0.02)
  end
end))

check.test("the three events, and systems of two outputs", check.random(0.1, function()
  local function p(fields) return brink.estimate(plane(fields), {budget = 60}).p end
  local function both(x) return {x.a, x.b} end
  check.near(p{event = brink.at_most(0.5)}, 0.125, 0.003)
  check.near(p{event = brink.between(0.5, 1.5)}, 0.75, 0.01)
  check.near(p{model = both, event = {brink.at_most(0.5), brink.at_least(0.8)}}, 0.1, 0.003)
  check.near(p{model = both, event = brink.any_of{brink.at_most(0.5), brink.at_least(0.8)}}, 0.6,
    0.01)
end))

check.test("old runs cost nothing, and are enough without a model", check.random(0.05, function()
  local old = brink.sample("sobol", plane(), 20)
  local bare = brink.problem{inputs = plane().inputs, event = brink.at_least(1.5)}
  local r = brink.estimate(bare, {data = old, budget = 0})
  check.equal(r.calls, 0)
  check.near(r.p, 0.125, 0.003)
  r = brink.estimate(plane(), {data = old, method = {classifier = "knn"}, budget = 10})
  check.equal({r.calls, #r.data.x, r.data.x[20]}, {10, 30, old.x[20]})
end))

check.test("suggestions, run by hand, lead to the answer", check.random(0.05, function()
  local problem, data = brink.problems.RP22(), {x = {}, value = {}}
  local bare = brink.problem{inputs = problem.inputs, event = problem.event}
  for _ = 1, 7 do
    local points = brink.suggest(bare, data, {count = 4})
    check.equal(#points, 4)
    for _, x in ipairs(points) do
      for _, earlier in ipairs(data.x) do check.that(earlier[1] ~= x[1]) end
      data.x[#data.x + 1], data.value[#data.x + 1] = x, problem:evaluate(x)
    end
  end
  check.near(brink.estimate(bare, {data = data}).p / problem.reference, 1, 0.05)
end))

check.test("data from nowhere can be fitted, from labels or from values and gradients", function()
  local data = {x = {}, value = {}, label = {}, gradient = {}}
  for i = 0, 35 do
    local a, b = 100 * (i % 6), i // 6
    data.x[i + 1], data.value[i + 1], data.gradient[i + 1] = {a, b}, a, {1, 0}
    data.label[i + 1] = a < 250 and 1 or -1
  end
  local test = {{-50, 1}, {190, 3}, {310, 2}, {900, 9}}
  check.equal(brink.fit("tangent", data):predict(test), {1, 1, -1, -1})
  check.equal(brink.fit("knn", {x = data.x, label = data.label}):predict(test), {1, 1, -1, -1})
end)

check.test("a result classifies, scores its accuracy and gives JSON that Python reads",
    check.random(0.05, function()
  local r = brink.estimate(plane{name = 'a "b"\n\\ \xe9'}, {budget = 20})
  check.equal({r:classify{0.9, 0.9}, r:classify{a = 0.1, b = 0.9}}, {true, false})
  check.that(r:accuracy(2000) > 0.995)
  check.near(r.importance.a + r.importance[2], 1, 1e-9)
  check.equal(r.history[#r.history].p, r.p)
  local path = check.write(check.directory() .. "/r.json", r:json())
  check.equal(check.shell([[python3 -c 'import json, sys; r = json.load(sys.stdin)
print(r["p"].hex(), r["problem"] == "a \"b\"\n\\ \xe9")' < ]] .. path):gsub("0+p", "p"),
    ("%a True\n"):format(r.p))
end))

check.done()
