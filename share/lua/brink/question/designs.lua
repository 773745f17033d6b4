-- One surrogate for all designs. It is fitted over what Q reads: the inputs, and the design
-- variables that are no input's mean. A design then only shifts and scales working coordinates.
local arguments = require "brink.base.arguments"
local dependence = require "brink.problem.inputs.dependence"
local inputs = require "brink.problem.inputs"
local learning = require "brink.question.learning"
local problems = require "brink.problem.problem"
local random = require "brink.question.random"
local stray = require "brink.base.stray"
local study = require "brink.method.study"

local module = {}

-- Designs keep this share of a range from its ends, so that no rounding takes Q beyond them.
local INSIDE = 1e-11

---Designs are points of the unit cube.
---@class brink.Designs
---@field problem brink.Problem that of the surrogate
---@field law userdata the inputs at a reference design
local Designs = {}
Designs.__index = Designs

local function identity(x) return x end

-- An input that covers `low` to `high` in four sds, and the map to its working coordinate.
local function cover(given, low, high, positive)
  local scale = positive and math.log or identity
  local mu, sigma = (scale(low) + scale(high)) / 2, (scale(high) - scale(low)) / 4
  return inputs.new(positive and "lognormal" or "normal", {given.name, mu = mu, sigma = sigma,
    unit = given.unit}),
    function(x) return (scale(x) - mu) / sigma end
end

-- Each gives the input for the surrogate, its law at a reference design, and from the design
-- variable's value the factor and shift of the working coordinate.
local function direct(variable)
  local range = variable.parameters
  local covering, working = cover(variable, range.min, range.max, range.min > 0)
  return covering, inputs.new("constant", {variable.name, range.max}), function(a) return 0, working(a) end
end

local function follower(input, variable)
  local range = variable.parameters
  local middle = (range.min + range.max) / 2
  local reference = inputs.with(input, {mean = middle})
  local law, scaled = inputs.law{reference}, input.parameters.cov ~= nil
  local function moved(x, a) return scaled and x * a / middle or x + a - middle end
  local low, high = law:quantile(1, 0.02), law:quantile(1, 0.02, true)
  local covering, working = cover(input, math.min(moved(low, range.min), moved(low, range.max)),
    moved(high, range.max), scaled and law:quantile(1, 1e-20) > 0)
  return covering, reference, function(a)
    local factor = (working(moved(high, a)) - working(moved(low, a))) / (working(high) - working(low))
    return factor, working(moved(low, a)) - factor * working(low)
  end
end

-- Old runs may hold the design variables that are means, which Q never saw.
local function without_means(data, problem, names)
  if type(data.x) ~= "table" or type(data.x[1]) ~= "table" or #data.x[1] ~= #problem.names then
    return data
  end
  require("brink.problem.data").warn_of_strays(data)
  local place, x = {}, {}
  for k, name in ipairs(problem.names) do place[name] = k end
  for i, point in ipairs(stray.list(data.x, "data.x", 2)) do
    x[i] = {}
    for k, name in ipairs(names) do x[i][k] = point[place[name]] end
  end
  return {x = x, value = data.value, label = data.label}
end

local function coarse_without_means(problem, covering)
  local names, list = {}, {}
  for k, input in ipairs(covering) do names[k] = input.name end
  for k, entry in ipairs(problem.coarse or {}) do
    list[k] = arguments.merge(entry, {data = entry.data and without_means(entry.data, problem, names)})
  end
  return list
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
  for field in ("model coarse event noise gradient version limit_state outputs quantity"):gmatch("%S+") do
    fields[field] = problem[field]
  end
  if problem._means then fields.coarse = coarse_without_means(problem, covering) end
  self.problem = problems.independent(fields)
  self.law = inputs.law(reference, dependence.of(problem, places))
  self.coordinates = self.problem._handle:space().inputs
end

---@param problem brink.Problem
---@return brink.Designs
function module.new(problem)
  local self = setmetatable({movers = {}, given = problem, design = problem.design}, Designs)
  lay_out(self, problem)
  return self
end

---As learning.open. A method that names no preset changes parts of the default one.
---@param options brink.RunOptions
---@param where string
---@param question string
---@return brink.Learning
function Designs:open(options, where, question)
  local method = options.method
  return learning.open(self.problem, arguments.merge(options, {
    method = type(method) == "table" and arguments.merge({"auto"}, method) or method,
    data = options.data and self.given._means and without_means(options.data, self.given, self.problem.names)
      or nil}), where, question)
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

---Gives a query the law of the inputs at a design.
---@param query userdata
---@param unit number[]
---@param law userdata? the `law` of the same problem with other distributions, in the place of its own
function Designs:set(query, unit, law)
  local move, inside = {}, {}
  for j = 1, #self.design do inside[j] = math.max(INSIDE, math.min(unit[j], 1 - INSIDE)) end
  local values = self:at(inside)
  for k, input in ipairs(self.coordinates) do
    local mover = self.movers[input]
    move[2 * k - 1], move[2 * k] = 1, 0
    if mover then move[2 * k - 1], move[2 * k] = mover[2](values[mover[1]]) end
  end
  query:set_law(law or self.law, move)
end

---Gives evenly spread designs, one at each call: a Kronecker sequence of the generalised golden ratio.
---@param seed integer?
---@return fun(): number[]
function Designs:sequence(seed)
  local dim, ratio, unit, uniform = #self.design, 2, {}, random(seed or study.DEFAULT_SEED)
  for _ = 1, 40 do ratio = (1 + ratio) ^ (1 / (dim + 1)) end
  for j = 1, dim do unit[j] = uniform() end
  return function()
    for j = 1, dim do unit[j] = (unit[j] + ratio ^ -j) % 1 end
    return {table.unpack(unit)}
  end
end

---Gives the function that takes each point of the initial design to a design of its own.
---@param learner brink.Learning
---@return fun(z: number[]): number[]
function Designs:placer(learner)
  local query, next_design = learner:query(0), self:sequence(learner.options.seed)
  return function(z)
    self:set(query, next_design())
    return query:draw(z)
  end
end

return module
