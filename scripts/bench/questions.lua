-- Optima, quantiles, curves and discrete inputs against their references, as Markdown rows.
--   brink run scripts/bench/questions.lua optimise|quantile|curve|inputs [SEEDS [FIRST SEED [PROBLEM]]]
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local statistics = require "brink.base.statistics"
local workers = require "brink.base.workers"

local SEEDS, FIRST = tonumber(arg[2]) or 20, tonumber(arg[3]) or 101

-- `study` gives a list of numbers. The first `medians` are shown as medians, and the rest as percentages.
local function table_of(header, medians, cases, study)
  local all = {}
  local function row(name, columns)
    local cells = {}
    for k, column in ipairs(columns) do
      cells[k] = ("%.3g"):format(k <= medians and statistics.quantile(column, 0.5)
        or 100 * statistics.mean(column))
    end
    print(("| %s | %s |"):format(name, table.concat(cells, " | ")))
    io.stdout:flush()
  end
  print("| problem | " .. header .. " |")
  for _, case in ipairs(cases) do
    local seeds, columns = {}, {}
    for i = 1, (arg[4] or case.name) == case.name and SEEDS or 0 do seeds[i] = FIRST + i - 1 end
    for _, answer in ipairs(workers.map(seeds, function(seed) return study(case, seed) end, case.name)) do
      for k, value in ipairs((assert(answer.value, answer.error))) do
        columns[k], all[k] = columns[k] or {}, all[k] or {}
        table.insert(columns[k], value == true and 1 or value or 0)
        table.insert(all[k], value == true and 1 or value or 0)
      end
    end
    if columns[1] then row(case.name, columns) end
  end
  row("all", all)
end

-- The probability of one failure mode at a design, by importance sampling of Q itself.
local function true_probability(case, design, mode)
  local inputs = {}
  for k, input in ipairs(case.inputs) do
    local given = {input.name}
    for key, value in pairs(input.parameters) do given[key] = value end
    given.mean = input.follows and design[input.follows] or given.mean
    inputs[k] = brink[input.family](given)
  end
  return brink.estimate(brink.problem{inputs = inputs, correlation = case.correlation,
    event = brink.at_most(0),
    model = function(x)
      for name, value in pairs(design) do x[name] = value end
      return case.model(x)[mode]
    end}, {method = "importance", tolerance = 0.02, budget = 100000, quiet = true}).p
end

local function standard()
  local list = {}
  local problems = require "brink.problem.builtin.reliability"
  for _, name in ipairs(require("brink.base.arguments").keys(problems)) do
    list[#list + 1] = name ~= "RP63" and {name = name} or nil
  end
  return list
end

local benchmarks = {}

function benchmarks.optimise()
  table_of("runs | CPU s | cost over the least, % | within 1% | safe | converged", 3,
    require "calibration.optimisation", function(case, seed)
      local began, conditions, safe = os.clock(), {}, true
      for k in ipairs(case.alpha) do conditions[k] = brink.at_most(0) end
      local r = brink.optimise(brink.problem{design = case.design, inputs = case.inputs, model = case.model,
        correlation = case.correlation, event = brink.any_of(conditions)},
        {cost = case.cost, subject_to = case.subject_to, alpha = case.alpha, seed = seed, budget = 200,
          quiet = true})
      local seconds, excess = os.clock() - began, 100 * (r.cost / case.least - 1)
      for k, alpha in ipairs(case.alpha) do
        safe = safe and true_probability(case, r.design, k) <= 1.1 * alpha
      end
      return {r.calls, seconds, excess, math.abs(excess) <= 1, safe, r.converged}
    end)
end

function benchmarks.inputs()
  table_of("runs | converged within 10% | interval holds", 1, {
    {name = "absent", p = 1.192e-3, model = function(x) return x.R - x.G - x.S end,
      inputs = {brink.lognormal{"R", mean = 10, sd = 1}, brink.normal{"G", mean = 4, sd = 0.5},
        brink.gumbel{"S", mean = 5, sd = 1, absent = 0.995}}},
    {name = "binomial", p = 2.0188e-3, model = function(x) return (8 - x.k) * x.r - x.S end,
      inputs = {brink.normal{"r", mean = 10, sd = 1}, brink.normal{"S", mean = 45, sd = 6},
        brink.binomial{"k", trials = 8, p = 0.03}}},
    {name = "gev", p = 1.9209e-4, model = function(x) return x.R - x.H end,
      inputs = {brink.lognormal{"R", mean = 30, sd = 3},
        brink.gev{"H", location = 8, scale = 1.2, shape = 0.15}}},
  }, function(case, seed)
    local r = brink.estimate(brink.problem{inputs = case.inputs, model = case.model,
      event = brink.at_most(0)},
      {seed = seed, quiet = true})
    return {r.calls, r.converged and math.abs(r.p / case.p - 1) <= 0.1, r.low <= case.p and case.p <= r.high}
  end)
end

-- The least of a series system's outputs is one output with the same bound.
local function with_one_output(problem)
  if #problem.event.lower == 1 then return problem end
  local extreme = problem.event.any and math.min or math.max
  return problem:with{event = brink.at_most(0), reference = problem.reference,
    model = function(x) return extreme(table.unpack(problem.model(x))) end}
end

-- The event's bound is moved first, so that the question does not start at its answer.
function benchmarks.quantile()
  table_of("runs | of estimate's | CPU s | interval holds | converged", 3, standard(), function(case, seed)
    local problem = with_one_output(brink.problems[case.name]())
    local began, median = os.clock(), {}
    for k = 1, #problem.names do median[k] = problem:quantile(k, 0.5) end
    local bound, upper = problem.event.upper[1], problem.event.upper[1] == math.huge
    bound = upper and problem.event.lower[1] or bound
    local moved = (upper and brink.at_least or brink.at_most)((bound + problem:evaluate(median)) / 2)
    local r = brink.quantile(problem:with{event = moved}, {p = problem.reference, seed = seed, quiet = true})
    local seconds = os.clock() - began
    return {r.calls, r.calls / brink.estimate(problem, {seed = seed, quiet = true}).calls, seconds,
      r.low <= bound and bound <= r.high, r.converged}
  end)
end

-- From P = 1e-1 to 1e-5. The truth at five bounds is subset simulation of Q, with its own interval.
function benchmarks.curve()
  local cases = standard()
  table_of("runs | of estimate's | CPU s | band holds | converged", 3, cases, function(case, seed)
    local problem = with_one_output(brink.problems[case.name]())
    local at = problem.event.upper[1] == math.huge and brink.at_least or brink.at_most
    local ends = {}
    for k, p in ipairs{1e-1, 1e-5} do
      ends[k] = brink.quantile(problem, {p = p, budget = 40, quiet = true}).value
    end
    local began, held = os.clock(), 0
    local r = brink.curve(problem, {from = ends[1], to = ends[2], seed = seed, budget = 200, quiet = true})
    local seconds = os.clock() - began
    for _, share in ipairs{0.02, 0.3, 0.55, 0.8, 0.98} do
      local bound = ends[1] + share * (ends[2] - ends[1])
      local truth = brink.estimate(problem:with{event = at(bound)}, {method = "subset", budget = 300000,
        tolerance = 0.03, quiet = true})
      local _, low, high = r:at(bound)
      held = held + (low <= truth.high and truth.low <= high and 0.2 or 0)
    end
    return {r.calls, r.calls / brink.estimate(problem, {seed = seed, quiet = true}).calls, seconds, held,
      r.converged}
  end)
end

assert(benchmarks[arg[1]], "say optimise, quantile, curve or inputs")()
