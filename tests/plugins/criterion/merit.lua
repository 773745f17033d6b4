-- A criterion that is only a learning function, in Lua and in C.
local brink = require "brink"
local check = require "check"
local compile = require "compile"
local statistics = require "brink.base.statistics"

local mine = {name = "mine", merit = function(_, mean, sd) return 1.5 * sd - math.abs(mean) end}

local function run(problem, criterion, options)
  options = options or {}
  options.method, options.quiet = {"auto", criterion = criterion}, true
  return brink.estimate(problem, options)
end

local twin = brink.load(compile.plugin(check.directory() .. "/twin.so",
  check.read(check.source .. "/share/template/criterion.c"), compile.flags))

for _, name in ipairs{"RP22", "RP25", "four_branch_k6"} do
  check.slow_test(name .. ": one line converges about as soon as u, and its C twin makes the same runs",
    check.random(0.2, function()
      local problem, calls, calls_of_u = brink.problems[name](), {}, {}
      for seed = 1, 5 do
        local r = run(problem, mine, {seed = seed})
        check.that(r.converged and r.history[1].high, "seed %d: %s", seed, r)
        check.near(r.p / problem.reference, 1, 0.1)
        calls[seed], calls_of_u[seed] = r.calls, run(problem, "u", {seed = seed}).calls
        if seed == 1 then check.equal(run(problem, twin).data.x, r.data.x) end
      end
      -- Medians, since about one study in twenty takes several times the usual runs on four branches.
      local median, median_of_u = statistics.quantile(calls, 0.5), statistics.quantile(calls_of_u, 0.5)
      check.that(median <= 1.5 * median_of_u, "%g runs against %g", median, median_of_u)
    end))
end

check.test("a merit has batches, its own options and the default method's", function()
  local seen
  local weighted = {options = {kappa = 1}, merit = function(self, mean, sd)
    seen = self.kappa
    return self.kappa * sd - math.abs(mean)
  end}
  local problem = brink.problems.RP22()
  check.equal(run(problem, {weighted, kappa = 3, candidates = 64}, {jobs = 4}).data.x,
    run(problem, {"straddle", kappa = 3, candidates = 64}, {jobs = 4}).data.x)
  check.equal(seen, 3)
end)

check.test("the mean is positive in the event, even in a nearly certain one", check.random(0.05, function()
  for _, event in ipairs{brink.at_least(2), brink.at_most(2)} do
    local r = run(brink.problem{
      inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}},
      model = function(x) return x.a + 0.3 * math.sin(2 * x.b) end, event = event,
    }, {{merit = function(_, mean) return mean end}, audits = 0}, {budget = 21, tolerance = 0})
    check.equal(r.data.label[21], 1)
  end
end))

check.test("a merit's mistakes are named", function()
  local function with(merit) return function() run(brink.problems.RP22(), {merit = merit}) end end
  check.raises(with(function() error("no such sd") end), "in the criterion", "no such sd")
  check.raises(with(function() end), "what merit returns must be a number")
  check.raises(with(function() return 0 / 0 end), "a merit that is NaN")
  check.raises(with(1), "function 'merit'")
end)

check.slow_test("a Lua criterion of an inversion is told the goal and alpha", function()
  local told
  local listener = {choose = function(_, step) told = {step.goal, step.alpha} end}
  for _, case in ipairs{{"quantile", 0.2}, {"worst", 0}, {"mean"}} do
    brink.invert(brink.problems.qsi_f1(),
      {goal = case[1], alpha = case[2], method = {criterion = listener}, budget = 12, quiet = true})
    check.equal(told, case)
  end
  run(brink.problems.RP22(), listener)
  check.equal(told, {})
end)

check.done()
