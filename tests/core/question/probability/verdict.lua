-- brink.estimate with a target. The probabilities are closed forms.
local brink = require "brink"
local check = require "check"

local P3 = 1.3498980316e-3 -- Phi(-3)

local function problem_of(model, dim, event)
  local inputs = {}
  for k = 1, dim or 3 do inputs[k] = brink.normal{"u" .. k, mean = 0, sd = 1} end
  return brink.problem{inputs = inputs, model = model, event = event or brink.at_most(0)}
end

local function plane(x) return 3 - (x[1] + x[2] + x[3]) / math.sqrt(3) end
local linear = problem_of(plane)

local function ask(problem, alpha, seed, options)
  options = options or {}
  options.alpha, options.seed, options.quiet = alpha, seed, true
  return brink.estimate(problem, options)
end

check.test("a target on either side is decided, and the result leads with it", function()
  for verdict, alpha in pairs{safe = 3 * P3, unsafe = P3 / 3} do
    check.over_seeds(3, 0.03, function(seed)
      local r = ask(linear, alpha, seed)
      check.equal({r.verdict, r.safe, r.stop, r.converged, r.alpha},
        {verdict, verdict == "safe", "decided", true, alpha})
      check.that(r.low <= P3 and P3 <= r.high and (r.high <= alpha or r.low > alpha))
      check.contains(tostring(r):match("[^\n]*"), ("problem: %s: P(Q <= 0) is "):format(verdict))
      check.contains(r:json(), ('"verdict":"%s"'):format(verdict))
    end)
  end
  local path = check.directory() .. "/report.html"
  ask(linear, 0.1):report(path)
  check.contains(check.read(path), "Safe: P(Q &lt;= 0) is under the target of 0.1.")
  local plain = brink.estimate(linear, {budget = 12})
  check.equal({plain.verdict, plain.safe, plain.alpha}, {})
end)

check.test("the complement of an event gets the opposite verdict", function()
  local likely = problem_of(plane, 3, brink.at_least(0))
  for verdict, alpha in pairs{unsafe = 1 - 3 * P3, safe = 1 - P3 / 3} do
    check.over_seeds(2, 0.03, function(seed)
      local r = ask(likely, alpha, seed)
      check.equal(r.verdict, verdict)
      check.that(r.low <= 1 - P3 and 1 - P3 <= r.high)
    end)
  end
end)

check.slow_test("a verdict takes fewer runs than the probability", function()
  local rough = problem_of(function(x) return plane(x) + 0.3 * math.sin(2 * x[4]) * math.cos(x[5]) end, 6)
  check.over_seeds(3, 0.1, function(seed)
    check.that(ask(rough, 0.01, seed).calls < 0.8 * brink.estimate(rough, {seed = seed, quiet = true}).calls)
  end)
end)

check.slow_test("a mode that no value points to is found before a design is called safe", function()
  local hidden = problem_of(function(x) return x[2] > 3 and -1 or 4.5 - x[1] end)
  check.over_seeds(8, 0.05, function(seed) check.equal(ask(hidden, P3 / 3, seed).verdict, "unsafe") end)
end)

check.slow_test("a design that never fails is safe, and one that always does is not", function()
  local function bounded(x) return 2 + math.sin(x[1]) + x[2] ^ 2 end
  check.over_seeds(1, 0.05, function(seed)
    local r = ask(problem_of(bounded, 2), 1e-4, seed)
    check.that(r.safe and r.high <= 1e-4 and r.calls < 100)
    check.equal(ask(problem_of(bounded, 2, brink.at_least(0)), 1e-4, seed).verdict, "unsafe")
    check.equal(ask(problem_of(bounded, 2), 1e-4, seed, {budget = 20}).verdict, "undecided")
  end)
end)

check.test("a target at P itself is left undecided, with the reason", check.random(0.05, function()
  local r = ask(linear, P3)
  check.equal({r.verdict, r.safe, r.converged, r.stop}, {"undecided", false, false, "borderline"})
  check.contains(tostring(r), "lower the tolerance")
  check.equal(ask(linear, 1.2 * P3, 1, {budget = 12}).verdict, "undecided")
end))

check.test("an interval that leaves out the method's error gives no verdict", function()
  for _, options in ipairs{{method = "form"}, {method = "sobol_svm", budget = 40}} do
    local r = ask(linear, 0.4, 1, options)
    check.equal({r.verdict, r.converged}, {"undecided", false})
    check.contains(tostring(r), "leaves out its own error")
  end
end)

check.test("Monte Carlo stops early, and its looks do not add wrong verdicts", function()
  local tenth = brink.problem{inputs = {brink.uniform{"u", min = 0, max = 1}},
    model = function(x) return x.u end, event = brink.at_most(0.1)}
  local r = ask(tenth, 0.3, 1, {method = "monte_carlo"})
  check.that(r.safe and r.stop == "decided" and r.calls < 600)
  -- With P at the target, one look is wrong 2.5% of the time, and nine would be about 12%.
  local wrong = 0
  for seed = 1, 300 do
    r = ask(tenth, 0.1, seed, {method = "monte_carlo", budget = 4096})
    wrong = wrong + (r.verdict == "unsafe" and 1 or 0)
  end
  check.that(wrong <= 22, "%d of 300", wrong)
end)

check.test("a target must be a probability", function()
  for _, alpha in ipairs{0, 1, -0.1, 5, 1e-16} do
    check.raises(function() ask(linear, alpha) end, "'alpha' is the largest acceptable probability")
  end
end)

check.done()
