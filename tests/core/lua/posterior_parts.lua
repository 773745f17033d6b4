-- A classifier in Lua with a posterior.
local brink = require "brink"
local check = require "check"
local problem = require("surrogates").problem

-- It knows Q but for a constant, whose estimate has the sd 0.01.
local function knowing(model, fields)
  local definition = {name = "knowing"}
  function definition:fit(data) self.data = data end
  function definition:posterior(points, output)
    local means, sds = {}, {}
    local constant = self.data.value[1][output] - model(self.data.x[1])[output]
    for i, x in ipairs(points) do means[i], sds[i] = model(x)[output] + constant, 0.01 end
    return means, sds
  end
  for name, method in pairs(fields or {}) do definition[name] = method end
  return definition
end

local function shape(x) return {-x[1], 100 * x[2]} end
local plane = problem(function(x) return 1 - x.a end)
local series = problem(function(x) return {1 - x.a, 100 * x.b} end,
  {event = brink.any_of{brink.at_most(0), brink.at_least(100)}})
local TAIL = 0.158655

local complete = {
  covariance = function(_, a, b)
    local rows = {}
    for i, x in ipairs(a) do
      rows[i] = {}
      for j, y in ipairs(b) do rows[i][j] = 1e-4 * math.exp(-(x[1] - y[1])^2 - (x[2] - y[2])^2) end
    end
    return rows
  end,
  leave_out = function(self, output)
    local errors, sds = {}, {}
    for i in ipairs(self.data.x) do errors[i], sds[i] = 0.001 * (i % 5), 0.01 * output end
    return errors, sds
  end,
}

local function estimate(asked, classifier, seed)
  return brink.estimate(asked, {seed = seed, quiet = true, method = {"auto", classifier = classifier,
    criterion = {"sur", candidates = 32, audits = 0}}})
end

for _, case in ipairs{
  {"a mean and an sd, of two outputs", series, knowing(shape), 1 - (1 - TAIL)^2, true},
  {"a covariance and left-out errors", plane, knowing(shape, complete), TAIL, false},
} do
  local title, asked, classifier, truth, unchecked = table.unpack(case)
  check.slow_test("the default method works from " .. title, function()
    check.over_seeds(1, 0.05, function(seed)
      local r = estimate(asked, classifier, seed)
      check.that(r.converged and r.low <= truth and truth <= r.high, "%s", r)
      check.equal(table.concat(r.warnings):find("has no leave_out") ~= nil, unchecked)
    end)
  end)
end

check.test("the score follows from the means, and the surrogate gives the rest in Q's units", function()
  local data = brink.sample("sobol", series, 3)
  local surrogate = brink.fit(knowing(shape, complete), data)
  check.equal(surrogate:predict{{0, 0}, {2, 0}, {0, 2}}, {-1, 1, 1})
  check.equal({surrogate:posterior({{0, 0.5}}, 2)}, {{50}, {0.01}})
  check.equal(surrogate:unwarp({7}, 2), {7})
  check.equal({surrogate:leave_one_out(2)}, {{0.001, 0.002, 0.003}, {0.02, 0.02, 0.02}})
  check.equal(brink.fit(knowing(shape, {score = function() return {5} end}), data):score{{0, 0}}, {5})
end)

check.test("the data give the event", function()
  local seen
  brink.fit(knowing(shape, {fit = function(self, data) self.data, seen = data, data end}),
    brink.sample("sobol", series, 3))
  check.equal({seen.any, seen.outputs[1].lower, seen.outputs[1].upper, seen.outputs[2].lower},
    {true, -math.huge, 0, 100})
end)

check.test("a criterion in Lua reads such a posterior", function()
  local margins, sds
  local criterion = {needs_posterior = true, choose = function(_, step)
    margins, sds = step.posterior{{3, 0}}
  end}
  brink.estimate(plane, {budget = 8, quiet = true,
    method = {classifier = knowing(shape), criterion = criterion, estimator = "form", start = 4}})
  check.near(margins[1], 2, 1e-9)
  check.equal(sds, {0.01})
end)

check.slow_test("an inversion takes one that has a covariance, and refuses one that has none", function()
  local designed = brink.problem{
    design = {brink.range{"d", min = 0, max = 1}}, inputs = {brink.normal{"a", mean = 0, sd = 1}},
    model = function(x) return 1 + x.d - x.a end, event = brink.at_most(0),
  }
  local function invert(fields)
    local classifier = knowing(function(x) return {x[1] - x[2]} end, fields)
    return brink.invert(designed, {alpha = 0.0668, budget = 8, quiet = true,
      method = {classifier = classifier, start = 8}})
  end
  check.near(invert(complete).volume, 0.5, 0.1)
  check.raises(invert, "member 'covariance'")
end)

check.test("wrong returns are named", function()
  local function constant(mean, sd)
    return function(_, points)
      local means, sds = {}, {}
      for i in ipairs(points) do means[i], sds[i] = mean, sd end
      return means, sds
    end
  end
  for complaint, fields in pairs{
    ["the means that posterior returns must be a list"] = {posterior = function() end},
    ["numbers, not 1"] = {posterior = function() return {1}, {1} end},
    ["posterior returns must be finite, and entry 1 is NaN"] = {posterior = constant(0 / 0, 1)},
    ["at least 0, and entry 1 is -1"] = {posterior = constant(1, -1)},
    ["at least 0, and entry 1 is NaN"] = {posterior = constant(1, 0 / 0)},
    ["what covariance returns"] = {covariance = function() return {} end},
    ["the errors that leave_out returns"] = {leave_out = function() return {}, {} end},
    ["'score' or 'posterior'"] = {posterior = false},
  } do
    check.raises(function() estimate(plane, knowing(shape, fields)) end, complaint)
  end
end)

check.done()
