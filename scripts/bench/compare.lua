-- The wall time of one comparison on one core and on two, and whether their numbers agree.
-- Run it on a quiet machine: build/brink run scripts/bench/compare.lua
local brink = require "brink"
local core = require "brink.core"

local TARGET, TRIES = 1.7, 2

if arg[1] == "once" then
  local start = core.wall_clock()
  local comparison = brink.compare{
    problems = {brink.problems.composed1(), brink.problems.brusselator()},
    methods = {"ppsvmg", "psvmg", "svm_knn", "pujol", "knn"}, sampler = "darts",
    budgets = {50, 100, 200}, repeats = 4,
  }
  print(core.wall_clock() - start)
  print((comparison:json():gsub('"time[_sd]*":[^,}]*', "")))
  return
end

local function quote(word)
  return "'" .. word:gsub("'", [['\'']]) .. "'"
end

-- In a process of its own, so that threads are held to the cores as well as workers.
local function once(cores)
  local pipe <close> = assert(io.popen(("BRINK_THREADS=%d %s run %s once"):format(
    cores, quote(os.getenv("BRINK") or "build/brink"), quote(arg[0]))))
  return assert(pipe:read("n"), "the comparison did not run"), pipe:read("a")
end

local best, first, same = {math.huge, math.huge}, nil, true
for _ = 1, TRIES do
  for cores = 1, 2 do
    local seconds, numbers = once(cores)
    best[cores], first = math.min(best[cores], seconds), first or numbers
    same = same and numbers == first
  end
end
print(("one core %.2f s, two cores %.2f s: %.2f times as fast (target %.1f); the numbers %s")
  :format(best[1], best[2], best[1] / best[2], TARGET, same and "are the same" or "DIFFER"))
os.exit(same)
