-- Runs that start while others are under way.
local brink = require "brink"
local check = require "check"
local planes = require "planes"

local directory = check.directory()

-- Each run logs its start and its end. The first takes as long as it takes 20 others to end.
local script = check.write(directory .. "/solve", [[#!/bin/sh
echo start >>"$3"
if mkdir "$3.slow" 2>/dev/null; then
  echo "$2" >"$3.slow/d"
  for _ in $(seq 600); do [ "$(grep -c end "$3")" -ge 20 ] && break; sleep 0.1; done
fi
awk "BEGIN { print (2.5 - ($1)) * (2 + sin($2)) }"
echo end >>"$3"]])
os.execute("chmod +x " .. script)

local function study(name, options)
  local log = directory .. "/" .. name
  options.jobs, options.journal = 4, log .. ".journal"
  local r = planes.estimate(planes.normal(2, print):with{
    model = brink.command{run = {script, "{{x1}}", "{{x2}}", log}}}, "auto", options)
  return r, check.read(log)
end

local first, log = study("a", {})

check.test("a slow run holds up no other, and no more than `jobs` run at once", function()
  check.over_seeds(1, 0.05, function(seed)
    local r = seed == 1 and first or study("a" .. seed, {seed = seed})
    check.that(r.converged and r.low < 6.2097e-3 and 6.2097e-3 < r.high, "%s", r)
  end)
  local running, most = 0, 0
  for word in log:gmatch("%a+") do
    running = running + (word == "start" and 1 or -1)
    most = math.max(most, running)
  end
  check.that(most <= 4 and select(2, log:gsub("start", "")) == first.calls)
  local start, last = {}, 0
  for _, x in ipairs(planes.estimate(planes.normal(2, function(x) return x[1] end),
    "auto", {budget = 20}).data.x) do start[#start + 1] = x[1] end
  for i, x in ipairs(first.data.x) do
    for k = 1, 4 do last = x[1] == start[k] and i or last end
  end
  check.that(last > 16, "the slow run ended as number %d", last)
end)

check.test("the journal replays the study in the order in which its runs ended", function()
  local again, later = study("a", {})
  check.equal({again.p, again.data.x, again.reused, later}, {first.p, first.data.x, first.calls, log})
end)

check.slow_test("an inversion goes on while a run is slow, and replays too", check.random(0.1, function()
  for _, method in ipairs{"qsi_sur", "qsi_eem"} do
    local path = check.directory() .. "/" .. method
    local problem = brink.problem{design = {brink.range{"d", min = -1, max = 3}},
      inputs = {brink.normal{"s", mean = 0, sd = 1}}, event = brink.at_most(0),
      model = brink.command{run = {script, "{{d}} + {{s}}", "{{d}}", path}}}
    local function invert()
      return brink.invert(problem, {alpha = 0.1, budget = 26, jobs = 4, journal = path .. ".journal",
        method = {method, start = 12}, quiet = true})
    end
    local r = invert()
    check.near(r:intervals()[1][2], 2.5 - 1.2816, 0.1)
    local slow = tonumber(check.read(path .. ".slow/d"))
    for i = 1, 19 do check.that(r.data.x[i][1] ~= slow, "the slow run ended as number %d", i) end
    local again = invert()
    check.equal({again.volume, again.reused, r.calls}, {r.volume, 26, 26})
  end
end))

check.test("the budget holds", function()
  local r, lines = study("b", {budget = 23, tolerance = 0})
  check.equal({r.calls, select(2, lines:gsub("start", ""))}, {23, 23})
end)

check.done()
