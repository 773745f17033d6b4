-- Gives a generated case a coarse model, which is its own model with an error of a known kind.
-- The fine model stays as it is, and so does its exact probability.
local brink = require "brink"
local maths = require "calibration.maths"

local between, log_between = maths.between, maths.log_between
local exp, sin, sqrt = math.exp, math.sin, math.sqrt

local coarse_models = {}

local ONE_SD = maths.tail(1)

local function either_sign(size)
  return math.random(2) == 1 and size or -size
end

-- What an error is made from. Its margin fails at 0, and is scaled to about the reliability index
-- at the inputs' medians, so that an error of 0.3 moves the boundary about 0.3 sd.
local function fine_view(case)
  local problem = brink.problem{inputs = case.inputs, model = case.model, event = case.event}
  local median, spread, dim = {}, {}, #case.inputs
  local function point(values)
    local x = {}
    for k, input in ipairs(case.inputs) do x[k], x[input.name] = values(k), values(k) end
    return x
  end
  for k, input in ipairs(case.inputs) do
    median[k] = problem:quantile(input.name, 0.5)
    spread[k] = (problem:quantile(input.name, ONE_SD, true) - problem:quantile(input.name, ONE_SD)) / 2
  end
  local upper = case.event.upper[1]
  local bound = upper < math.huge and upper or case.event.lower[1]
  local unit = (case.model(point(function(k) return median[k] end)) - bound) / maths.beta(case.reference)
  local fine = {index = maths.beta(case.reference)}
  function fine.margin(x) return (case.model(x) - bound) / unit end
  function fine.output(margin) return bound + unit * margin end

  -- A random combination of at most `most` inputs, with about unit variance.
  function fine.direction(most)
    local weight, squares = {}, 0
    for k = 1, dim do weight[k] = 0 end
    for _ = 1, math.min(most or dim, dim) do weight[math.random(dim)] = maths.normal() end
    for k = 1, dim do squares = squares + weight[k] ^ 2 end
    return function(x)
      local sum = 0
      for k = 1, dim do sum = sum + weight[k] * (x[k] - median[k]) / spread[k] end
      return sum / sqrt(squares)
    end
  end

  -- The margin at a point whose input k is moved by move(k, its distance from the median in sd).
  function fine.moved(move)
    return function(x)
      return fine.margin(point(function(k)
        local u = (x[k] - median[k]) / spread[k]
        return median[k] + spread[k] * move(k, u)
      end))
    end
  end
  return fine
end

-- Each kind of error takes that view, and gives the coarse margin as a function of x.
local errors = {}

function errors.biased(fine)
  local shift, tilt, along = either_sign(between(0.1, 0.8)), between(0.03, 0.2), fine.direction(4)
  return function(x) return fine.margin(x) + shift + tilt * along(x) end
end

function errors.scaled(fine)
  local factor, shift = log_between(0.4, 2.5), either_sign(between(0, 0.5))
  local curvature, along = either_sign(between(0, 0.04)), fine.direction(3)
  return function(x) return factor * (fine.margin(x) + shift + curvature * along(x) ^ 2) end
end

-- A monotone function of the fine margin, which is steeper on one side of the boundary.
function errors.distorted(fine)
  local bend, shift = either_sign(between(0.2, 0.6)), either_sign(between(0, 0.6))
  local height, along = between(0, 0.15), fine.direction(3)
  return function(x)
    local margin = fine.margin(x) + shift + height * sin(along(x))
    return margin + bend * (sqrt(margin ^ 2 + 2) - sqrt(2))
  end
end

-- A ripple too fine to resolve, as from a mesh that is made anew for each run.
function errors.rough(fine)
  local height, shift, along = log_between(0.02, 0.3), either_sign(between(0, 0.4)), fine.direction()
  return function(x) return fine.margin(x) + shift + height * sin(4999 * along(x)) end
end

function errors.unrelated(fine)
  local index, first, second = fine.index + between(-0.5, 1), fine.direction(4), fine.direction(2)
  return function(x) return index - first(x) + 0.5 * sin(2 * second(x)) end
end

-- The coarse solver diverges on one side of a plane.
function errors.partial(fine)
  local biased, edge, along = errors.biased(fine), between(0.5, 2), fine.direction(3)
  return function(x) return along(x) > edge and 0 / 0 or biased(x) end
end

-- The rest belong to the test half. Never set a constant, or choose a design, by them.

-- Each input acts a little too weakly, as when a mesh is too stiff.
function errors.stiff(fine)
  local share = {}
  for k = 1, 100 do share[k] = between(0.75, 1) end
  return fine.moved(function(k, u) return share[k] * u end)
end

-- Good near the medians, and worse towards the event.
function errors.drifting(fine)
  local rate, along = either_sign(between(0.2, 0.9)), fine.direction(3)
  return function(x)
    local margin = fine.margin(x)
    return margin + rate * (1 + 0.3 * sin(along(x))) / (1 + exp(math.min(margin - 1, 30)))
  end
end

function errors.stepped(fine)
  local step, biased = log_between(0.05, 0.5), errors.biased(fine)
  return function(x) return step * (biased(x) / step // 1) end
end

-- The coarse solver diverges short of the event, where it is needed most.
function errors.gives_up(fine)
  local biased, edge = errors.biased(fine), between(-0.5, 0.7)
  return function(x) return fine.margin(x) < edge and 0 / 0 or biased(x) end
end

-- Right on one side of a plane, and off by a step on the other.
function errors.switched(fine)
  local jump, edge, along = either_sign(between(0.3, 1)), between(-0.5, 1), fine.direction(2)
  return function(x) return fine.margin(x) + (along(x) > edge and jump or 0) end
end

-- The share of a fine run that a coarse one costs.
function coarse_models.cost()
  return log_between(0.002, 0.2)
end

-- The family whose cases are those of `family`, each with a coarse model that has the named error.
function coarse_models.with_error(family, kind)
  return function(p)
    local case = family(p)
    local fine = fine_view(case)
    local margin = errors[kind](fine)
    case.coarse = {{model = function(x) return fine.output(margin(x)) end,
      relative_cost = coarse_models.cost()}}
    return case
  end
end

return coarse_models
