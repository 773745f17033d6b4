-- What results, reports, comparisons and saved surrogates make of coarse models.
local brink = require "brink"
local check = require "check"

local inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}}

local function fine(x) return 2.5 - x.a + 0.5 * math.sin(2 * x.b) end

local function biased(x) return 1.2 * fine(x) + 0.3 end

local function pair(coarse, changes)
  return brink.problem{name = "pair", inputs = inputs, model = fine, event = brink.at_most(0),
    coarse = coarse or {{model = biased, relative_cost = 0.05}}}:with(changes or {})
end

local function page_of(result)
  local path = check.directory() .. "/report.html"
  result:report(path)
  return check.read(path)
end

local function check_round_trip(surrogate)
  local points, path = brink.sample("random", surrogate.problem, 20).x, check.directory() .. "/saved"
  surrogate:save(path)
  local loaded, text = brink.load_surrogate(path), check.read(path)
  collectgarbage()
  local before, after = surrogate:score(points), loaded:score(points)
  for i, score in ipairs(before) do check.near(after[i], score, 1e-6 * (1 + math.abs(score))) end
  local _, sd = surrogate:posterior(points, 1)
  local _, loaded_sd = loaded:posterior(points, 1)
  for i, size in ipairs(sd) do check.near(loaded_sd[i], size, 1e-5 + 0.01 * size) end
  loaded:save(path)
  check.equal(brink.load_surrogate(path):score(points), after)
  return text
end

local function with_design(problem)
  return problem:with{design = {brink.range{"centre", min = -2, max = 1}},
    inputs = {brink.normal{"a", mean = "centre", sd = 1}, inputs[2]}}
end

local function with_range(problem)
  return problem:with{design = {brink.range{"a", min = 0, max = 4}}, inputs = {inputs[2]}}
end

for name, ask in pairs{
  estimate = function(problem) return brink.estimate(problem, {budget = 24, quiet = true}) end,
  quantile = function(problem) return brink.quantile(problem, {p = 0.01, budget = 24, quiet = true}) end,
  curve = function(problem) return brink.curve(problem, {from = 0, to = 1, budget = 24, quiet = true}) end,
  optimise = function(problem)
    return brink.optimise(with_design(problem),
      {cost = function(d) return -d.centre end, alpha = 0.01, budget = 24, quiet = true})
  end,
  invert = function(problem)
    return brink.invert(with_range(problem), {alpha = 0.1, budget = 24, quiet = true})
  end,
  boundary = function(problem)
    return brink.boundary(problem:with{inputs = {},
      design = {brink.range{"a", min = 0, max = 4}, brink.range{"b", min = -2, max = 2}}},
      {budget = 24, quiet = true})
  end,
} do
  check.slow_test(name .. " says what each model cost, and its surrogate is saved whole", function()
    local counts = {0, 0}
    local function counted(k, model)
      return function(x)
        counts[k] = counts[k] + 1
        return model(x)
      end
    end
    local r = ask(pair({{model = counted(2, biased), relative_cost = 0.05}}, {model = counted(1, fine)}))
    check.equal({r.calls, r.coarse_calls[1], r.coarse[1].calls}, {counts[1], counts[2], counts[2]})
    check.near(r.spent, counts[1] + 0.05 * counts[2], 1e-9)
    check.contains(tostring(r), ("%d runs at 0.05 each"):format(counts[2]))
    check.contains(tostring(r), ("%.1f, in runs of Q"):format(r.spent))
    for _, field in ipairs{"spent", "coarse_calls", "relative_cost", "used"} do
      check.contains(r:json(), '"' .. field .. '"')
    end
    local page = page_of(r)
    check.contains(page, ("%d runs at 0.05 each"):format(counts[2]))
    check.contains(page, "Coarse model 1 against the fine one")
    check.contains(check_round_trip(r.surrogate), "\ncoarse1.x ")
  end)
end

check.test("a coarse model that fails is said to be of no use, and its error is passed on", function()
  local r = brink.estimate(pair{{model = function() error("no mesh") end, relative_cost = 0.1},
    {model = biased, relative_cost = 0.05}}, {budget = 24, quiet = true})
  check.equal({r.coarse[1].used, r.coarse[1].errors}, {false, r.coarse_calls[1]})
  check.contains(tostring(r), "gave no value; it was of no use")
  check.that(table.concat(r.warnings):find("coarse model 1: .*no mesh"), "%s", table.concat(r.warnings))
  check.contains(page_of(r), "Coarse model 1 has no value at any fine run")
  check_round_trip(r.surrogate)
end)

