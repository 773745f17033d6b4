-- The default method's own time as runs, inputs and outputs grow.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local markdown = require "markdown"

local function normals(count)
  local inputs = {}
  for k = 1, count do inputs[k] = brink.normal{"x" .. k, mean = 0, sd = 1} end
  return inputs
end

-- A smooth field, with a weak square term, whose terms fade along the inputs.
local function field(dim, outputs)
  local shapes = {}
  for i = 1, outputs do
    shapes[i] = {}
    for k = 1, dim do shapes[i][k] = math.cos((k - 1) * math.pi * (i - 0.5) / outputs / 2) / k end
  end
  return brink.problem{inputs = normals(dim), event = brink.anywhere(brink.at_least(4.5)), outputs = outputs,
    model = function(x)
      local values = {}
      for i, shape in ipairs(shapes) do
        local sum = 0
        for k = 1, dim do sum = sum + shape[k] * x[k] end
        values[i] = sum + 0.03 * sum * x[2]
      end
      return values
    end}
end

local function peak_megabytes()
  for line in io.lines("/proc/self/status") do
    if line:find("^VmHWM") then return tonumber(line:match("%d+")) / 1024 end
  end
end

local r = brink.estimate(field(20, 2000), {quiet = true})
markdown.header("runs | stop | CPU s | peak memory, MB")
markdown.row("%d | %s | %.1f | %.0f", r.calls, r.stop, os.clock(), peak_megabytes())

markdown.header("runs | inputs | outputs | CPU s a run, over ten more")
for _, size in ipairs{{50, 10, 1}, {500, 10, 1}, {50, 100, 1}, {50, 10, 200}, {50, 10, 2000}} do
  local problem = field(size[2], size[3])
  local data, seconds = brink.sample({"sobol", spread = 1.5}, problem, size[1]), {}
  for i, budget in ipairs{0, 10} do
    local start = os.clock()
    brink.estimate(problem, {data = data, budget = budget, tolerance = 0, quiet = true})
    seconds[i] = os.clock() - start
  end
  markdown.row("%d | %d | %d | %.3f", size[1], size[2], size[3], (seconds[2] - seconds[1]) / 10)
end
