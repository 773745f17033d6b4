-- `verify` on good and on deliberately poor surrogates: error and coverage, before and after.
-- Usage: brink run scripts/bench/verify.lua [SEEDS] [RUNS OF VERIFICATION]
local brink = require "brink"

local seeds, runs = tonumber(arg[1]) or 20, tonumber(arg[2]) or 100

local names = {
  "RP8", "RP25", "RP53", "RP55", "RP77", "RP110", "four_branch_k6", "thesis_beam",
  "oscillator_normal",
}
local surrogates = {
  {"knn on 100 Sobol points", 100, {classifier = {"knn", tune = false}}},
  {"tangent on 15 Sobol points", 15, {classifier = "tangent"}},
  {"gp on 15 Sobol points", 15, {classifier = "gp"}},
  {"auto, at most 40 runs", 40, "auto"},
}

local function median(list)
  table.sort(list)
  return list[(#list + 1) // 2]
end

for _, surrogate in ipairs(surrogates) do
  local label, size, method = table.unpack(surrogate)
  print(("\n%-28s %13s %12s %8s %9s %7s"):format(label, "error before", "error after", "covered",
    "high/low", "warned"))
  local all_covered, silent = 0, 0
  for _, name in ipairs(names) do
    local problem = brink.problems[name]()
    local truth = problem.reference
    local cost = method.classifier == "tangent" and #problem.names + 1 or 1
    local before, after, widths, covered, warned = {}, {}, {}, 0, 0
    for seed = 1, seeds do
      local r = brink.estimate(problem,
        {method = method, budget = size * cost + runs, verify = runs, seed = seed, quiet = true})
      local holds = r.low <= truth and truth <= r.high
      local doubts = table.concat(r.warnings):find("verification")
      before[seed] = math.abs(r.details.surrogate_p / truth - 1)
      after[seed], widths[seed] = math.abs(r.p / truth - 1), r.high / r.low
      covered, warned = covered + (holds and 1 or 0), warned + (doubts and 1 or 0)
      silent = silent + ((holds or doubts) and 0 or 1)
    end
    all_covered = all_covered + covered
    print(("%-28s %12.0f%% %11.0f%% %7.0f%% %9.3g %6.0f%%"):format(name, 100 * median(before),
      100 * median(after), 100 * covered / seeds, median(widths), 100 * warned / seeds))
  end
  print(("%s: %.1f%% covered, %.1f%% missed without a warning"):format(label,
    100 * all_covered / seeds / #names, 100 * silent / seeds / #names))
end
