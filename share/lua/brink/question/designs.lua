-- One surrogate for all designs. It is fitted over what Q reads: the inputs, and the design
-- variables that are no input's mean. A design then only shifts and scales working coordinates.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local dependence = require "brink.problem.inputs.dependence"
local inputs = require "brink.problem.inputs"
local methods = require "brink.method.methods"
local problems = require "brink.problem.problem"
local random = require "brink.question.random"
local study = require "brink.method.study"
local tail = require "brink.question.tail"

local module = {}

-- Probes lie this many sds beyond the reliability index, so that they also meet modes off their axis.
local PROBE_BEYOND, MOST_PROBES = 2, 20

---@class brink.Designs
---@field problem brink.Problem that of the surrogate
---@field study userdata
---@field left integer the runs that the budget still pays for
---@field band_sds number the posterior sds of a 95% band
local Designs = {}
Designs.__index = Designs

local function identity(x) return x end

-- An input that covers `low` to `high` in four sds, and the map to its working coordinate.
local function cover(name, low, high, positive)
  local scale = positive and math.log or identity
  local mu, sigma = (scale(low) + scale(high)) / 2, (scale(high) - scale(low)) / 4
  return inputs.new(positive and "lognormal" or "normal", {name, mu = mu, sigma = sigma}),
    function(x) return (scale(x) - mu) / sigma end
end

-- Each gives the input for the surrogate, its law at a reference design, and from the design
-- variable's value the factor and shift of the working coordinate.
local function direct(variable)
  local range = variable.parameters
  local covering, working = cover(variable.name, range.min, range.max, range.min > 0)
  return covering, inputs.new("constant", {variable.name, range.max}), function(a) return 0, working(a) end
end

local function follower(input, variable)
  local range = variable.parameters
  local middle = (range.min + range.max) / 2
  local reference = inputs.with(input, {mean = middle})
  local law, scaled = inputs.law{reference}, input.parameters.cov ~= nil
  local function moved(x, a) return scaled and x * a / middle or x + a - middle end
  local low, high = law:quantile(1, 0.02), law:quantile(1, 0.02, true)
  local covering, working = cover(input.name, math.min(moved(low, range.min), moved(low, range.max)),
    moved(high, range.max), scaled and law:quantile(1, 1e-20) > 0)
  return covering, reference, function(a)
    local factor = (working(moved(high, a)) - working(moved(low, a))) / (working(high) - working(low))
    return factor, working(moved(low, a)) - factor * working(low)
  end
end

