-- Studies with coarse models, on a problem whose P is known in closed form.
local brink = require "brink"
local check = require "check"

local inputs = {}
for k = 1, 3 do inputs[k] = brink.normal{"x" .. k, mean = 0, sd = 1} end

-- A wave takes many runs to learn. It scales the margin, and so leaves the boundary at x1 = 2.5.
local function fine(x) return (2.5 - x[1]) * (2 + math.sin(2 * x[2])) end
local P = 0.006209665

local function biased(x) return 0.7 * fine(x) + 0.8 + 0.1 * x[3] end

local function problem(model, coarse, cost)
  return brink.problem{inputs = inputs, model = model, event = brink.at_most(0),
    coarse = coarse and {{model = coarse, relative_cost = cost or 0.01}}}
end

local function holds(r, truth)
  assert(r.converged and r.low <= truth and truth <= r.high, tostring(r))
end

check.slow_test("a biased coarse model saves fine runs, and the answer is the fine model's", function()
  -- The boundary itself is wavy here; P is the mean of the normal tail over x2.
  local function wavy(x) return 2.5 - x[1] + 0.6 * math.sin(3 * x[2]) + 0.4 * math.cos(2 * x[3]) end
  local function tail(z)
    local sum = 0
    for i = 0.5, 600 do sum = sum + math.exp(-(z + i / 100) ^ 2 / 2) / 100 end
    return sum / math.sqrt(2 * math.pi)
  end
  local truth = 0
  for a = -5, 5, 0.25 do
    for b = -5, 5, 0.25 do
      truth = truth + math.exp(-(a * a + b * b) / 2) / (32 * math.pi) * tail(wavy{0, a, b})
    end
  end
  check.over_seeds(2, 0.15, function(seed)
    local r = brink.estimate(problem(wavy, function(x) return 0.7 * wavy(x) + 0.5 + 0.1 * x[1] end),
      {seed = seed, quiet = true})
    holds(r, truth)
    assert(r.coarse[1].used)
    assert(r.spent < 0.7 * brink.estimate(problem(wavy), {seed = seed, quiet = true}).calls)
  end)
end)

for name, coarse in pairs{
  ["is unrelated"] = function(x) return 2 + math.sin(3 * x[3]) - x[2] end,
  ["is constant"] = function() return 1 end,
  ["always fails"] = function() error("no licence") end,
  ["has no value in the event"] = function(x) return x[1] > 2 and 0 / 0 or biased(x) end,
} do
  check.slow_test("the interval holds with a coarse model that " .. name, function()
    check.over_seeds(2, 0.1, function(seed)
      holds(brink.estimate(problem(fine, coarse, 0.05), {seed = seed, quiet = true}), P)
    end)
  end)
end

check.slow_test("a mode that only the fine model has is found", function()
  check.over_seeds(2, 0.1, function(seed)
    local r = brink.estimate(problem(function(x) return math.min(3.5 - x[1], 4 * (2.5 + x[3])) end,
      function(x) return 3.4 - x[1] end), {seed = seed, quiet = true})
    holds(r, 1 - (1 - P) * (1 - 2.326291e-4))
  end)
end)

check.test("the budget caps what all the models spend, and each run is counted", function()
  for _, case in ipairs{{2, 0.3}, {9, 0.5}, {14, 0.07}} do
    local budget, cost, calls, coarse_calls = case[1], case[2], 0, 0
    local r = brink.estimate(problem(function(x) calls = calls + 1; return fine(x) end,
      function(x) coarse_calls = coarse_calls + 1; return biased(x) end, cost),
      {budget = budget, quiet = true})
    check.equal(r.calls, calls)
    check.equal(r.coarse_calls[1], coarse_calls)
    assert(math.abs(r.spent - calls - cost * coarse_calls) < 1e-9 and r.spent <= budget)
  end
end)

check.test("the answer does not depend on the coarse model's units", function()
  local found = {}
  for i, unit in ipairs{1, 2 ^ 40} do
    found[i] = brink.estimate(problem(fine, function(x) return unit * biased(x) end, 0.1),
      {budget = 25, quiet = true})
  end
  assert(found[1].low <= found[2].high and found[2].low <= found[1].high)
  assert(found[1].coarse[1].used == found[2].coarse[1].used)
end)

check.slow_test("a quantile is the fine model's", function()
  check.over_seeds(2, 0.1, function(seed)
    local r = brink.quantile(problem(fine, biased), {p = P, seed = seed, quiet = true})
    assert(r.low <= 0 and 0 <= r.high and r.coarse_calls[1] > 0, tostring(r))
  end)
end)

check.test("a method that cannot use coarse models says so, and runs none", function()
  local runs = 0
  local r = brink.estimate(problem(fine, function() runs = runs + 1; return 1 end),
    {method = "monte_carlo", budget = 100, quiet = true})
  check.contains(table.concat(r.warnings), "'coarse' has no effect")
  check.equal(runs, 0)
  check.equal(r.spent, r.calls)
end)

check.test("a faulty list of coarse models is refused", function()
  local entry = {model = biased, relative_cost = 0.1}
  for message, coarse in pairs{
    ["must be a list"] = entry,
    ["limit of 4"] = {entry, entry, entry, entry, entry},
    ["needs 'relative_cost'"] = {{model = biased}},
    ["between 0 and 1"] = {{model = biased, relative_cost = 2}},
    ["needs a 'model'"] = {{}},
  } do
    check.raises(function() problem(fine):with{coarse = coarse} end, message)
  end
end)

check.done()
