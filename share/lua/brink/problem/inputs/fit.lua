-- brink.fit_input: maximum likelihood over the families, ranked by Akaike's criterion.
local arguments = require "brink.base.arguments"
local inputs = require "brink.problem.inputs"
local labels = require "brink.problem.labels"
local statistics = require "brink.base.statistics"
local stray = require "brink.base.stray"
local study = require "brink.method.study"

local module = {}

local FEWEST, MOST = 5, 100000
local FAMILIES = {"normal", "lognormal", "gumbel", "gumbel_min", "weibull", "gamma", "gev", "uniform",
  "exponential", "rayleigh"}
-- A design point is far beyond n measurements if its tail holds less than this over n.
local FAR_TAIL = 0.1

-- Nelder and Mead's simplex, from the origin.
local function maximise(f, dim)
  local simplex = {}
  local function vertex(from, to, share)
    local point = {}
    for k = 1, dim do point[k] = from[k] + share * (to[k] - from[k]) end
    point.value = f(point)
    return point
  end
  for i = 0, dim do
    local point = {}
    for k = 1, dim do point[k] = k == i and 0.1 or 0 end
    simplex[i + 1] = vertex(point, point, 0)
  end
  for _ = 1, 200 * dim do
    table.sort(simplex, function(a, b) return a.value > b.value end)
    local best, worst, centre = simplex[1], simplex[dim + 1], {}
    if best.value == -math.huge or best.value - worst.value < 1e-10 then break end
    for k = 1, dim do
      centre[k] = 0
      for i = 1, dim do centre[k] = centre[k] + simplex[i][k] / dim end
    end
    local trial = vertex(centre, worst, -1)
    if trial.value > best.value then
      local farther = vertex(centre, worst, -2)
      trial = farther.value > trial.value and farther or trial
    elseif trial.value <= simplex[dim].value then
      trial = vertex(centre, worst, 0.5)
    end
    simplex[dim + 1] = trial
    for i = 2, trial.value <= worst.value and dim + 1 or 0 do simplex[i] = vertex(best, simplex[i], 0.5) end
  end
  return simplex[1]
end

local function log_likelihood(input, values)
  local sum = 0
  for _, density in ipairs(select(2, inputs.law{input}:distribution(1, values))) do
    sum = sum + math.log(density)
  end
  return sum == sum and sum or -math.huge
end

local function fit_family(family, name, values)
  local mean, sd, count = statistics.mean(values), statistics.sd(values), #values
  local dim = (family == "exponential" or family == "rayleigh") and 1 or family == "gev" and 3 or 2
  local function input_at(point)
    local gap = (values[count] - values[1]) / (count - 1)
    -- The likeliest ends are the extreme measurements, which would forbid the next one.
    if family == "uniform" then
      return inputs.new(family, {name, min = values[1] - gap, max = values[count] + gap})
    end
    return inputs.new(family, {name, mean = mean + sd * point[1], sd = point[2] and sd * math.exp(point[2]),
      shape = point[3] and math.max(point[3], -0.5)}) -- below that the likelihood is not regular
  end
  local best = maximise(function(point)
    local valid, input = pcall(input_at, point)
    return valid and log_likelihood(input, values) or -math.huge
  end, dim)
  if best.value == -math.huge then return nil end
  local input, distance = input_at(best), 0
  for i, p in ipairs((inputs.law{input}:distribution(1, values))) do
    distance = math.max(distance, i / count - p, p - (i - 1) / count)
  end
  return {family = family, input = input, log_likelihood = best.value, ks = distance,
    aic = 2 * dim * count / (count - dim - 1) - 2 * best.value}
end

---The input that fits the measurements best. Its `fit` holds `count`, `ranking` and `doubt`.
---@param name string
---@param measurements number[]
---@param options {families: string[]?, unit: string?}?
---@return brink.Input
function module.fit_input(name, measurements, options)
  arguments.check(name, "string", "brink.fit_input: the name")
  arguments.check(measurements, "table", "brink.fit_input: the measurements")
  options = arguments.options(options, {families = "table", unit = "string"}, "brink.fit_input")
  stray.list(measurements, "brink.fit_input: the measurements")
  stray.list(options.families, "brink.fit_input: 'families'")
  if #measurements < FEWEST or #measurements > MOST then
    arguments.fail("brink.fit_input needs %d to %d measurements, and has %d", FEWEST, MOST, #measurements)
  end
  local values, ranking, known, total = {}, {}, {}, 0
  for i = 1, #measurements do
    values[i] = arguments.check(measurements[i], "real", ("brink.fit_input: measurement %d"):format(i))
  end
  table.sort(values)
  if values[1] == values[#values] then
    arguments.fail("brink.fit_input: the measurements are all the same")
  end
  for _, family in ipairs(FAMILIES) do known[family] = true end
  for _, family in ipairs(options.families or FAMILIES) do
    if not known[family] then arguments.unknown("family to fit", family, FAMILIES) end
    ranking[#ranking + 1] = fit_family(family, name, values)
  end
  if not ranking[1] then arguments.fail("brink.fit_input: none of the families allows these measurements") end
  table.sort(ranking, function(a, b) return a.aic < b.aic end)
  for _, fit in ipairs(ranking) do total = total + math.exp((ranking[1].aic - fit.aic) / 2) end
  for _, fit in ipairs(ranking) do
    fit.weight = math.exp((ranking[1].aic - fit.aic) / 2) / total
    fit.input = inputs.with(fit.input, {unit = options.unit})
  end
  local best = inputs.with(ranking[1].input, {})
  best.fit = {count = #values, values = values, ranking = ranking, doubt = 1 - ranking[1].weight}
  return best
end

---Adds a warning for each fitted input whose design value lies far beyond its measurements.
---@param result table with a problem, warnings and perhaps a design point
---@param options table
function module.warn_of_tails(result, options)
  for _, input in ipairs(result.design_point and result.problem.inputs or {}) do
    local fit, value = input.fit, result.design_point[input.name]
    local p = fit and inputs.law{input}:distribution(1, {value})[1]
    if fit and math.min(p, 1 - p) < FAR_TAIL / fit.count then
      local text = ("the answer leans on %s, far beyond its %d measurements (%s): it rests on the tail of "
        .. "the %s family, so try the runners-up too"):format(labels.equation(input, "%.4g", value),
        fit.count, labels.amount(input, "%.4g to %.4g", fit.values[1], fit.values[fit.count]), input.family)
      table.insert(result.warnings, text)
      study.warn(result.problem, options, text)
    end
  end
end

return module
