-- Hides a limit state of a few standard normal variables among the inputs of a simulator: by a
-- random rotation, random distributions and units, and a random scale of the output.
local brink = require "brink"
local maths = require "calibration.maths"

local embedding = {}

local exp, log, sqrt = math.exp, math.log, math.sqrt

-- The standard normal value at which exp(-hazard) lies below.
local function normal_of_hazard(hazard)
  if hazard > log(2) then return -maths.beta(exp(-hazard)) end
  return maths.beta(hazard < 1e-5 and hazard * (1 - hazard / 2) or 1 - exp(-hazard))
end

-- Each gives an input, and the exact map from its value to a standard normal one.
local marginals = {
  function(name, size, cov)
    return brink.normal{name, mean = size, sd = size * cov},
      function(x) return (x / size - 1) / cov end
  end,
  function(name, size, cov)
    local sigma = sqrt(log(1 + cov * cov))
    return brink.lognormal{name, mean = size, sd = size * cov},
      function(x) return log(x / size) / sigma + sigma / 2 end
  end,
  function(name, size, cov)
    local scale = size * cov * sqrt(6) / math.pi
    return brink.gumbel{name, mean = size, sd = size * cov},
      function(x) return normal_of_hazard(exp((size - x) / scale - 0.5772156649015329)) end
  end,
  function(name, size, cov)
    return brink.weibull{name, scale = size, shape = 1.2 / cov},
      function(x) return -normal_of_hazard((x / size) ^ (1.2 / cov)) end
  end,
}

local function dot(a, b)
  local sum = 0
  for k = 1, #a do sum = sum + a[k] * b[k] end
  return sum
end

local function shuffled(count)
  local list = {}
  for k = 1, count do
    local place = math.random(k)
    list[k] = list[place]
    list[place] = k
  end
  return list
end

-- Orthonormal rows. Half the time each has a few inputs of its own, and else all share `active`.
local function rotation(count, dim, active)
  local order, rows = shuffled(dim), {}
  local own = math.random() < 0.5 and math.min(3, active // count)
  for i = 1, count do
    local row = {}
    for k = 1, dim do
      local used = own and (k - 1) // own == i - 1 or not own and k <= active
      row[order[k]] = used and maths.normal() or 0
    end
    for _, earlier in ipairs(rows) do
      local overlap = dot(row, earlier)
      for k = 1, dim do row[k] = row[k] - overlap * earlier[k] end
    end
    local length = sqrt(dot(row, row))
    for k = 1, dim do row[k] = row[k] / length end
    rows[i] = row
  end
  return rows
end

-- The map from a margin to Q, and the event. Q is a margin, a stress that must stay under a limit, or a
-- safety factor.
function embedding.output_scale()
  local size, kind, rate = maths.log_between(1e-3, 1e6), math.random(3), maths.between(0.03, 0.15)
  if kind == 1 then return function(g) return size * g end, brink.at_most(0) end
  if kind == 2 then return function(g) return size * (1 - rate * g) end, brink.at_least(size) end
  return function(g) return exp(math.min(rate * g, 30)) end, brink.at_most(1)
end

-- Gives `case.dim` inputs, of which `case.active` matter, and the map from their values to
-- `case.variables` standard normal variables. The map may be told to skip a point's first numbers.
function embedding.inputs(case)
  local dim, inputs, to_normal = math.max(case.dim, case.variables), {}, {}
  for k = 1, dim do
    inputs[k], to_normal[k] = marginals[math.random(#marginals)]("x" .. k,
      maths.log_between(1e-3, 1e5), maths.between(0.03, 0.2))
  end
  local rows = rotation(case.variables, dim, case.active or dim)
  return inputs, function(x, skipped)
    local u, z = {}, {}
    for k = 1, dim do u[k] = to_normal[k](x[k + (skipped or 0)]) end
    for i, row in ipairs(rows) do z[i] = dot(row, u) end
    return z
  end
end

-- `case` also has the margin g(z), which fails at g <= 0; the `reference`; and perhaps `on_error`.
function embedding.embed(case)
  local inputs, variables = embedding.inputs(case)
  local scale, event = embedding.output_scale()
  local function model(x)
    local g = case.g(variables(x))
    return g == g and scale(g) or g
  end
  return {inputs = inputs, model = model, event = event, reference = case.reference,
    on_error = case.on_error}
end

return embedding
