-- r:sensitivity: derivatives of P, and Sobol indices of the event's indicator, from the surrogate.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local dependence = require "brink.problem.inputs.dependence"
local inputs = require "brink.problem.inputs"
local labels = require "brink.problem.labels"
local random = require "brink.question.random"
local summary = require "brink.question.probability.summary"

local module = {}

-- Central differences on common points, at first by these shares of an input's sd. A step shrinks until
-- P changes by no more than LARGEST_CHANGE, in its logarithm, and so is nearly linear over it.
local MEAN_STEP, SD_STEP, LARGEST_CHANGE, MOST_STEPS = 0.1, 0.05, 0.3, 4
local MOST_POINTS, FEWEST_POINTS, DRAWS, BINS = 131072, 8192, 8000, 100

local Sensitivity = {__name = "brink.Sensitivity"}

function Sensitivity:__tostring()
  local names = arguments.keys(self)
  table.sort(names, function(a, b)
    local first, second = self[a].total or self[a].first, self[b].total or self[b].first
    return first > second or first == second and a < b
  end)
  local rows = {{"input", ("%12s %12s %8s %8s"):format("dP/dmean", "dP/dsd", "first", "total")}}
  local function cell(value, format) return value and format:format(value) or "-" end
  for i, name in ipairs(names) do
    local own = self[name]
    rows[i + 1] = {labels.heading{name = name, unit = own.unit}, ("%12s %12s %8s %8s"):format(
      cell(own.mean, "%.3g"), cell(own.sd, "%.3g"), cell(own.first, "%.3f"), cell(own.total, "%.3f"))}
  end
  return require("brink.base.summary").aligned(rows)
end

-- The parameters that stay when a family is given by its mean and sd.
local function restated(input)
  local given, kept = input.parameters, {input.name}
  local own = {lognormal = "location", weibull = "location", gamma = "location", beta = "min max",
    student_t = "df", gev = "shape", gpd = "shape"}
  local plain = arguments.merge(given, {input.name})
  for key in ("lower upper absent max_of"):gmatch("%S+") do kept[key], plain[key] = given[key], nil end
  for key in (own[input.family] or ""):gmatch("%S+") do kept[key] = given[key] end
  kept.mean, kept.sd = inputs.law{inputs.new(input.family, plain)}:moments(1)
  return kept
end

-- nil if the input cannot be given by its mean and sd.
local function derivative(problem, k, key, share, probability)
  local input = problem.inputs[k]
  if input.given or input.family == "triangular" and (input.parameters.mode or input.parameters.mean
    and input.parameters.min) then
    return nil
  end
  local given = restated(input)
  local step = share * given.sd
  for attempt = 1, MOST_STEPS do
    local values = {}
    for side = 1, 2 do
      local list = {table.unpack(problem.inputs)}
      local made, law = pcall(function()
        local moved = {[key] = given[key] + (2 * side - 3) * step}
        list[k] = inputs.new(input.family, arguments.merge(given, moved))
        return inputs.law(list, dependence.of(problem))
      end)
      if not made then return nil end
      values[side] = probability(law)
    end
    local change = math.log(values[2] / values[1])
    if math.abs(change) <= LARGEST_CHANGE or attempt == MOST_STEPS then
      return math.abs(change) < math.huge and change / (2 * step) or nil
    end
    step = step * (math.abs(change) < math.huge and 0.6 * LARGEST_CHANGE / math.abs(change) or 0.1)
  end
end

