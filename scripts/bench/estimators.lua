-- The estimators on Q itself: error, coverage of the 95% interval, and runs, over many seeds.
-- Usage: brink run scripts/bench/estimators.lua [SEEDS]
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local markdown = require "markdown"
local statistics = require "brink.base.statistics"

local names = {
  "RP8", "RP22", "RP25", "RP31", "RP33", "RP53", "RP54", "RP55", "RP60", "RP63", "RP77", "RP107",
  "RP110", "four_branch_k6", "four_branch_k7", "R_minus_S", "axial_beam", "thesis_2d",
  "thesis_beam", "thesis_beam_nonpositive_fails", "thesis_oscillator_lognormal",
  "oscillator_normal",
}

local SEEDS = tonumber(arg[1]) or 50
local SAMPLERS = {
  {"`monte_carlo`", "monte_carlo", 10000}, {"`qmc`", {estimator = "qmc"}, 8192},
  {"`subset`", "subset", 10000}, {"`subset`", "subset", 1000},
  {"`importance`", "importance", 10000}, {"`importance`", "importance", 1000},
  {"`importance` at design points", {estimator = {"importance", proposal = "design_points"}}, 10000},
}

-- For each problem: the rms error and the coverage in %, the median runs, and the share that converged.
local function measure(method, budget)
  local found = {error = {}, holds = {}, calls = {}, converged = {}}
  for k, name in ipairs(names) do
    local problem, errors, calls, holds, converged = brink.problems[name](), {}, {}, 0, 0
    for seed = 1, SEEDS do
      local r = brink.estimate(problem, {method = method, budget = budget, seed = seed, quiet = true})
      errors[seed], calls[seed] = r.p / problem.reference - 1, r.calls
      holds = holds + (r.low <= problem.reference and problem.reference <= r.high and 1 or 0)
      converged = converged + (r.converged and 1 or 0)
    end
    found.error[k], found.holds[k] = 100 * statistics.rms(errors), 100 * holds / SEEDS
    found.calls[k], found.converged[k] = statistics.quantile(calls, 0.5), converged / SEEDS
  end
  return found
end

local function problems_where(values, test)
  local found = {}
  for k, value in ipairs(values) do found[#found + 1] = test(value) and names[k] or nil end
  return found
end

local function extreme(values, pick)
  local wanted = pick(table.unpack(values))
  return ("%.0f%% (%s)"):format(wanted, problems_where(values, function(v) return v == wanted end)[1])
end

markdown.header("estimator | budget | median error | worst error | 95% interval holds P | worst problem")
for _, sampler in ipairs(SAMPLERS) do
  local found = measure(sampler[2], sampler[3])
  markdown.row("%s | %d | %.1f%% | %s | %.1f%% | %s", sampler[1], sampler[3],
    statistics.quantile(found.error, 0.5), extreme(found.error, math.max), statistics.mean(found.holds),
    extreme(found.holds, math.min))
end

markdown.header("estimator | median runs | median error | problems within 10% | over 100% wrong "
  .. "| not converged on most seeds")
for _, method in ipairs{"form", "sorm"} do
  local found = measure(method)
  markdown.row("`%s` | %.0f | %.1f%% | %d | %s | %s", method, statistics.quantile(found.calls, 0.5),
    statistics.quantile(found.error, 0.5), #problems_where(found.error, function(e) return e <= 10 end),
    table.concat(problems_where(found.error, function(e) return e > 100 end), ", "),
    table.concat(problems_where(found.converged, function(share) return share < 0.5 end), ", "))
end
