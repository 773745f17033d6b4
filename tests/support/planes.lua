-- Problems on standard normal or unit uniform inputs, and their exact probabilities.
local brink = require "brink"

local planes = {}

-- The standard normal tail beyond 1, 2, 3, 4 and 5.
planes.tail = {0.15865525393145705, 0.022750131948179207, 1.3498980316300946e-3,
  3.1671241833119921e-5, 2.8665157187919391e-7}

local function problem(count, input, model)
  local inputs = {}
  for k = 1, count do inputs[k] = input("x" .. k) end
  return brink.problem{inputs = inputs, model = model, event = brink.at_most(0)}
end

function planes.normal(count, model)
  return problem(count, function(name) return brink.normal{name, mean = 0, sd = 1} end, model)
end

function planes.uniform(count, model)
  return problem(count, function(name) return brink.uniform{name, min = 0, max = 1} end, model)
end

function planes.estimate(of, method, options)
  options = options or {}
  options.method, options.quiet = method, true
  local result = brink.estimate(of, options)
  return result, table.concat(result.warnings, "\n")
end

-- The share of seeds whose interval holds the truth, the mean of p / truth, and that of high / low.
function planes.coverage(of, truth, method, options, seeds)
  local covered, sum, width = 0, 0, 0
  for seed = 1, seeds do
    options.seed = seed
    local r = planes.estimate(of, method, options)
    assert(r.calls <= options.budget, "the budget was passed")
    covered = covered + (r.low <= truth and truth <= r.high and 1 or 0)
    sum, width = sum + r.p / truth, width + math.log(r.high / r.low)
  end
  return covered / seeds, sum / seeds, math.exp(width / seeds)
end

return planes
