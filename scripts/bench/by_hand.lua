-- Studies by brink.suggest alone, against brink.estimate with as many jobs as a batch has runs.
-- Usage: brink run scripts/bench/by_hand.lua SET[,SET...] [NAME=VALUE ...]
--   The sets are those of calibration.lua. seeds=3 first=101 count=4 budget=200 only=a,b skip=a,b
--   With design=N the runs by hand are N points of a wide Sobol design, which nobody has checked.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local runner = require "calibration.runner"
local statistics = require "brink.base.statistics"

local given = runner.options{seeds = 3, first = 101, count = 4, budget = 200}

local function by_hand(problem, options)
  local runs = {x = {}, value = {}}
  if given.design then runs = brink.sample({"sobol", spread = 2.5}, problem, given.design, options) end
  while true do
    local points = brink.suggest(problem, runs, {count = given.count, stop = true, seed = options.seed,
      on_error = options.on_error, quiet = true})
    if given.design or not points[1] or #runs.x >= given.budget then return points.answer end
    for _, x in ipairs(points) do
      table.insert(runs.x, x)
      table.insert(runs.value, (problem:evaluate(x)))
    end
  end
end

local function measure(task)
  local case = task.family.case(task.seed)
  local problem = brink.problem{inputs = case.inputs, model = case.model, event = case.event,
    correlation = case.correlation}
  local function judge(r)
    return {runs = #r.data.x, converged = r.converged,
      holds = r.low <= case.reference and case.reference <= r.high,
      misled = r.converged and math.abs(r.p / case.reference - 1) > 0.2}
  end
  return {judge(by_hand(problem, {seed = task.seed, on_error = case.on_error, quiet = true})),
    not given.design and judge(brink.estimate(problem, {jobs = given.count, budget = given.budget,
      seed = task.seed, on_error = case.on_error, quiet = true})) or nil}
end

-- Each cell has the figure by hand, and then that of brink.estimate.
local function print_row(name, studies)
  local cells = {name}
  for field in ("median runs converged holds misled"):gmatch("%S+") do
    local figures = {}
    for way = 1, #studies[1] do
      local runs, total = {}, 0
      for i, study in ipairs(studies) do
        local own = study[way][field]
        runs[i], total = study[way].runs, total + (own == true and 1 or own or 0)
      end
      figures[way] = ("%g"):format(field == "median" and statistics.quantile(runs, 0.5) or total)
    end
    cells[#cells + 1] = table.concat(figures, " / ")
  end
  print("| " .. table.concat(cells, " | ") .. " |")
end

runner.run(given, measure, {"median runs", "all runs", "converged", "interval holds", "misled"}, print_row)
