-- The wall time of one comparison on one core and on two, and whether their numbers agree.
-- Run it on a quiet machine: build/brink run scripts/bench/compare.lua
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local core = require "brink.core"
local markdown = require "markdown"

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

local one, numbers = once(1)
local two, again = once(2)
assert(numbers == again, "the numbers differ between one core and two")
markdown.header("one core, s | two cores, s | speed-up")
markdown.row("%.1f | %.1f | %.2f", one, two, one / two)
