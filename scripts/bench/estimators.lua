-- The estimators on Q itself: error, coverage of the 95% interval, and runs, over many seeds.
-- Usage: brink run scripts/bench/estimators.lua [SEEDS] [METHOD ...]
local brink = require "brink"

local names = {
  "RP8", "RP22", "RP25", "RP31", "RP33", "RP53", "RP54", "RP55", "RP60", "RP63", "RP77", "RP107",
  "RP110", "four_branch_k6", "four_branch_k7", "R_minus_S", "axial_beam", "thesis_2d",
  "thesis_beam", "thesis_beam_nonpositive_fails", "thesis_oscillator_lognormal",
  "oscillator_normal",
}

local settings = {
  {"monte_carlo", {method = "monte_carlo", budget = 10000}},
  {"qmc", {method = {estimator = "qmc"}, budget = 8192}},
  {"subset", {method = "subset", budget = 10000}},
  {"subset_small", {method = "subset", budget = 1000}},
  {"cross_entropy", {method = "importance", budget = 10000}},
  {"cross_entropy_small", {method = "importance", budget = 1000}},
  {"design_points",
    {method = {estimator = {"importance", proposal = "design_points"}}, budget = 10000}},
  {"form", {method = "form"}},
  {"sorm", {method = "sorm"}},
}

local function median(list)
  table.sort(list)
  return list[(#list + 1) // 2]
end

local function study(label, options, seeds)
  print(("\n%-30s %9s %9s %8s %9s %8s %9s"):format(label, "mean/true", "rms error", "covered",
    "high/low", "runs", "converged"))
  local all_covered, all_errors = 0, {}
  for _, name in ipairs(names) do
    local problem = brink.problems[name]()
    local truth = problem.reference
    local sum, squares, covered, converged, widths, calls = 0, 0, 0, 0, {}, {}
    for seed = 1, seeds do
      options.seed, options.quiet = seed, true
      local r = brink.estimate(problem, options)
      sum, squares = sum + r.p / truth, squares + (r.p / truth - 1) ^ 2
      covered = covered + (r.low <= truth and truth <= r.high and 1 or 0)
      converged = converged + (r.converged and 1 or 0)
      widths[seed], calls[seed] = r.high / r.low, r.calls
    end
    all_covered, all_errors[#all_errors + 1] = all_covered + covered, math.sqrt(squares / seeds)
    print(("%-30s %9.3f %8.1f%% %7.0f%% %9.3g %8d %8.0f%%"):format(name, sum / seeds,
      100 * all_errors[#all_errors], 100 * covered / seeds, median(widths), median(calls),
      100 * converged / seeds))
  end
  print(("%s: %.1f%% covered, median rms error %.1f%%"):format(label,
    100 * all_covered / seeds / #names, 100 * median(all_errors)))
end

local wanted = {}
for k = 2, #arg do wanted[arg[k]] = true end
for _, setting in ipairs(settings) do
  if #arg < 2 or wanted[setting[1]] then study(setting[1], setting[2], tonumber(arg[1]) or 100) end
end