local function lay_out(self, problem)
  local covering, reference, places, index = {}, {}, {}, {}
  local function add(place, j, input, law, mover)
    covering[#covering + 1], reference[#reference + 1], places[#places + 1] = input, law, place
    self.movers[#covering] = j and {j, mover}
  end
  for j, variable in ipairs(problem.design) do
    index[variable.name] = j
    if not (problem._means or {})[variable.name] then add(false, j, direct(variable)) end
  end
  for place, input in ipairs(problem.inputs) do
    local j = index[input.follows]
    if j then add(place, j, follower(input, problem.design[j])) else add(place, nil, input, input) end
  end
  local fields = {name = problem.name, inputs = covering}
  for field in ("model event noise gradient version limit_state outputs"):gmatch("%S+") do
    fields[field] = problem[field]
  end
  self.problem, self.law = problems.problem(fields), inputs.law(reference, dependence.of(problem, places))
  self.coordinates = self.problem._handle:space().inputs
end

-- Old runs may hold the design variables that are means, which Q never saw.
local function without_means(data, problem, names)
  if type(data.x) ~= "table" or type(data.x[1]) ~= "table" or #data.x[1] ~= #problem.names then
    return data
  end
  local place, x = {}, {}
  for k, name in ipairs(problem.names) do place[name] = k end
  for i, point in ipairs(data.x) do
    x[i] = {}
    for k, name in ipairs(names) do x[i][k] = point[place[name]] end
  end
  return {x = x, value = data.value, label = data.label}
end

---The run options of these questions. Their criterion is their own, and `method` gives the classifier.
module.option_types = study.unverified_option_types

---Opens the study, which closes with the object.
---@param problem brink.Problem
---@param options brink.RunOptions
---@param where string
---@return brink.Designs
function module.open(problem, options, where)
  local self = setmetatable({movers = {}, design = problem.design, options = options,
    uniform = random(options.seed or study.DEFAULT_SEED)}, Designs)
  lay_out(self, problem)
  if self.law:space().dim == 0 then arguments.fail("%s: the problem has no random input", where) end
  local given = type(options.method) == "table" and options.method or {options.method}
  for key, value in pairs(given) do
    if key ~= "classifier" and key ~= "start" and not (key == 1 and value == "auto") then
      arguments.fail("%s chooses its own runs: its 'method' takes only 'classifier' and 'start'", where)
    end
  end
  self.method = methods.resolve(arguments.merge({classifier = "gp"}, given), self.problem, {})
  self.start = given.start or #self.coordinates + 4
  local run = arguments.merge(options, {data = options.data and problem._means
    and without_means(options.data, problem, self.problem.names) or nil})
  run.tolerance = nil
  self.study = study.open(self.problem, {classifier = self.method.classifier}, run)
  return self
end

function Designs:__close()
  self.study:close()
end

---The design at a point of the unit cube, as a list.
---@param unit number[]
---@return number[]
function Designs:at(unit)
  local values = {}
  for j, variable in ipairs(self.design) do
    local range = variable.parameters
    values[j] = unit[j] >= 1 and range.max + 0.0 or range.min + unit[j] * (range.max - range.min)
  end
  return values
end

---What the design at a point of the unit cube does to a sample.
---@param unit number[]
---@return number[]
function Designs:move(unit)
  local move, values = {}, self:at(unit)
  for k, input in ipairs(self.coordinates) do
    local mover = self.movers[input]
    move[2 * k - 1], move[2 * k] = 1, 0
    if mover then move[2 * k - 1], move[2 * k] = mover[2](values[mover[1]]) end
  end
  return move
end

---A sample for the present fit.
---@param count integer
---@param p number the probability of the tail that it should reach
---@param centre number[]?
---@return userdata
function Designs:sample(count, p, centre)
  return core.tail(self.study, self.law, count, tail.spread(self.law, p), centre, 0)
end

-- Student's 97.5% point, widened if the leave-one-out errors outgrow their sds.
local function measure_band(self)
  local outputs, worst = #self.problem.event.lower, 1
  for output = 1, outputs, outputs // 16 + 1 do
    local errors, sds = core.leave_one_out(self.study, output)
    if not errors then arguments.fail("this question needs a classifier with a posterior, such as gp") end
    local sum = 0
    for i, miss in ipairs(errors) do sum = sum + (sds[i] > 0 and (miss / sds[i]) ^ 2 or 0) end
    worst = math.max(worst, math.sqrt(sum / #errors))
  end
  return (1.96 + 3 / math.max(1, self.known - #self.coordinates)) * math.min(worst, 5)
end

---Runs Q at working points, and fits the surrogate.
---@param rows number[][]
---@return boolean whether anything was learnt
function Designs:run(rows)
  local before = self.left and self.left - self.known
  self.left, self.known = self.study:extend(rows)
  if self.known > 0 then self.band_sds = measure_band(self) end
  return self.left - self.known ~= before
end

---Runs what the start lacks: a Latin hypercube of designs, each with one draw of the inputs.
---@param p number
function Designs:begin(p)
  self:run{}
  local sample, units, rows = self:sample(self.start, p), {}, {}
  for i = 1, self.start do units[i] = {} end
  for j = 1, #self.design do
    for i = 1, self.start do
      local other = math.ceil(i * self.uniform())
      units[i][j], units[other][j] = units[other][j], (i - self.uniform()) / self.start
      units[i][j] = units[i][j] or (i - 0.5) / self.start
    end
  end
  for i = 1, self.start - self.known do rows[i] = sample:point(i, self:move(units[i])) end
  self:run(rows)
  if self.known == 0 then arguments.fail("there is nothing to fit: give a budget or data") end
end

-- Both ways along each axis of standard normal space; with many inputs, along sums of several axes.
local function probe_directions(dim)
  local groups, list = math.min(dim, MOST_PROBES // 2), {}
  for i = 1, 2 * groups do
    list[i] = {}
    for k = 1, dim do list[i][k] = (k - 1) % groups == (i - 1) // 2 and (-1) ^ i or 0 end
  end
  return list
end

---Working points far out at a design, which the surrogate calls safe. A failure mode of probability
---about `p` that no run has met is likely to hold one of them.
---@param unit number[]
---@param p number
---@return number[][]
function Designs:probes(unit, p)
  local radius, space, rows = PROBE_BEYOND - core.normal_score(p), self.law:space(), {}
  local list, move = probe_directions(space.dim), self:move(unit)
  for _, u in ipairs(list) do
    for k = 1, #u do u[k] = space.normal and radius * u[k] or core.normal_below(radius * u[k]) end
  end
  list = self.problem._handle:to_working(self.law:to_physical(list))
  for _, x in ipairs(list) do
    for k = 1, #x do x[k] = move[2 * k - 1] * x[k] + move[2 * k] end
  end
  for i, score in ipairs(self.study:score(list)) do rows[#rows + 1] = score < 0 and list[i] or nil end
  return rows
end

---The probability of the outputs' event at a design, with its 95% interval.
---@param sample userdata
---@param unit number[]
---@param first integer
---@param last integer
---@param p number the probability of the tail whose `centre` and `next` point are wanted
---@return {p: number, low: number, high: number, error: number, centre: number[], next: number[]}
function Designs:probability(sample, unit, first, last, p)
  local move = self:move(unit)
  local low, middle, high = sample:ask(move, first, last, -self.band_sds, p),
    sample:ask(move, first, last, 0, p),
    sample:ask(move, first, last, self.band_sds, p)
  return {p = middle.p, low = math.max(0, math.min(middle.p, low.p - 1.96 * low.error)), error = middle.error,
    high = math.min(1, math.max(middle.p, high.p + 1.96 * high.error)), centre = middle.centre,
    next = sample:point(high.next, move)}
end

---The fields that all results have.
---@param problem brink.Problem
---@param stop string
---@param warning string?
---@return table
function Designs:finish(problem, stop, warning)
  local outcome = study.finish(self.study, self.problem, self.options)
  if warning then
    table.insert(outcome.warnings, warning)
    study.warn(problem, self.options, warning)
  end
  return {problem = problem, calls = outcome.calls, reused = outcome.reused, errors = outcome.errors,
    warnings = outcome.warnings, stop = stop, converged = stop == "tolerance",
    seed = self.options.seed or study.DEFAULT_SEED, data = study.data(self.study, self.problem),
    surrogate = require("brink.surrogate.surrogate").new(self.study, self.problem, self.options)}
end

return module
