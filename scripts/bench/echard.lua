-- AK-MCS as published, beside the default method, on the four-branch system.
-- Usage: brink run scripts/bench/echard.lua [SEEDS [POPULATION]]
local brink = require "brink"

local seeds, population = tonumber(arg[1]) or 10, tonumber(arg[2])
local problem = brink.problems.four_branch_k6()

local function spread(values, format)
  if not values[1] then return "" end
  table.sort(values)
  local median = (values[(#values + 1) // 2] + values[#values // 2 + 1]) / 2
  return ("%s (%s to %s)"):format(format, format, format):format(median, values[1], values[#values])
end

print("| method | seeds that stop at P = 0 | runs of the others | their error, % | their CPU, s |")
print("|---|---|---|---|---|")
for _, method in ipairs{{"echard", population = population}, {"ak_mcs"}, {"auto"}} do
  local runs, errors, seconds = {}, {}, {}
  for seed = 101, 100 + seeds do
    local began = os.clock()
    local r = brink.estimate(problem, {method = method, seed = seed, quiet = true})
    if r.p > 0 then
      table.insert(runs, r.calls)
      table.insert(errors, 100 * math.abs(r.p / problem.reference - 1))
      table.insert(seconds, os.clock() - began)
    end
  end
  print(("| `%s` | %d of %d | %s | %s | %s |"):format(method[1], seeds - #runs, seeds,
    spread(runs, "%.0f"), spread(errors, "%.1f"), spread(seconds, "%.1f")))
end
