-- What gp makes of outputs that are the time steps of a nonlinear history.
local brink = require "brink"
local check = require "check"
local planes = require "planes"

local STEPS = 40

-- A yielding oscillator under four harmonics. The ninth input sets its stiffness.
local function displacements(x, intensity)
  local position, speed, force, history = 0, 0, 0, {}
  for t = 1, STEPS do
    local load = 0
    for j = 1, 4 do load = load + x[j] * math.cos(0.12 * j * t) + x[4 + j] * math.sin(0.12 * j * t) end
    speed = speed + 0.02 * (intensity or 1) * load - 0.03 * speed - force
    position = position + speed
    force = math.max(-0.05, math.min(force + 0.12 * math.exp(0.1 * x[9]) * speed, 0.05))
    history[t] = position
  end
  return history
end

local function oscillator(event, change)
  return planes.normal(9, function(x)
    local history = displacements(x)
    return change and change(history) or history
  end):with{event = brink.anywhere(event), outputs = STEPS}
end

local fresh = brink.sample("random", oscillator(brink.at_least(4)), 200).x

local function mean_error(surrogate, truth_of)
  local sum = 0
  for i, mean in ipairs((surrogate:posterior(fresh, 30))) do
    sum = sum + math.abs(mean - truth_of(displacements(fresh[i]), fresh[i])) / #fresh
  end
  return sum
end

local function fit(problem, options)
  return brink.fit(options or "gp", brink.sample("sobol", problem, 48))
end

check.test("a hysteretic history gets an equation of motion, unless the trend is fixed",
    check.random(0.05, function()
  local problem, truth = oscillator(brink.at_least(4)), function(history) return history[30] end
  local free, fixed = fit(problem), fit(problem, {"gp", trend = "linear"})
  check.equal({free:fitted_form(1).trend, fixed:fitted_form(1).trend}, {"narx", "linear"})
  local own, other = mean_error(free, truth), mean_error(fixed, truth)
  check.that(own < other / 4, "%g against %g", own, other)
end))

check.test("the equation does not depend on the outputs' origin and unit", check.random(0.05, function()
  local function converted(history)
    for t, value in ipairs(history) do history[t] = 300 + 1e-3 * value end
    return history
  end
  local plain = mean_error(fit(oscillator(brink.at_least(4))), function(history) return history[30] end)
  local surrogate = fit(oscillator(brink.at_least(300.004), converted))
  check.near(1e3 * mean_error(surrogate, function(history) return converted(history)[30] end) / plain, 1, 0.1)
end))

check.test("with a bound on each side, the scores follow the peak, as do those of a saved copy",
    check.random(0.05, function()
  local surrogate, path = fit(oscillator(brink.outside(-2, 2))), check.directory() .. "/saved"
  local scores, inside, wrong = surrogate:score(fresh), 0, 0
  for i, x in ipairs(fresh) do
    local history = displacements(x)
    local fails = math.max(table.unpack(history)) >= 2 or math.min(table.unpack(history)) <= -2
    inside, wrong = inside + (fails and 1 or 0), wrong + ((scores[i] >= 0) ~= fails and 1 or 0)
  end
  check.that(inside > 40 and inside < 160 and wrong <= 10, "%d in the event, %d wrong", inside, wrong)
  surrogate:save(path)
  for i, score in ipairs(brink.load_surrogate(path):score(fresh)) do check.near(score, scores[i], 1e-9) end
end))

check.test("an input may scale the whole load", check.random(0.05, function()
  local function scaled(x) return displacements(x, math.exp(0.3 * x[9])) end
  local problem = oscillator(brink.at_least(4)):with{model = scaled}
  local function truth(_, x) return scaled(x)[30] end
  local own, other = mean_error(fit(problem), truth),
    mean_error(fit(problem, {"gp", trend = "linear"}), truth)
  check.that(own < other / 4, "%g against %g", own, other)
end))

check.test("a run of sentinels, or a history that stays at rest, leaves the scores finite", function()
  for _, case in ipairs{{value = 1e300, every = 30}, {value = 1e30, every = 30}, {value = 0, every = 1}} do
    local runs = 0
    local surrogate = fit(oscillator(brink.at_least(4), function(history)
      runs = runs + 1
      for t = 1, runs % case.every == 0 and runs % 7 > 0 and STEPS or 0 do history[t] = case.value end
      return history
    end))
    for _, score in ipairs(surrogate:score(fresh)) do
      check.that(math.abs(score) < math.huge, "%g gives %g", case.value, score)
    end
  end
end)

check.test("outputs that are not in the order of time get no equation", check.random(0.25, function()
  local problem = oscillator(brink.at_least(4), function(history)
    local mixed = {}
    for t = 1, STEPS do mixed[t] = history[t * 11 % 41] end
    return mixed
  end)
  check.that(fit(problem):fitted_form(1).trend ~= "narx", "it has one")
end))

check.slow_test("a history's probability is that of brute force", function()
  local problem = oscillator(brink.outside(-6, 6))
  local truth = brink.estimate(problem, {method = "monte_carlo", budget = 100000, quiet = true})
  check.over_seeds(2, 0.1, function(seed)
    local r = brink.estimate(problem, {seed = seed, budget = 60, quiet = true})
    check.near(r.p / truth.p, 1, 0.2)
    check.that(r.low <= truth.p and truth.p <= r.high and r.high < 4 * r.low, "not %g: %s", truth.p, r)
  end)
end)

check.done()
