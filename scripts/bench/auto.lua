-- The default method, with no options, on problems of known probability.
-- Usage: brink run scripts/bench/auto.lua [SEEDS [standard|held_out [METHOD [BUDGET]]]]
-- Seeds start at 101: the method was tuned on 1 to 10.
local brink = require "brink"

local seeds, set, method, budget = tonumber(arg[1]) or 20, arg[2] or "standard", arg[3], arg[4]

local function standard()
  local names, problems = {}, {}
  for name in pairs(require "brink.problems.reliability") do names[#names + 1] = name end
  table.sort(names)
  for i, name in ipairs(names) do problems[i] = brink.problems[name]() end
  return problems
end

local function median(runs, field, only)
  local values = {}
  for _, run in ipairs(runs) do
    if not only or run[only] then values[#values + 1] = run[field] end
  end
  table.sort(values)
  return values[1] and (values[(#values + 1) // 2] + values[#values // 2 + 1]) / 2
end

local function percent(runs, field)
  local count = 0
  for _, run in ipairs(runs) do count = count + (run[field] and 1 or 0) end
  return ("%.3g"):format(100 * count / #runs)
end

local function row(name, runs)
  local ratio = median(runs, "ratio", "converged")
  print(("| %s | %g | %.1f | %s | %s | %s | %s | %s | %s | %.2f |"):format(name,
    median(runs, "calls"), 100 * median(runs, "error"), percent(runs, "within10"),
    percent(runs, "within5"), percent(runs, "converged"), percent(runs, "holds"),
    ratio and ("%.2f"):format(ratio) or "-", percent(runs, "misled"), median(runs, "seconds")))
  io.stdout:flush()
end

local function measure(problem, seed)
  local start = os.clock()
  local r = brink.estimate(problem, {
    method = method, seed = seed, quiet = true,
    budget = tonumber(budget) or problem.name == "RP63" and 400 or 200,
  })
  local off = math.abs(r.p / problem.reference - 1)
  return {
    calls = r.calls, error = off, within10 = off <= 0.1, within5 = off <= 0.05,
    converged = r.converged, holds = r.low <= problem.reference and problem.reference <= r.high,
    ratio = r.high / r.low, misled = r.converged and off > 0.2, seconds = os.clock() - start,
  }
end

assert(set == "standard" or set == "held_out", "the set is standard or held_out")
local all = {}
print("| problem | runs | error % | within 10% | within 5% | converged | interval holds | high/low "
  .. "| misled | CPU s |\n" .. ("|---"):rep(10) .. "|")
for _, problem in ipairs(set == "standard" and standard()
  or dofile((arg[0]:gsub("[^/]*$", "held_out.lua")))) do
  local runs = {}
  for i = 1, seeds do runs[i] = measure(problem, 100 + i) end
  row(problem.name, runs)
  table.move(runs, 1, #runs, #all + 1, all)
end
row("**all**", all)
