-- The default method's own time as runs, inputs and outputs grow, and how full it keeps four slots.
local brink = require "brink"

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
print(("2000 outputs of 20 inputs: %d runs (%s), %.1f CPU s, %.0f MB"):format(r.calls, r.stop, os.clock(),
  peak_megabytes()))

print("| runs | inputs | outputs | CPU s a run, over ten more |\n|---|---|---|---|")
for _, size in ipairs{{50, 10, 1}, {500, 10, 1}, {50, 100, 1}, {50, 10, 200}, {50, 10, 2000}} do
  local problem = field(size[2], size[3])
  local data, seconds = brink.sample({"sobol", spread = 1.5}, problem, size[1]), {}
  for i, budget in ipairs{0, 10} do
    local start = os.clock()
    brink.estimate(problem, {data = data, budget = budget, tolerance = 0, quiet = true})
    seconds[i] = os.clock() - start
  end
  print(("| %d | %d | %d | %.3f |"):format(size[1], size[2], size[3], (seconds[2] - seconds[1]) / 10))
end

local lognormals = {}
for k = 1, 100 do lognormals[k] = brink.lognormal{"x" .. k, mean = 1, sd = 0.2} end
for seed = 101, 105 do
  r = brink.estimate(brink.problem{inputs = lognormals, event = brink.at_least(106), model = function(x)
    local sum = 0
    for k = 1, 100 do sum = sum + x[k] end
    return sum
  end}, {seed = seed, quiet = true})
  print(("a sum of 100 lognormals: %d runs (%s), %.2f of the truth"):format(r.calls, r.stop, r.p / 1.735e-3))
end

-- Four-branch as a program that takes 0.5 to 4 s, and logs when it starts and ends.
local log = os.tmpname()
local program = [[date +%s.%N >>"$2"; sleep "$(awk "BEGIN { srand($$); print 0.5 * 8 ^ rand() }")"
  awk "BEGIN { a = ($0) + ($1); b = ($0) - ($1); if (a < 0) a = -a; if (b < 0) b = -b
    g = 3 + 0.1 * b * b - a / sqrt(2); h = 6 / sqrt(2) - b; print (g < h ? g : h) }"
  date +-%s.%N >>"$2"]]
local four_branch = brink.problems.four_branch_k6()
local slow = four_branch:with{model = brink.command{run = {"sh", "-c", program,
  "{{" .. four_branch.names[1] .. "}}", "{{" .. four_branch.names[2] .. "}}", log}}}
for seed = 101, 103 do
  io.open(log, "w"):close()
  r = brink.estimate(slow, {jobs = 4, seed = seed, journal = false, quiet = true})
  local busy, first, last = 0, nil, nil
  for time in io.lines(log, "n") do busy, first, last = busy - time, first or time, -time end
  print(("four slots: %.0f%% busy, %d runs; one slot takes %d"):format(100 * busy / 4 / (last - first),
    r.calls,
    brink.estimate(four_branch, {seed = seed, quiet = true}).calls))
end
os.remove(log)
