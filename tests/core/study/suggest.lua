local brink = require "brink"
local check = require "check"

local function normal(name) return brink.normal{name, mean = 0, sd = 1} end
local function bent(x) return x.a + 0.1 * math.sin(x.b) end
local function problem_at(bound)
  return brink.problem{inputs = {normal "a", normal "b"}, event = brink.at_least(bound)}
end

local function add_runs(runs, points, model)
  for _, x in ipairs(points) do
    table.insert(runs.x, x)
    table.insert(runs.value, model(x))
  end
  return runs
end

local function by_hand(problem, model, options)
  local runs = {x = {}, value = {}}
  options.count, options.stop, options.quiet = options.count or 4, true, true
  while true do
    local points = brink.suggest(problem, runs, options)
    if not points[1] then return points.answer, runs end
    check.that(#add_runs(runs, points, model).x < 120, "it does not end")
  end
end

local function farthest(points)
  local most = 0
  for _, x in ipairs(points) do most = math.max(most, math.abs(x[1]), math.abs(x[2])) end
  return most
end

local function first(x) return x.a end
local TAIL_3, TAIL_6 = 1.3498980e-3, 9.8658765e-10

check.test("a study by hand ends, and its runs converge as data", check.random(0.05, function()
  local problem = problem_at(3)
  local answer, runs = by_hand(problem, first, {})
  check.that(answer.converged and answer.low <= TAIL_3 and TAIL_3 <= answer.high)
  check.that(farthest(runs.x) < 5 and answer.unseen.beyond_reach < TAIL_3 / 10)
  local again = brink.estimate(problem, {data = runs, budget = 0})
  check.equal({again.converged, again.p, again.calls}, {true, answer.p, 0})
  check.equal(#brink.suggest(problem, runs, {count = 3}), 3)
  for _ = 1, 4 do table.remove(runs.x) table.remove(runs.value) end
  check.that(not brink.estimate(problem, {data = runs, budget = 0, quiet = true}).converged)
end))

check.slow_test("it ends one run at a time too", check.random(0.05, function()
  check.that(by_hand(problem_at(3), bent, {count = 1}).converged)
end))

check.slow_test("the reach follows a rare event, unless it is given", check.random(0.05, function()
  check.that(farthest(brink.suggest(problem_at(6), nil, {count = 64})) <= 4 + 1e-9)
  local answer = by_hand(problem_at(6), first, {})
  check.that(answer.converged and answer.low <= TAIL_6 and TAIL_6 <= answer.high)
  local near, runs = by_hand(problem_at(2), first, {reach = 3})
  check.that(farthest(runs.x) <= 3 + 1e-9)
  check.near(near.unseen.beyond_reach, 1 - (1 - 2 * TAIL_3) ^ 2, 1e-6)
end))

check.slow_test("old runs that have missed a mode do not converge, and the search finds it",
    check.random(0.05, function()
  local function two_modes(x) return x.b < -3 and 4 or x.a end
  local problem, runs = problem_at(3), {x = {}, value = {}}
  for i = 1, 60 do
    add_runs(runs, {{a = 7 * (i * 0.7549 % 1) - 3, b = 5.6 * (i * 0.5698 % 1) - 2.8}}, two_modes)
  end
  local old = brink.estimate(problem, {data = runs, budget = 0, quiet = true})
  check.that(old.high - old.low <= 0.1 * old.p and old.high < 1.5 * TAIL_3, "the runs should look converged")
  check.that(not old.converged)
  local met = false
  for _ = 1, 2 do
    local points = brink.suggest(problem, runs, {count = 4, stop = true, quiet = true})
    for _, x in ipairs(points) do met = met or x.b < -3 end
    add_runs(runs, points, two_modes)
  end
  check.that(met)
end))

check.test("pending points are not suggested again", function()
  local problem = problem_at(2)
  local start = brink.suggest(problem, nil, {count = 12})
  check.equal(brink.suggest(problem, nil, {pending = {start[1], start[2]}})[1].a, start[3].a)
  local runs = add_runs({x = {}, value = {}}, start, function(x) return x.a + math.sin(2 * x.b) end)
  local pending = brink.suggest(problem, runs, {count = 4})
  for _, x in ipairs(brink.suggest(problem, runs, {count = 4, pending = pending})) do
    for _, y in ipairs(pending) do check.that(math.abs(x.a - y.a) + math.abs(x.b - y.b) > 1e-3) end
  end
end)

check.test("the list is plain, and its answer is that of the runs at the time", function()
  local problem = problem_at(2):with{model = function() error("Q must not run") end}
  local start = brink.suggest(problem, nil, {count = 12})
  check.equal(start.answer, nil)
  local runs = add_runs({x = {}, value = {}}, start, bent)
  local points = brink.suggest(problem, runs, {count = 2, quiet = true})
  add_runs(runs, points, bent)
  check.equal(#points.answer.data.x, 12)
  for key in pairs(points) do check.that(key == 1 or key == 2) end
end)

check.slow_test("a verdict and a quantile end", check.random(0.05, function()
  check.equal(by_hand(problem_at(3), first, {alpha = 1e-2}).verdict, "safe")
  check.equal(by_hand(problem_at(3), first, {alpha = 1e-4}).verdict, "unsafe")
  local q = by_hand(problem_at(0), first, {question = {"quantile", p = TAIL_3}})
  check.that(q.converged and q.low <= 3 and 3 <= q.high)
end))

check.slow_test("a curve, an optimum and a boundary end", check.random(0.1, function()
  local curve = by_hand(problem_at(0), first, {question = {"curve", from = 1, to = 3}})
  local _, low, high = curve:at(3)
  check.that(curve.converged and low <= TAIL_3 and TAIL_3 <= high)
  local beam = brink.problem{design = {brink.range{"t", min = 1, max = 5}}, inputs = {normal "a"},
    event = brink.at_least(0)}
  local best = by_hand(beam, function(x) return x.a - x.t end,
    {alpha = TAIL_3, question = {"optimise", cost = function(d) return d.t end}})
  check.that(best.converged)
  check.near(best.design.t, 3, 0.05)
  local box = brink.problem{design = {brink.range{"a", min = 0, max = 1}, brink.range{"b", min = 0, max = 1}},
    event = brink.at_least(0.5)}
  local boundary = by_hand(box, function(x) return x.a ^ 2 + x.b ^ 2 end, {question = "boundary"})
  check.that(boundary.converged)
  check.near(boundary.volume, math.pi / 8, 0.01)
end))

check.test("what cannot work is refused", function()
  for message, options in pairs{
    ["cannot choose the runs of brink.invert"] = {question = "invert"},
    ["unknown question"] = {question = "quantil"},
    ["needs 'p'"] = {question = "quantile"},
    ["'budget' has no effect"] = {question = {"estimate", budget = 5}},
    ["given twice"] = {seed = 1, question = {"estimate", seed = 2}},
    ["must be a list"] = {pending = {1, 2}},
    ["pending[1] has 1 numbers"] = {pending = {{1}}},
    ["cannot allow for pending"] = {pending = {{1, 2}}, method = "sobol_svm"},
    ["needs a classifier"] = {method = "subset"},
  } do
    check.raises(function() brink.suggest(problem_at(2), nil, options) end, message)
  end
end)

check.done()
