-- `verify` on good and on deliberately poor surrogates: coverage and width.
-- Usage: brink run scripts/bench/verify.lua [SEEDS] [RUNS OF VERIFICATION]
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local markdown = require "markdown"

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

markdown.header("surrogate | 95% interval holds P | missed without a warning | median high / low, by problem")
for _, surrogate in ipairs(surrogates) do
  local label, size, method = table.unpack(surrogate)
  local covered, silent, spans = 0, 0, {}
  for _, name in ipairs(names) do
    local problem = brink.problems[name]()
    local truth = problem.reference
    local cost = method.classifier == "tangent" and #problem.names + 1 or 1
    local widths = {}
    for seed = 1, seeds do
      local r = brink.estimate(problem,
        {method = method, budget = size * cost + runs, verify = runs, seed = seed, quiet = true})
      local holds = r.low <= truth and truth <= r.high
      local doubts = table.concat(r.warnings):find("verification")
      widths[seed], covered = r.high / r.low, covered + (holds and 1 or 0)
      silent = silent + ((holds or doubts) and 0 or 1)
    end
    spans[#spans + 1] = median(widths)
  end
  table.sort(spans)
  markdown.row("%s | %.1f%% | %.1f%% | %.2g to %.2g", label, 100 * covered / seeds / #names,
    100 * silent / seeds / #names, spans[1], spans[#spans])
end
