-- Fits each family to a sample, weighs them by Akaike's criterion, and draws from their posterior.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local inputs = require "brink.problem.inputs"
local measured = require "brink.problem.inputs.fit_measurements"
local stray = require "brink.base.stray"

local module = {}

local FAMILIES = {"normal", "lognormal", "gumbel", "gumbel_min", "weibull", "gamma", "gev", "uniform",
  "exponential", "rayleigh"}
local LOCATED = {lognormal = true, weibull = true}
-- The prior odds of a law with an upper end, unless its family was asked for. It calls impossible what is
-- only unseen, so it must be decisively likelier than the others.
local BOUNDED_ODDS = 1e-3
-- Each family has about its share of DRAWS. Even a light one has FEWEST_DRAWS, since it may hold the tail.
local DRAWS, FEWEST_DRAWS, LEAST_WEIGHT = 2048, 128, 1e-6
local NEGLIGIBLE_DRAW = 1e-14
-- The 1% points of Kolmogorov's distance times sqrt(n), by the number of fitted parameters: Stephens,
-- "EDF statistics for goodness of fit and some comparisons". A uniform's ends take up none of the distance.
local CRITICAL_DISTANCE = {1.31, 1.04, 1.04, uniform = 1.63}

---@class brink.FamilyFit
---@field family string
---@field input brink.Input
---@field parameters table<string, number> the family's own, where the input has its mean and sd
---@field log_likelihood number
---@field likeliest boolean false if the likelihood has no maximum, and this is the posterior's mode
---@field aic number
---@field weight number
---@field ks number

local function read_families(options)
  local known, families, located = {}, {}, false
  for _, family in ipairs(FAMILIES) do known[family] = true end
  for _, family in ipairs(stray.list(options.families, "brink.fit_input: 'families'") or FAMILIES) do
    if not known[family] then arguments.unknown("family to fit", family, FAMILIES) end
    if not families[family] then families[#families + 1], families[family] = family, true end
    located = located or LOCATED[family]
  end
  if options.location and not located then
    arguments.fail("brink.fit_input: 'location' is for the lognormal and the weibull, and neither is fitted")
  end
  return families
end

-- By its mean and sd where it has them, since those can be compared between families.
local function stated_input(family, own, fields)
  local input = inputs.new(family, arguments.merge(own, fields))
  local mean, sd = inputs.law{input}:moments(1)
  if family == "uniform" or sd == math.huge then return input end
  local stated, by_moments = pcall(inputs.new, family, arguments.merge(fields, {mean = mean,
    sd = family ~= "exponential" and family ~= "rayleigh" and sd or nil,
    shape = family == "gev" and own.shape or nil, location = LOCATED[family] and own.location or nil}))
  return stated and by_moments or input
end

-- Kolmogorov's distance, and the same to the middle of each step, which rounded values do not inflate.
local function distances(sample, law)
  local ranks, p = measured.ranks(sample, law)
  local whole, to_middle, first = 0, 0, 1
  for i, x in ipairs(sample.exact) do
    if x ~= sample.exact[i + 1] then
      local under, over = ranks[first] / sample.size, (ranks[i] + 1) / sample.size
      whole = math.max(whole, over - p[i], p[i] - under)
      to_middle, first = math.max(to_middle, math.abs((under + over) / 2 - p[i])), i + 1
    end
  end
  return whole, to_middle
end

-- Draws from a family's posterior under the prior odds, and the mean of those odds.
local function draws_of(family, handle, count, zeros, asked)
  local draws, odds = handle:draws(count, zeros), 0
  for _, one in ipairs(draws) do
    local bounded = family == "uniform" or family == "gev" and one.weight > 0 and one.parameters.shape < 0
    one.family, one.weight = family, one.weight * (bounded and not asked and BOUNDED_ODDS or 1)
    odds = odds + one.weight
  end
  return draws, odds
end

-- Gives the family's brink.FamilyFit as `fit`, beside what only this module needs.
local function fit_family(family, name, sample, options)
  local found, handle = core.fit_family(family, options.location and LOCATED[family], sample.exact,
    sample.above, sample.below)
  if not found then return nil end
  local valid, input = pcall(stated_input, family, found.parameters, {name, unit = options.unit})
  if not valid then return nil end
  local law, size, zeros, dim = inputs.law{input}, sample.size, sample.zeros, found.dim
  local ks, misfit = distances(sample, law)
  local fit = {family = family, input = input, parameters = found.parameters, ks = ks,
    log_likelihood = found.log_likelihood, likeliest = found.likeliest}
  if zeros > 0 then
    local absent = zeros / (zeros + size)
    fit.input, fit.parameters.absent = inputs.with(input, {absent = absent}), absent
    fit.log_likelihood = fit.log_likelihood + zeros * math.log(absent) + size * math.log(1 - absent)
  end
  fit.aic = 2 * dim * size / (size - dim - 1) + (zeros > 0 and 2 or 0) - 2 * fit.log_likelihood
  local _, odds = draws_of(family, handle, FEWEST_DRAWS, 0, options.families)
  if odds == 0 then return nil end
  return {fit = fit, handle = handle, evidence = math.log(odds) - fit.aic / 2,
    poor = misfit * math.sqrt(size) > (CRITICAL_DISTANCE[family] or CRITICAL_DISTANCE[dim])}
end

local function draw(candidates, zeros, asked)
  local draws, total = {}, 0
  for _, candidate in ipairs(candidates) do
    local fit = candidate.fit
    if fit.weight < LEAST_WEIGHT then break end
    local count = math.max(FEWEST_DRAWS, 2 ^ math.floor(math.log(DRAWS * fit.weight, 2) + 0.5))
    local own, odds = draws_of(fit.family, candidate.handle, count, zeros, asked)
    for _, one in ipairs(own) do
      one.weight = one.weight / odds * fit.weight
      if one.weight > NEGLIGIBLE_DRAW then draws[#draws + 1], total = one, total + one.weight end
    end
  end
  for _, one in ipairs(draws) do one.weight = one.weight / total end
  return draws
end

---@param name string
---@param sample brink.FitSample
---@param options brink.FitOptions
---@param warnings string[] which it adds to
---@return brink.FamilyFit[] ranking
---@return table[] draws
function module.make(name, sample, options, warnings)
  inputs.new("constant", {name, value = 0, unit = options.unit}) -- or a bad name would look like a bad fit
  local candidates, ranking, total = {}, {}, 0
  for _, family in ipairs(read_families(options)) do
    candidates[#candidates + 1] = fit_family(family, name, sample, options)
  end
  if not candidates[1] then
    arguments.fail("brink.fit_input: none of the families allows these measurements")
  end
  table.sort(candidates, function(a, b) return a.evidence > b.evidence end)
  local best = candidates[1]
  for _, candidate in ipairs(candidates) do total = total + math.exp(candidate.evidence - best.evidence) end
  for k, candidate in ipairs(candidates) do
    ranking[k] = candidate.fit
    ranking[k].weight = math.exp(candidate.evidence - best.evidence) / total
  end
  if best.poor then
    warnings[#warnings + 1] = ("even the best family, %s, fits poorly: its Kolmogorov distance of %.2g fails "
      .. "a test at the 1%% level, so trust neither its tails nor its intervals"):format(best.fit.family,
      best.fit.ks)
  end
  return ranking, draw(candidates, sample.zeros, options.families)
end

return module
