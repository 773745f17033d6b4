-- One measurement for boundary.py: prints the least CPU seconds of a few repeats on composed 1,
-- and the peak kilobytes of the process.
--
--   brink run scripts/bench/boundary.lua darts|gabriel|voronoi|grid|score N [CLASSIFIER]
local brink = require "brink"

local task, size = arg[1], math.tointeger(arg[2])
local problem = brink.problems.composed1()
local data = brink.sample("darts", problem, size)

local tasks = {}
function tasks.darts() brink.sample("darts", problem, size) end
function tasks.gabriel() brink.edited_set("gabriel", data) end
function tasks.voronoi() brink.edited_set("voronoi", data) end
function tasks.grid() brink.fit({"ppsvmg", folds = 10}, data) end
function tasks.score()
  brink.estimate(problem, {data = data, budget = 0, tolerance = 0, quiet = true, method = {
    classifier = {arg[3], tune = false}, estimator = {"monte_carlo", samples = 1000000}}})
end

local least = math.huge
for _ = 1, (size > 1000 or task == "score") and 1 or 5 do
  collectgarbage()
  local started = os.clock()
  tasks[task]()
  least = math.min(least, os.clock() - started)
end
local status <close> = assert(io.open("/proc/self/status"))
print(least, status:read("a"):match("VmHWM:%s*(%d+)"))
