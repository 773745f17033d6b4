-- Fields, nested events and limit states. The probabilities are exact.
local brink = require "brink"
local check = require "check"
local planes = require "planes"

local estimate, tail = planes.estimate, planes.tail

local function problem(count, model, event, more)
  more = more or {}
  more.model, more.event = model, event
  return planes.normal(count, function() return 0 end):with(more)
end

local function solves(given, truth, options)
  local r = estimate(given, "auto", options)
  check.that(r.converged and r.low <= truth and truth <= r.high, "not %g: %s", truth, r)
  return r
end

local function inputs(x) return {x[1], x[2], x[3]} end

-- A wave of amplitude r, where r^2 is chi-squared: its peak passes t with probability exp(-t^2 / 2).
local function wave(x)
  local values = {}
  for k = 1, 360 do values[k] = x[1] * math.cos(k * math.pi / 360) + x[2] * math.sin(k * math.pi / 360) end
  return values
end

check.slow_test("a history that leaves a band, with each step's share", check.random(0.1, function()
  local r = solves(problem(2, wave, brink.anywhere(brink.outside(-3, 3))), math.exp(-4.5))
  check.equal({#r.data.value[1], #r.by_output, #r.data.x}, {360, 360, r.calls})
  check.contains(tostring(r), "P(Q outside -3 to 3 anywhere)")
  check.near(r.by_output[100] / (2 * tail[3]), 1, 0.2)
  -- Half the directions meet a crest; the others pass the bound at an end, if at all.
  local swept = math.exp(-4.5) / 2 + 2 * tail[3] - 2 * tail[3] ^ 2
  check.near(r.cumulative[180] / swept, 1, 0.1)
  check.near(r.cumulative[360], r.p, 1e-12)
  local path = check.directory() .. "/saved"
  r.surrogate:save(path)
  check.equal(brink.load_surrogate(path):predict{{2, 2}, {2.2, -2.2}}, {-1, 1})
end))

check.test("each output of a field has its own posterior", check.random(0.05, function()
  local r = estimate(problem(2, wave, brink.anywhere(brink.at_least(3))), "auto")
  check.near(r.surrogate:posterior({{1, 2}}, 180)[1], 2, 1e-4)
  check.near(r.surrogate:posterior({{1, 2}}, 360)[1], -1, 1e-4)
end))

check.test("nested conditions take the outputs in order", check.random(0.1, function()
  local event = brink.any_of{brink.at_least(3), brink.all_of{brink.at_most(-1), brink.at_least(2)}}
  check.equal(tostring(event), "Q1 >= 3 or (Q2 <= -1 and Q3 >= 2)")
  local both = tail[1] * tail[2]
  local r = solves(problem(3, inputs, event), tail[3] + both - tail[3] * both)
  check.near(r.by_output[1] / tail[3], 1, 0.1)
  check.near(r.by_output[2] / both, 1, 0.15)
  event = brink.all_of{brink.outside(-1, 1), brink.any_of{brink.at_least(1), brink.at_most(-1)}}
  r = estimate(problem(3, inputs, event), "monte_carlo", {budget = 20000, tolerance = 0})
  check.near(r.p, 2 * tail[1] * (1 - (1 - tail[1]) ^ 2), 0.008)
  check.equal(r.by_output, nil)
end))

check.test("the conditions of a parallel system are each likelier than it", check.random(0.1, function()
  local r = solves(problem(3, inputs, {brink.at_least(1), brink.at_least(2), brink.at_most(0)}),
    tail[1] * tail[2] / 2)
  for k, truth in ipairs{tail[1], tail[2], 0.5} do check.near(r.by_output[k] / truth, 1, 0.06) end
  check.near(r.cumulative[3], 1 - (1 - tail[1]) * (1 - tail[2]) / 2, 0.02)
end))

check.test("editing limit_state costs no run, and the data keep the model's outputs",
    check.random(0.1, function()
  local calls, journal = 0, check.directory() .. "/runs"
  local function model(x)
    calls = calls + 1
    return {x[1], 5}
  end
  local function with(limit_state)
    return problem(2, model, brink.at_most(0), {limit_state = limit_state, version = 1})
  end
  local r = solves(with(function(y) return 3 - y[1] end), tail[3], {journal = journal})
  check.equal({calls, r.data.value[2]}, {r.calls, {r.data.x[2][1], 5}})
  check.equal(solves(with(function(y) return 3 - y[1] end), tail[3], {journal = journal}).p, r.p)
  local edited = estimate(with(function(y, x) return y[2] - 3 - (y[1] + x.x2) / math.sqrt(2) end), "auto",
    {journal = journal, budget = 0})
  check.equal(calls, r.calls)
  check.near(edited.p / tail[2], 1, 0.02)
end))

check.test("gradients pass through limit_state", function()
  local r = estimate(problem(2, function(x) return math.exp(x[1]) end, brink.at_most(0),
    {gradient = "dual", limit_state = function(y, x) return 5 - 0.6 * math.log(y) - 0.8 * x[2] end}), "form")
  check.near(r.beta, 5, 1e-4)
  check.near(r.importance.x1, 0.36, 1e-3)
end)

check.test("a command gives a column, of as many rows as it has", check.random(0.1, function()
  local directory = check.directory()
  local script = check.write(directory .. "/solve", [[#!/bin/sh
echo run >>"$3"
printf 'iteration 1\n 1 2\n\nnode stress\n1 %s\n2 %s\n\n3 0\ndone in 5 s\n' "$1" "$2" >table]])
  os.execute("chmod +x " .. script)
  local function field()
    return problem(2, brink.command{run = {script, "{{x1}}", "{{x2}}", directory .. "/log"},
      output = {from = "table", column = 2}}, brink.anywhere(brink.at_least(2)))
  end
  local r = solves(field(), 2 * tail[2] - tail[2] ^ 2, {journal = directory .. "/runs"})
  check.equal(r.data.value[3], {r.data.x[3][1], r.data.x[3][2], 0})
  check.equal(estimate(field(), "auto", {journal = directory .. "/runs"}).p, r.p)
  check.equal(#check.read(directory .. "/log"), 4 * r.calls)
end))

check.test("mistakes are named", function()
  check.raises(function() brink.any_of{brink.anywhere(brink.at_most(0))} end, "all the outputs")
  check.raises(function() brink.anywhere{brink.at_most(0)} end, "one condition")
  check.raises(function() brink.outside(1, 0) end, "must be below")
  check.raises(function() problem(3, inputs, brink.at_most(0), {outputs = 3}) end, "'outputs' is 3")
  check.raises(function() problem(3, inputs, brink.anywhere(brink.at_most(0)), {outputs = 10001}) end,
    "10000")
  check.raises(function()
    estimate(problem(3, inputs, brink.at_most(0), {limit_state = function(y) return y end}), "auto")
  end, "returned 3 values")
end)

check.slow_test("a minimum that does not converge says to return its branches", check.random(0.1, function()
  local members = planes.normal(20, function(x) return 3.5 - math.max(table.unpack(x, 1, 20)) end)
  local _, warnings = estimate(members, "auto", {budget = 80})
  check.contains(warnings, "return them all")
end))

check.done()
