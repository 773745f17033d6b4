-- Optima and discrete inputs against their references, and the time of each question, as Markdown rows.
--   brink run scripts/bench/questions.lua optimise|time|inputs [SEEDS [FIRST SEED [PROBLEM]]]
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local markdown = require "markdown"
local merge = require("brink.base.arguments").merge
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
    markdown.row("%s | %s", name, table.concat(cells, " | "))
  end
  markdown.header("problem | " .. header)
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
  row("**all**", all)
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

-- With a tolerance of 0 each question spends its whole budget.
function benchmarks.time()
  local others = {brink.gumbel{"S", mean = 5, sd = 0.6}, brink.lognormal{"k", mean = 1, cov = 0.05},
    brink.normal{"c", mean = 0, sd = 1}}
  local fixed = brink.problem{inputs = {brink.normal{"R", mean = 10, sd = 0.5}, table.unpack(others)},
    model = function(x) return x.R * x.k - x.S - 0.02 * x.S ^ 2 + 0.2 * math.sin(x.c) end,
    event = brink.at_most(0)}
  local sized = fixed:with{design = {brink.range{"a", min = 7, max = 12}},
    inputs = {brink.normal{"R", mean = "a", sd = 0.5}, table.unpack(others)}}
  local function seconds(ask, problem, options, seed)
    local began = os.clock()
    ask(problem, merge(options, {budget = 100, tolerance = 0, seed = seed, quiet = true}))
    return os.clock() - began
  end
  table_of("CPU s for 100 runs | of estimate's", 2, {
    {name = "quantile", brink.quantile, fixed, {p = 1e-3}},
    {name = "curve", brink.curve, fixed, {from = 0, to = 3}},
    {name = "fragility", brink.curve, sized, {over = "a"}},
    {name = "optimise", brink.optimise, sized, {alpha = 1e-3, cost = function(d) return d.a end}},
  }, function(case, seed)
    local own = seconds(case[1], case[2], case[3], seed)
    return {own, own / seconds(brink.estimate, fixed, {}, seed)}
  end)
end

assert(benchmarks[arg[1]], "say optimise, time or inputs")()
