-- Other people's surrogates in C: what they get, and what is refused them.
local brink = require "brink"
local check = require "check"
local surrogates = require "surrogates"

local problem = surrogates.problem
local forwarder = surrogates.load("forwarder", "forwarder")
local kriging = surrogates.load("kriging", "kriging")
local bare = surrogates.load("forwarder", "bare", {".covariance = covariance,", ""}, {".paths = paths,", ""},
  {".leave_out = leave_out,", ""})

local function estimate(asked, method, options)
  options = options or {}
  method[1], options.method, options.quiet = "auto", method, true
  return brink.estimate(asked, options)
end

local function curved(x) return 2.5 - x.a + 0.1 * x.b^2 end

for _, case in ipairs{
  {"branches", problem(function(x) return math.min(curved(x), 2.7 + x.b) end)},
  {"a jump", problem(function(x) return curved(x) - (x.b > 1 and 2 or 0) end)},
  {"a no-value region", problem(function(x) return x.b > 1.5 and 0 / 0 or curved(x) end)},
  {"gradients", problem(curved, {gradient = function(x) return {-1, 0.2 * x.b} end})},
} do
  check.slow_test("a plugin that forwards to gp makes the same runs, with " .. case[1], function()
    local function run(classifier)
      local r = estimate(case[2], {classifier = classifier}, {budget = 30, on_error = "fail"})
      return {r.data.x, r.calls, r.p, r.low, r.high, r.stop}
    end
    check.equal(run(forwarder), run("gp"))
  end)
end

for _, criterion in ipairs{"sur", "timse", "u", "bichon", "ranjan", "straddle"} do
  check.slow_test("a mean and an sd are enough for batches by " .. criterion, function()
    local asked = brink.problems.RP22()
    check.over_seeds(1, 0.1, function(seed)
      local r = estimate(asked, {classifier = bare, criterion = criterion}, {seed = seed, jobs = 4})
      check.that(r.converged and r.calls <= 40, "%s", r)
      check.that(r.low <= asked.reference and asked.reference <= r.high, "%s", r)
      check.contains(table.concat(r.warnings), "has no leave_out")
    end)
  end)
end

check.test("correlated errors do not cancel between two bounds", function()
  local VARIANCE = "s->variance[output] * fmax(1 - brink_dot(s->runs, near, near), 0)"
  local vague = surrogates.load("kriging", "vague", {VARIANCE, "1e-4"}, {"return &errors;", "return NULL;"})
  local band = problem(function(x) return x.a end, {event = brink.between(-1, 1)})
  local r = brink.estimate(band, {method = {classifier = vague, estimator = {"posterior", precision = 0.001}},
    budget = 30, quiet = true})
  -- Each bound moves by 1.96 doubled sds either way, where the density is 0.242.
  check.that(r.high - r.low > 0.8 * 4 * 1.96 * 0.02 * 0.242, "%s", r)
end)

check.test("a part that may call what is missing is refused before Q runs", function()
  local never = problem(function() error("Q ran") end)
  local designed = never:with{design = {brink.range{"d", min = 0, max = 1}}}
  local lacks = {[kriging] = "member 'covariance'", [forwarder] = "brink.posterior/1, which"}
  for classifier, missing in pairs(lacks) do
    check.raises(function() estimate(never, {classifier = classifier, criterion = "population_u"}) end,
      "'population_u' needs", missing, classifier, "these have it: gp")
    for _, criterion in ipairs{"qsi_sur", "u"} do
      check.raises(function()
        brink.invert(designed, {alpha = 0.1, method = {classifier = classifier, criterion = criterion}})
      end, missing, classifier)
    end
  end
  local empty = surrogates.load("forwarder", "empty", {".predict = predict,", ""})
  check.raises(function() estimate(never, {classifier = empty}) end, "member 'predict'", "empty")
end)

check.test("a negative variance ends a study with an error", function()
  local negative = surrogates.load("kriging", "negative",
    {"variance[i] = s->variance[output] *", "variance[i] = -"})
  check.raises(function() estimate(problem(curved), {classifier = negative}) end,
    "'negative' gave the variance -")
end)

check.done()
