-- What brink adds to a run of an external program, and what jobs gain.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local markdown = require "markdown"

local function shell(command)
  local pipe <close> = assert(io.popen(command))
  return pipe:read("l")
end

local scratch = shell("mktemp -d")
local template = assert(io.open(scratch .. "/deck.in", "w"))
template:write("{{a}}\n"):close()

local function timed(work)
  local began = tonumber(shell("date +%s.%N"))
  work()
  return tonumber(shell("date +%s.%N")) - began
end

local function seconds(run, budget, jobs)
  local problem = brink.problem{
    inputs = {brink.normal{"a", mean = 0, sd = 1}}, event = brink.at_most(0),
    model = brink.command{run = run, templates = {deck = scratch .. "/deck.in"}},
  }
  os.remove(scratch .. "/journal")
  return timed(function()
    assert(brink.estimate(problem, {method = "monte_carlo", budget = budget, tolerance = 0,
      jobs = jobs, journal = scratch .. "/journal", quiet = true}).calls == budget)
  end)
end

local RUNS = 500
local whole = seconds({"cat", "deck"}, RUNS, 1)
local bare = timed(function()
  shell(("cd '%s'; for i in $(seq %d); do cat deck.in > out; done"):format(scratch, RUNS))
end)
markdown.header("a run under brink, ms | in a shell loop, ms | overhead, ms")
markdown.row("%.1f | %.1f | %.1f", 1e3 * whole / RUNS, 1e3 * bare / RUNS, 1e3 * (whole - bare) / RUNS)

local sleeper = {"sh", "-c", "sleep 0.2; cat deck"}
local one, eight = seconds(sleeper, 32, 1), seconds(sleeper, 32, 8)
markdown.header("`jobs = 1`, s | `jobs = 8`, s | speed-up")
markdown.row("%.2f | %.2f | %.1f", one, eight, one / eight)
shell(("rm -r '%s'"):format(scratch))
