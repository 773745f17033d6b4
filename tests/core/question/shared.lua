-- What every question inherits from an estimate: its run options, its warnings and its journal.
local brink = require "brink"
local check = require "check"

local ALPHA = 1.349898e-3

-- Each question on R - S, whose sd is 0.5. `model` gets R and S; only designs have the variable a.
local function questions(model)
  local S = brink.normal{"S", mean = 5, sd = 0.4}
  local fixed = brink.problem{inputs = {brink.normal{"R", mean = 6.5, sd = 0.3}, S}, model = model,
    event = brink.at_most(0.5), version = 1}
  local sized = fixed:with{design = {brink.range{"a", min = 5, max = 7}}, event = brink.at_most(0),
    inputs = {brink.normal{"R", mean = "a", sd = 0.3}, S}}
  local function asker(ask, problem, own)
    return function(more)
      local options = {quiet = true}
      for _, given in ipairs{own, more} do
        for key, value in pairs(given) do options[key] = value end
      end
      return ask(problem, options)
    end
  end
  return {estimate = asker(brink.estimate, fixed, {}), quantile = asker(brink.quantile, fixed, {p = ALPHA}),
    curve = asker(brink.curve, fixed, {from = 0, to = 1}),
    fragility = asker(brink.curve, sized, {over = "a"}),
    optimise = asker(brink.optimise, sized, {alpha = ALPHA, cost = function(d) return d.a end})}
end

local OTHERS = {"quantile", "curve", "fragility", "optimise"}

local function margin(x) return x.R - x.S end

check.slow_test("each keeps within reach, and says what could hide", function()
  for _, name in ipairs(OTHERS) do
    local r = questions(margin)[name]{reach = 3.5, budget = 20}
    for _, x in ipairs(r.data.x) do
      check.that(math.abs(x[2] - 5) <= 3.5 * 0.4 + 1e-9, "%s ran S = %g", name, x[2])
    end
    check.near(r.unseen.beyond_reach, 1 - (1 - 2 * 2.326291e-4) ^ 2, 1e-7)
    check.contains(tostring(r), "could hide")
  end
end)

check.slow_test("each takes a criterion", function()
  for _, name in ipairs(OTHERS) do
    local asked = 0
    local mine = {merit = function(_, mean, sd)
      asked = asked + 1
      return 1.5 * sd - math.abs(mean)
    end}
    questions(margin)[name]{method = {"auto", criterion = mine}, budget = 16, tolerance = 0}
    check.that(asked > 0, "%s never asked the criterion", name)
  end
end)

check.slow_test("each warns of a run without a value, with the solver's error and directory", function()
  local failing = brink.command{run = {"awk",
    'BEGIN { if ({{S}} < 4.7) { print "no licence" > "/dev/stderr"; exit 3 } print {{R}} - ({{S}}) }'}}
  for _, name in ipairs(OTHERS) do
    local folder = check.directory()
    local r = questions(failing)[name]{budget = 14, journal = folder .. "/runs.journal", jobs = 3}
    local warnings = table.concat(r.warnings, "\n")
    check.that(r.errors > 0 and r.calls == 14, "%s", r)
    check.contains(warnings, "no licence")
    check.contains(warnings, folder)
  end
end)

check.slow_test("a quantile starts from the runs of an estimate", check.random(0.1, function()
  local runs = 0
  local ask = questions(function(x)
    runs = runs + 1
    return margin(x)
  end)
  local journal = check.directory() .. "/runs.journal"
  local first = ask.estimate{journal = journal}
  local r = ask.quantile{journal = journal}
  check.equal({r.reused, #r.data.x, runs}, {first.calls, first.calls + r.calls, first.calls + r.calls})
  check.that(r.converged and r.calls < 12 and r.low <= 0 and 0 <= r.high and r.high - r.low < 0.03, "%s", r)
end))

check.test("an estimator has no effect on them, and they say so", function()
  local r = questions(margin).quantile{method = {"auto", estimator = "subset"}, budget = 12}
  check.contains(table.concat(r.warnings), "'estimator' has no effect")
end)

check.test("a classifier without a posterior is refused before Q runs", function()
  for _, name in ipairs(OTHERS) do
    check.raises(function() questions(function() error("Q ran") end)[name]{method = {classifier = "knn"}} end,
      "brink.posterior/1")
  end
end)

check.slow_test("a Lua surrogate with only a mean and an sd gives a quantile", function()
  local plane = {fit = function() end, posterior = function(_, points)
    local means, sds = {}, {}
    for i, u in ipairs(points) do means[i], sds[i] = 1.5 + 0.3 * u[1] - 0.4 * u[2], 1e-4 end
    return means, sds
  end}
  local r = questions(margin).quantile{method = {"auto", classifier = plane}, budget = 13}
  check.near(r.value, 0, 0.01)
end)

check.done()
