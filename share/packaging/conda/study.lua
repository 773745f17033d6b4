-- Each of these methods leans on another library: NLopt, libsvm, GLPK and XGBoost.
local brink = require "brink"

local problem = brink.problem{
  inputs = {brink.normal{"R", mean = 3, sd = 1}, brink.normal{"S", mean = 2, sd = 1}},
  model = function(x) return x.R - x.S end,
  event = brink.at_most(0),
}
local exact = 0.23975 -- Phi(-1 / sqrt(2))

for _, classifier in ipairs{"gp", "svm", "psvm", "xgboost"} do
  local method = {sampler = "sobol", classifier = classifier}
  local result = brink.estimate(problem, {method = method, budget = 200})
  print(classifier, result.p)
  assert(math.abs(result.p - exact) < 0.05, classifier)
end
