-- Parts written in Lua.
local brink = require "brink"
local check = require "check"

local function distance(a, b)
  local sum = 0
  for k = 1, #a do sum = sum + (a[k] - b[k])^2 end
  return sum
end

local nearest = {
  name = "nearest",
  options = {flip = {default = -1, grid = {-1, 1}}},
  fit = function(self, data) self.data = data end,
  score = function(self, points)
    local scores = {}
    for i, point in ipairs(points) do
      local best = math.huge
      for j, x in ipairs(self.data.x) do
        if distance(x, point) < best then
          best, scores[i] = distance(x, point), self.flip * self.data.label[j]
        end
      end
    end
    return scores
  end,
}

local gabriel = {
  build = function(_, data)
    local found = {}
    for i, a in ipairs(data.x) do
      for j, b in ipairs(data.x) do
        local edge = data.label[i] > data.label[j]
        for k = 1, edge and #data.x or 0 do
          edge = edge and distance(a, data.x[k]) + distance(b, data.x[k]) >= distance(a, b)
        end
        if edge then found[#found + 1] = {i, j} end
      end
    end
    return found
  end,
}

local draws = {propose = function(self, _, wanted) return self:draw(wanted) end}

local closest = {
  needs_posterior = true,
  choose = function(self, step)
    local candidates = self:draw(300)
    local margin, sd = step.posterior(candidates)
    local best = 1
    for i = 1, #candidates do
      if math.abs(margin[i]) * sd[best] < math.abs(margin[best]) * sd[i] then best = i end
    end
    return {candidates[best]}, #step.data.x >= 30
  end,
}

local circle = brink.problems.circle()
local data = brink.sample("sobol", circle, 50)
local test = brink.sample("random", circle, 300).x

check.test("cross-validation tunes a Lua classifier, and given options stay fixed", function()
  local tuned = brink.fit(nearest, data)
  check.equal(tuned.classifier, "nearest(flip = 1)")
  local by_hand = {}
  for i, score in ipairs(nearest.score({flip = 1, data = data}, test)) do by_hand[i] = score end
  check.equal(tuned:predict(test), by_hand)
  check.that(brink.fit({nearest, flip = -1}, data):accuracy(300) < 0.3)
  check.that(brink.fit({nearest, tune = false}, data):accuracy(300) < 0.3)
end)

check.test("a Lua edited set stands in for the native one, under cross-validation", function()
  local function as_set(list)
    local set = {}
    for _, pair in ipairs(list) do set[table.concat(pair, " ")] = true end
    return set
  end
  check.equal(as_set(brink.edited_set(gabriel, data)), as_set(brink.edited_set("gabriel", data)))
  check.over_seeds(1, 0.1, function(seed)
    local runs = brink.sample("sobol", circle, 50, {seed = seed})
    check.near(brink.fit({"ppsvmg", edited_set = gabriel}, runs):accuracy(2000),
      brink.fit("ppsvmg", runs):accuracy(2000), 0.03)
  end)
end)

check.test("a Lua sampler follows the seed", function()
  check.equal(brink.sample(draws, circle, 9).x, brink.sample(draws, circle, 9).x)
  check.that(brink.sample(draws, circle, 9, {seed = 2}).x[1][1] ~= brink.sample(draws, circle, 9).x[1][1])
end)

check.test("a Lua criterion reads the posterior and stops the study", check.random(0.05, function()
  local r = brink.estimate(circle, {method = {"auto", sampler = draws, criterion = closest}})
  check.equal({r.calls, r.stop}, {30, "tolerance"})
  check.near(r.p, 9 * math.pi / 100, 0.005)
  check.raises(function()
    brink.estimate(circle, {method = {classifier = "knn", criterion = closest}})
  end, "posterior")
end))

check.test("a Lua estimator runs Q within the budget", function()
  local r = brink.estimate(circle, {budget = 4000, method = {estimator = {
    estimate = function(self, limit)
      local inside = 0
      for _, margin in ipairs(limit.margin(self:draw(limit.budget))) do
        inside = inside + (margin >= 0 and 1 or 0)
      end
      return {p = inside / limit.budget, low = 0, high = 1}
    end,
  }}})
  check.equal(r.calls, 4000)
  check.near(r.p, 9 * math.pi / 100, 0.03) -- 4.2 standard errors
end)

check.slow_test("Lua parts work in brink.compare, and inside a coroutine", function()
  local method = {name = "mine", sampler = draws, classifier = nearest,
    estimator = {"monte_carlo", samples = 2000}}
  check.contains(tostring(brink.compare{problems = {circle}, methods = {method, "psvmg"},
    budgets = {20}, repeats = 2}), "mine")
  check.equal(coroutine.wrap(function() return brink.fit(nearest, data).classifier end)(),
    "nearest(flip = 1)")
end)

-- Under the sanitizers, this is also the test that such errors leak nothing.
check.test("errors and wrong returns in callbacks are reported with their part", function()
  local function boom() error("boom") end
  local function nothing() end
  local kept
  for _, case in ipairs{
    {{sampler = {propose = boom}}, "in the sampler", "boom"},
    {{sampler = {propose = nothing}}, "what propose returns"},
    {{sampler = {propose = function() return {{2, 2}} end}}, "not in [0, 1]"},
    {{sampler = {propose = function() return {{0.5}} end}}, "a list of 2 numbers"},
    {{classifier = {fit = boom, score = nothing}}, "in the classifier", "boom"},
    {{classifier = {fit = boom, score = nothing, options = {k = {grid = {1, 2}}}}}, "boom"},
    {{classifier = {fit = nothing, score = boom}}, "boom"},
    {{classifier = {fit = nothing, score = function() return {1} end}}, "score gave 1 numbers"},
    {{classifier = {fit = nothing}}, "'score'"},
    {{classifier = {"ppsvmg", edited_set = {build = boom}}}, "in the edited_set", "boom"},
    {{classifier = {"psvmg", edited_set = {build = function() return {{1, 99}} end}}}, "pair 1"},
    {{criterion = {choose = boom}}, "in the criterion", "boom"},
    {{criterion = {choose = function(self, step)
      kept = kept or step
      kept.score{{0, 0}}
      return self:draw(1)
    end}}, "lent for one call"},
    {{estimator = {estimate = boom}}, "in the estimator", "boom"},
    {{estimator = {estimate = function() return {p = 2, low = 0, high = 1} end}}, "cannot be"},
  } do
    case[1].classifier = case[1].classifier or "knn"
    check.raises(function() brink.estimate(circle, {method = case[1], budget = 20}) end,
      table.unpack(case, 2))
  end
end)

check.done()
