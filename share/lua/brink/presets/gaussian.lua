-- Gaussian-process methods. They differ in the criterion alone.

local function preset(criterion)
  return function(problem, options)
    local dim = math.max(1, #problem._handle:space().inputs)
    local budget = (options.budget or require("brink.study").DEFAULT_BUDGET) - (options.verify or 0)
    local tolerance = options.tolerance and options.tolerance > 0 and options.tolerance or 0.1
    return {
      -- A wide start reaches the tails, where a draw of the inputs never would.
      sampler = {"sobol", spread = 1 + 1.5 * math.min(1, math.sqrt(3 / dim))},
      -- Enough runs for a quadratic trend, if that leaves the criterion a share of the budget.
      start = math.max(1, math.ceil(math.min(math.max(12, 2 * dim + 2), 0.6 * budget))),
      classifier = "gp",
      criterion = criterion,
      estimator = {"posterior", precision = math.min(tolerance, 0.1) / 25},
    }
  end
end

return {auto = preset("sur"), sur = preset("sur"), ak_mcs = preset("u")}
