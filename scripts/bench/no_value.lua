-- How often auto's interval holds the truth when some runs give no value. Argument: the seeds.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local markdown = require "markdown"

local seeds = tonumber(arg[1]) or 20

local function sum(x)
  local total = 0
  for i = 1, #x do total = total + x[i] end
  return total / math.sqrt(#x)
end

-- The inputs are standard normal, and the event is sum(x) >= 2.
local cases = {
  {"a half-plane across the boundary", 2, function(x) return x[1] > 1 end},
  {"a half-plane far from it", 2, function(x) return x[2] < -1.5 end},
  {"deep in the event", 2, function(x) return sum(x) > 2.5 end},
  {"deep in the event, 5 inputs", 5, function(x) return sum(x) > 2.5 end},
  {"a half-space, 5 inputs", 5, function(x) return x[1] > 1 end},
  {"a ball on the boundary", 2, function(x) return (x[1] - 1) ^ 2 + (x[2] - 2) ^ 2 < 1 end},
  {"a tenth of all points", 2, function(x) return 1e6 * x[1] % 1 < 0.1 end},
}

markdown.header("region | true range | `skip` holds it | `skip` | `fail` holds its top | `fail` "
  .. "| `safe` holds its bottom | `safe`")
for _, case in ipairs(cases) do
  local name, dim, in_gap = table.unpack(case)
  local inputs = {}
  for i = 1, dim do inputs[i] = brink.normal{"x" .. i, mean = 0, sd = 1} end
  local problem = brink.problem{inputs = inputs, event = brink.at_least(2),
    model = function(x) return in_gap(x) and 0 / 0 or sum(x) end}
  local function run(method, budget, policy, seed)
    return brink.estimate(problem, {method = method, budget = budget, on_error = policy,
      seed = seed, tolerance = method == "monte_carlo" and 0 or nil, quiet = true})
  end
  local least, most = run("monte_carlo", 1000000, "safe"), run("monte_carlo", 1000000, "fail")
  local line = ("%s | %.4f to %.4f"):format(name, least.p, most.p)
  for _, policy in ipairs{"skip", "fail", "safe"} do
    local met, held, low, high = 0, 0, 0, 0
    for seed = 1, seeds do
      local r = run("auto", 60, policy, seed)
      local holds = r.low <= (policy == "fail" and most or least).high
        and r.high >= (policy == "safe" and least or most).low
      if r.errors > 0 then -- a study that meets no gap cannot know of one
        met, held, low, high = met + 1, held + (holds and 1 or 0), low + r.low, high + r.high
      end
    end
    line = line .. (" | %d/%d | %.4f to %.4f"):format(held, met, low / met, high / met)
  end
  markdown.row("%s", line)
end
