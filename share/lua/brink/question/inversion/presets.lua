-- The methods of brink.invert. They differ in the criterion alone.
local study = require "brink.method.study"

local function preset(criterion)
  return function(problem, options)
    local dim = problem._handle:space().dim
    local budget = options.budget or study.DEFAULT_BUDGET
    local rare = options.goal == "worst" or options.alpha and options.alpha < 0.02
    return {
      -- A rare event lies in the inputs' tails, so the start must reach them.
      sampler = rare and {"lhs", spread = 2} or "lhs",
      start = math.min(10 * dim, math.max(budget // 2, dim + 2)),
      classifier = "gp",
      criterion = criterion,
    }
  end
end

return {
  qsi_sur = preset("qsi_sur"),
  qsi_eem = preset("qsi_eem"),
  joint_sur = preset("joint_sur"),
  misclassification = preset("misclassification"),
  random = preset("random_point"),
}
