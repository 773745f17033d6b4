-- What limits the thesis's SVM: the rms error of P as its penalty C and its databank grow.
--
--   brink run scripts/bench/soft_margin.lua [SEEDS]
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local markdown = require "markdown"
local statistics = require "brink.base.statistics"

local SEEDS = tonumber(arg[1]) or 8

markdown.header("problem | C = 1, 1000 candidates | C = 1, 16,000 | C = 10,000, 1000 | C = 10,000, 16,000")
for _, case in ipairs{{name = "thesis_2d", gamma = 0.07},
                      {name = "thesis_beam", gamma = 8, scaling = "largest"}} do
  local problem, row = brink.problems[case.name](), {case.name}
  for _, C in ipairs{1, 1e4} do
    for _, candidates in ipairs{1000, 16000} do
      local errors = {}
      for seed = 1, SEEDS do
        errors[seed] = brink.estimate(problem, {budget = 200, seed = seed, quiet = true, method = {
          sampler = {"random", reach = 4}, start = 2,
          classifier = {"svm", C = C, tune = false, gamma = case.gamma, scaling = case.scaling},
          criterion = {"margin", band = 1, candidates = candidates, sequence = "random"},
          estimator = {"qmc", samples = 1 << 18}}}).p / problem.reference - 1
      end
      row[#row + 1] = ("%.1f%%"):format(100 * statistics.rms(errors))
    end
  end
  markdown.row("%s", table.concat(row, " | "))
end