check.test("a coarse model without a value in a region is saved whole", function()
  local function partial(x) return x.b > 1 and 0 / 0 or biased(x) end
  check_round_trip(brink.estimate(pair{{model = partial, relative_cost = 0.05}},
    {budget = 20, quiet = true}).surrogate)
end)

check.test("a limit state and several outputs apply to the coarse model too", function()
  local function outputs(shift) return function(x) return {fine(x) + shift, x.b} end end
  for _, changes in ipairs{
    {limit_state = function(y) return y[1] + 0.1 * y[2] end},
    {event = brink.any_of{brink.at_most(0), brink.at_least(2.5)}},
    {event = brink.anywhere(brink.at_most(-2))},
    {event = brink.anywhere(brink.at_most(0)), limit_state = function(y) return {y[1], 3 - y[2]} end},
  } do
    changes.model = outputs(0)
    local r = brink.estimate(pair({{model = outputs(0.3), relative_cost = 0.1}}, changes),
      {budget = 18, quiet = true})
    check.that(r.coarse_calls[1] > 0 and r.coarse[1].errors == 0)
    check.contains(page_of(r), "Coarse model 1 against the fine one")
    check_round_trip(r.surrogate)
  end
end)

check.test("`with` keeps the coarse models or removes them, and a method that ignores them warns", function()
  check.equal(pair():with{name = "other"}.coarse[1].model, biased)
  local alone = brink.estimate(pair():with{coarse = {}}, {budget = 14, quiet = true})
  check.that(not alone.coarse and alone.spent == alone.calls and not tostring(alone):find("spent"))
  local r = brink.estimate(pair(), {method = "monte_carlo", budget = 50, quiet = true})
  check.equal(r.coarse_calls, {0})
  check.contains(table.concat(r.warnings), "'coarse' has no effect")
end)

check.test("suggest takes a coarse model's runs as data, and refuses one that has none", function()
  check.raises(function() brink.suggest(pair()) end, "coarse[1] needs its runs as 'data'")
  local problem = pair{{data = brink.sample("sobol", pair(nil, {model = biased}), 40)}}
  local points = brink.suggest(problem, brink.sample("random", problem, 14), {count = 2, quiet = true})
  check.equal({#points, points.answer.spent}, {2, 0})
  check.contains(tostring(points.answer), "old runs alone")
end)

check.test("old coarse runs may hold the design variables that are means", function()
  local runs = {x = {}, value = {}}
  for i, x in ipairs(brink.sample({"sobol", spread = 2}, pair(), 30).x) do
    runs.x[i], runs.value[i] = {0, x[1], x[2]}, biased{a = x[1], b = x[2]}
  end
  local r = brink.optimise(with_design(pair{{data = runs}}),
    {cost = function(d) return -d.centre end, alpha = 0.01, budget = 16, quiet = true})
  check.equal(r._coarse[1].study:data().value, runs.value)
end)

check.slow_test("a comparison counts what was spent, and its store knows the coarse models", function()
  local store = check.directory() .. "/store"
  local function compared(coarse)
    local c = brink.compare{problems = pair(coarse), methods = {"auto"}, budgets = 16, repeats = 1,
      test_points = 0, store = store, quiet = true}
    c:report(store .. ".html")
    return c.cells[1], #check.read(store)
  end
  local cell, size = compared()
  local run = cell.runs[1]
  check.near(cell.calls, run.fine_calls + 0.05 * run.coarse_calls[1], 1e-9)
  check.that(run.coarse_calls[1] > 0 and run.history[#run.history].calls == run.calls)
  check.equal(select(2, compared()), size)
  local old = brink.sample("sobol", pair(nil, {model = biased}), 20)
  for _, coarse in ipairs{{}, {{model = biased, relative_cost = 0.1}}, {{model = fine, relative_cost = 0.1}},
    {{model = biased, relative_cost = 0.1, data = old}}} do
    local _, grown = compared(coarse)
    check.that(grown > size, "the store answered for another coarse model")
    size = grown
  end
end)

check.done()
