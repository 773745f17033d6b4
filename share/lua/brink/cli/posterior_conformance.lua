-- What a classifier with brink.posterior/1 or brink.latents/1 must do besides.
local brink = require "brink"
local core = require "brink.core"
local study = require "brink.method.study"

local RUNS, POINTS, PATHS = 16, 40, 400

local function expect(condition, format, ...)
  if not condition then error(format:format(...), 0) end
end

local function problem(model, event)
  return brink.problem{
    inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}},
    model = model, event = event or brink.at_most(0),
  }
end

-- So few runs leave any surrogate in doubt about it.
local function wavy(unit)
  return problem(function(x) return unit * (0.5 - x.a + 0.5 * math.sin(3 * x.b)) end)
end

local function plane(x) return 0.5 - x.a - 0.3 * x.b end

-- Outputs that need formulas, each with its number of runs.
local function structured()
  return {
    {problem(function(x) return math.min(1 - x.a, 1 + x.b + 0.1 * x.a^2) end), 40},
    {problem(function(x) return plane(x) + (x.b > 0.3 and 4 or 0) end), 40},
    {problem(function(x) return x.b > 0.7 and 0 / 0 or plane(x) end), 40},
  }
end

local function smooth()
  return {
    {wavy(1), RUNS},
    {problem(plane, brink.between(0, 1.5)), RUNS},
    {problem(function(x) return {plane(x), x.b} end,
      brink.any_of{brink.at_most(0), brink.at_least(1)}), RUNS},
  }
end

local function moments(list)
  local mean, variance = 0, 0
  for _, value in ipairs(list) do mean = mean + value / #list end
  for _, value in ipairs(list) do variance = variance + (value - mean)^2 / #list end
  return mean, variance
end

-- Gives core.read_latents with the scores. The inputs are standard, so points are working points.
local function read(name, extension, asked, runs)
  local method = {sampler = "sobol", classifier = {name, tune = false}, start = runs}
  local fitted <close> = study.open(asked, method, {on_error = "fail", quiet = true})
  fitted:design()
  local x = brink.sample("sobol", wavy(1), POINTS, {seed = 2}).x
  local latents = core.read_latents(fitted, extension, x, PATHS)
  latents.score = core.score_plain(fitted, x, false)
  return latents
end

local function expect_valid(latent)
  expect(latent.role, "it gave a latent a role that brink/latents.h does not have")
  expect(latent.noise and latent.noise >= 0, "it gave a noise whose variance is negative or NaN")
  local _, spread = moments(latent.mean)
  for i, mean in ipairs(latent.mean) do
    expect(math.abs(mean) + latent.variance[i] < math.huge, "it gave an infinite mean or variance")
    expect(math.abs(mean - latent.mean_alone[i]) <= 1e-4 * (math.abs(mean) + math.sqrt(spread)),
      "a point's mean is %g with its variance, and %g without", mean, latent.mean_alone[i])
    for j, value in ipairs(latent.unwarped or {}) do
      expect(latent.mean[j] <= mean or value >= latent.unwarped[i], "its warp is not increasing")
    end
  end
  for i, variance in ipairs(latent.error_variance or {}) do
    expect(variance >= 0 and math.abs(latent.errors[i]) < math.huge,
      "leaving out a run gives the error %g, with the variance %g", latent.errors[i], variance)
  end
end

-- A gate's variance may hold the doubt about its form too.
local function expect_one_variance(latent)
  if latent.role == "gate" then return end
  local _, spread = moments(latent.mean)
  local rounding = 1e-9 * spread + 1e-3 * math.max(table.unpack(latent.variance))
  for i, variance in ipairs(latent.variance) do
    local row = latent.covariance and latent.covariance[i]
    expect(not row or math.abs(row[i] - variance) <= 0.05 * variance + rounding,
      "a point's variance is %g, and the covariance's diagonal has %g: is one an sd?",
      variance, row and row[i])
    for j, value in ipairs(row or {}) do
      expect(math.abs(value - latent.covariance[j][i]) <= rounding, "its covariance is not symmetric")
    end
    if latent.paths then
      local mean, drawn = moments(latent.paths[i])
      expect(drawn <= 2 * variance + rounding and variance <= 2 * drawn + rounding
        and (mean - latent.mean[i])^2 <= variance / 4 + rounding,
        "a point's mean and variance are %g and %g, and its paths have %g and %g", latent.mean[i],
        variance, mean, drawn)
    end
  end
end

-- A score may weigh the chances, and so differ from the mean where that is in doubt.
local function expect_agreement(latents)
  local differing = 0
  for i, margin in ipairs(latents.margin) do
    local differs = (margin >= 0) ~= (latents.score[i] >= 0)
    differing = differing + (differs and 1 or 0)
    expect(not differs or math.abs(margin) <= 3 * latents.sd[i] and differing <= POINTS / 4,
      "its posterior contradicts its score: a point scores %g, and its mean has the margin %g with "
      .. "the sd %g", latents.score[i], margin, latents.sd[i])
  end
end

-- A variance over that of the means has no unit, whatever the latent's scale.
local function expect_no_unit(latent, rescaled, field, member)
  if not latent[field] then return end
  local function share(of) return moments(of[field]) / select(2, moments(of.mean)) end
  local change = share(rescaled) / share(latent)
  expect(not (change < 1e-3 or change > 1e3), "with Q a million times as large, the variances of %s "
    .. "are %.2g times what they should be: they must go as the square of Q's unit, so is each an sd?",
    member, change)
end

---Runs check(title, body) for each check that applies to the classifier.
---@param name string
---@param check fun(title: string, body: function)
return function(name, check)
  local offered = core.posterior_extensions(name)
  for _, extension in ipairs{"brink.posterior/1", "brink.latents/1"} do
    if offered[extension] then
      local function check_cases(title, cases, body)
        check(("%s %s"):format(extension, title), function()
          for _, case in ipairs(cases) do
            local latents = read(name, extension, table.unpack(case))
            for _, latent in ipairs(latents) do
              expect_valid(latent)
              expect_one_variance(latent)
            end
            body(latents)
          end
        end)
      end
      check_cases("gives valid figures that agree with each other and the score", smooth(), expect_agreement)
      -- Beside latents, the posterior is one smooth process that the score need not follow.
      if extension == "brink.latents/1" or not offered["brink.latents/1"] then
        check_cases("takes branches, a jump and runs without a value", structured(), expect_agreement)
      end
      check_cases("gives variances that follow the unit of Q", {{wavy(1), RUNS}}, function(latents)
        local rescaled = read(name, extension, wavy(1e6), RUNS)
        expect_no_unit(latents[1], rescaled[1], "variance", "predict")
        expect_no_unit(latents[1], rescaled[1], "error_variance", "leave_out")
      end)
    end
  end
  if not next(offered) then return end
  check("serves the default method", function()
    local method = {"auto", classifier = {name, tune = false}, estimator = {"posterior", samples = 65536}}
    local r = brink.estimate(problem(plane), {method = method, budget = 14, jobs = 2, quiet = true})
    expect(math.abs(r.p - 0.316) < 0.15, "it gave %g for 0.316", r.p)
  end)
end