-- Var(E[1 | X]) over bins of X that hold equal shares of the rare side.
local function first_index(law, k, physical, p)
  local values, sum, from, below = {}, 0, 0, 0
  for i, point in ipairs(physical) do values[i] = point[k] end
  table.sort(values)
  for i, value in ipairs(values) do
    local last = i == #values
    local share = (last or i - from >= #values / BINS and values[i + 1] > value)
      and law:distribution(k, {value})[1]
    if last or share and share > below then
      -- The last bin stops at its last point: beyond it the event may be impossible.
      sum, from, below = sum + ((i - from) / #values) ^ 2 / math.max(share - below, p * (i - from) / #values),
        i, share
    end
  end
  return math.min(1, math.max(0, p / (1 - p) * (sum - 1)))
end

-- The unit direction of normal space along which input k moves alone.
local function direction(law, k, coordinate)
  local dim, origin = law:space().dim, {}
  for j = 1, dim do origin[j] = 0 end
  local moved, own, square = law:to_physical{origin}[1], {}, 0
  local base = law:to_working{moved}[1]
  moved[k] = law:quantile(k, 1e-9, law:quantile(k, 1e-9, true) > moved[k])
  for j, value in ipairs(law:to_working{moved}[1]) do
    own[j] = law:space().normal and value - base[j] or j == coordinate and 1 or 0
    square = square + own[j] ^ 2
  end
  for j = 1, dim do own[j] = own[j] / math.sqrt(square) end
  return own
end

-- The chance of leaving the rare side when the input is drawn anew, given the others.
local function total_index(result, k, coordinate, u, in_event, p)
  local law, rows, left, uniform = result.problem._handle, {}, 0, random(k)
  local along, normal = direction(law, k, coordinate), law:space().normal
  for i, point in ipairs(u) do
    local step, row = core.normal_score(uniform()), {}
    for j, share in ipairs(along) do step = step - share * point[j] end
    for j, share in ipairs(along) do
      row[j] = normal and point[j] + step * share or core.normal_below(point[j] + step * share)
    end
    rows[i] = row
  end
  if result._learnt then rows = result._learnt.problem._handle:to_working(law:to_physical(rows)) end
  for _, score in ipairs(result._study:score(rows)) do left = left + ((score >= 0) ~= in_event and 1 or 0) end
  return math.min(1, left / #u / (1 - p))
end

---@param result brink.Result
---@return table
function module.of(result)
  local problem, study, in_event = result.problem, result._study, result.p <= 0.5
  local law, outputs, p = problem._handle, #problem.event.lower, math.min(result.p, 1 - result.p)
  if p == 0 or summary.resolution(result) == "unresolved" then
    arguments.fail("r:sensitivity: the study has not resolved the event: give it more runs")
  end
  local query = core.query(study)
    or arguments.fail("r:sensitivity needs a classifier with the extension brink.posterior/1, such as gp")
  local space, count = law:space(), MOST_POINTS
  while count > FEWEST_POINTS and count * space.dim * outputs > 4 * MOST_POINTS do count = count // 2 end
  if result._learnt then query:set_law(law) end
  local scan <close> = core.scan(query, count, not in_event)
  local mass = scan:probability()
  local function ask(under)
    query:set_law(under)
    return scan:probability()
  end
  if math.abs(mass - p) > 0.2 * p + result.high - result.low then
    arguments.fail("r:sensitivity: the surrogate alone gives P = %.3g, and the study %.3g, so its "
      .. "sensitivities would mislead", in_event and mass or 1 - mass, result.p)
  end
  local x, u = scan:resample(DRAWS)
  local physical, found, scale = result.surrogate.problem._handle:to_physical(x), {}, in_event and p or -p
  local is_parent = {}
  for _, input in ipairs(problem.inputs) do is_parent[input.given or false] = true end
  for coordinate, k in ipairs(space.inputs) do
    -- Otherwise the input does not move alone along a straight line of the working space.
    local has_total = not problem.copula and not is_parent[problem.names[k]]
    local by_mean, by_sd = derivative(problem, k, "mean", MEAN_STEP, ask),
      derivative(problem, k, "sd", SD_STEP, ask)
    found[problem.names[k]] = {mean = by_mean and scale * by_mean, sd = by_sd and scale * by_sd,
      unit = problem.inputs[k].unit, first = first_index(law, k, physical, mass),
      total = has_total and total_index(result, k, coordinate, u, in_event, mass) or nil}
  end
  return setmetatable(found, Sensitivity)
end

return module
