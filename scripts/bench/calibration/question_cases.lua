-- Poses every question on a margin of tuning_margins.lua, hidden as embedding.lua hides it. Each has
-- `problem()`, which makes a fresh one, its `options`, and its exact answer.
local brink = require "brink"
local embedding = require "calibration.embedding"
local maths = require "calibration.maths"

local between, random = maths.between, math.random

-- A design's strength, in sds of the first variable, lowers the others by these shares of it.
local function draw_shares(margin, first_alone)
  local shares = {1}
  for i = 2, margin.variables do
    shares[i] = not first_alone and i <= margin.moved and random(3) > 1 and between(0.4, 1) or 0
  end
  return shares
end

local function shifts(shares, strength)
  local s = {}
  for i, share in ipairs(shares) do s[i] = share * strength end
  return s
end

-- `variables(x)` gives z. The outputs share the first scale, unless `unlike`.
local function problem_of(margin, hidden, fields, variables, unlike)
  return function()
    local runs, conditions = 0, {}
    for k = 1, margin.outputs or 0 do conditions[k] = hidden.events[unlike and k or 1] end
    return brink.problem{inputs = fields.inputs or hidden.inputs, design = fields.design,
      outputs = margin.outputs,
      event = fields.event or conditions[1] and brink.any_of(conditions) or hidden.events[1],
      model = function(x)
        runs = runs + 1
        local g = margin.g(variables(x))
        if g ~= g or runs == margin.lost then return 0 / 0 end
        for k = 1, margin.outputs or 0 do g[k] = hidden.scales[unlike and k or 1](g[k]) end
        return margin.outputs and g or hidden.scales[1](g)
      end}
  end
end

-- The event's own bound is not the one that is asked about.
local function add_bounds(case, margin, hidden)
  local scale, none = hidden.scales[1], shifts(draw_shares(margin), 0)
  local function at_level(level) return margin.probability(level, none) end
  local top = 0.9 * (margin.plateau or 6)
  local common = maths.solve(at_level, math.min(0.2, 1000 * case.reference), 0, top)
  local event = (scale(1) > scale(0) and brink.at_most or brink.at_least)(scale(between(-0.25, common)))
  local problem = problem_of(margin, hidden, {event = margin.outputs and brink.anywhere(event) or event},
    hidden.variables)
  case.quantile = {problem = problem, options = {p = case.reference}, truth = scale(0)}
  case.curve = {problem = problem, options = {from = scale(0), to = scale(common)}, truth = {}}
  for i = 1, 5 do
    local level = common * (i - random()) / 5
    case.curve.truth[i] = {at = scale(level), p = at_level(level)}
  end
end

-- One design variable, which Q reads or which is an input's mean. The size 1 has the strength 0.
local function one_size(margin, hidden, weakest, strongest)
  local gain, as_mean = between(8, 20), random(2) == 1
  local shares = draw_shares(margin, as_mean)
  local fields = {design = {brink.range{"size", min = 1 + weakest / gain, max = 1 + strongest / gain}}}
  if as_mean then
    fields.inputs = {table.unpack(hidden.inputs)}
    table.insert(fields.inputs, brink.normal{"built", mean = "size", sd = 1 / gain})
  end
  local function variables(x)
    if as_mean then
      local named = {}
      for k, input in ipairs(hidden.inputs) do named[k] = x[input.name] end
      local z = hidden.variables(named)
      z[1] = gain * (1 - x.built)
      return z
    end
    local z = hidden.variables(x, 1)
    for i, s in ipairs(shifts(shares, gain * (x.size - 1))) do z[i] = z[i] - s end
    return z
  end
  return problem_of(margin, hidden, fields, variables, true),
    function(d) return margin.probability(0, shifts(shares, gain * (d.size - 1))) end, fields.design[1]
end

-- The strength grows with the product of two sizes, whose sum is least where both are 1.
local function two_sizes(margin, hidden)
  local gain, shares, design = between(4, 8), draw_shares(margin), {}
  for j, name in ipairs{"width", "depth"} do
    design[j] = brink.range{name, min = between(0.7, 0.85), max = between(1.15, 1.4)}
  end
  local function shifts_at(d) return shifts(shares, gain * math.log(d.width * d.depth)) end
  return problem_of(margin, hidden, {design = design}, function(x)
    local z = hidden.variables(x, 2)
    for i, s in ipairs(shifts_at(x)) do z[i] = z[i] - s end
    return z
  end, true), function(d) return margin.probability(0, shifts_at(d)) end
end

-- Half of the curves rise to a P of a half or more, and the others stay rare.
local function add_fragility(case, margin, hidden)
  local weakest = random(2) == 1 and -maths.beta(case.reference) - between(0, 1) or -between(1, 2)
  local problem, probability, size = one_size(margin, hidden, weakest, between(0, 1))
  case.fragility = {problem = problem, options = {over = "size"}, truth = {}}
  for i = 1, 5 do
    local at = size.parameters.min + (size.parameters.max - size.parameters.min) * (i - random()) / 5
    case.fragility.truth[i] = {at = at, p = probability{size = at}}
  end
end

local function add_optimum(case, margin, hidden)
  local problem, probability
  local two = random(3) == 1
  if two then
    problem, probability = two_sizes(margin, hidden)
  else
    problem, probability = one_size(margin, hidden, -between(1, 4), between(1, 4))
  end
  local function cost(d) return two and (d.width + d.depth) / 2 or d.size end
  case.optimise = {problem = problem, options = {cost = cost, alpha = case.reference},
    truth = {cost = 1, probability = probability}}
end

return function(margin)
  local hidden = {scales = {}, events = {}}
  hidden.inputs, hidden.variables = embedding.inputs(margin)
  for k = 1, margin.outputs or 1 do hidden.scales[k], hidden.events[k] = embedding.output_scale() end
  local case = {on_error = margin.on_error, reference = margin.probability(0, shifts(draw_shares(margin), 0))}
  case.estimate = {problem = problem_of(margin, hidden, {}, hidden.variables, true), options = {}}
  add_bounds(case, margin, hidden)
  add_fragility(case, margin, hidden)
  add_optimum(case, margin, hidden)
  return case
end
