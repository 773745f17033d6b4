-- CPU time of a study with 2000 outputs, and of its report. The runs of Q that draw a true boundary are
-- made in another process, and are left out.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local markdown = require "markdown"

local OUTPUTS = 2000

-- A field that is a sum of sines, with a standard normal amplitude for each.
local function field_problem(terms)
  local inputs = {}
  for k = 1, terms do inputs[k] = brink.normal{"x" .. k, mean = 0, sd = 1} end
  return brink.problem{inputs = inputs, event = brink.anywhere(brink.at_least(3.5)), model = function(x)
    local values = {}
    for i = 1, OUTPUTS do
      local sum = 0
      for k = 1, terms do sum = sum + x[k] * math.sin(3 * k * i / OUTPUTS) / k end
      values[i] = sum
    end
    return values
  end}
end

local path = os.tmpname()
markdown.header("outputs | inputs | CPU s of the study | of its report")
for _, terms in ipairs{3, 8, 12} do
  local started = os.clock()
  local result = brink.estimate(field_problem(terms), {quiet = true})
  local finished = os.clock()
  result:report(path, {truth = false})
  markdown.row("%d | %d | %.2f | %.2f", OUTPUTS, terms, finished - started, os.clock() - finished)
end
os.remove(path)
