-- What worked with release 0.5.0 still does. tests/python/test_frozen.py has its Python package.
local brink = require "brink"
local check = require "check"
local compile = require "compile"
local planes = require "planes"
local releases = require "releases"

local release, run, tail = releases.open("0.5"), releases.run, planes.tail

check.slow_test("latents, merits and a reader of groups built against 0.5.0 answer a question", function()
  check.equal(release:load_plugins(2), {"frozen_latents", "frozen_merits", "frozen_groups"})
  check.random(0.05, function()
    local corner = planes.normal(2, function(x) return 2 - math.max(x[1], x[2]) end)
    local r = planes.estimate(corner, {"auto", classifier = "frozen_latents"}, {budget = 20})
    check.near(r.p, 1 - (1 - tail[2]) ^ 2, 0.005)
    local median = r.surrogate:value{{1, -1}, {0, 3}}
    check.near(median[1], 1, 1e-3)
    check.near(median[2], -1, 1e-3)

    r = planes.estimate(brink.problem{
      inputs = {brink.normal{"a", mean = 10, sd = 2}, brink.normal{"b", mean = 10, sd = 2}},
      model = function(x) return 14 - x.a end, event = brink.at_most(0),
    }, {"auto", criterion = "frozen_merits"}, {budget = 20, tolerance = 0})
    check.that(r.details.frozen_candidates > 1)
    check.near(r.p, tail[2], 0.005)

    -- The first and the last condition exclude each other.
    local voters = planes.normal(2, function(x) return {1 - x[1], -x[2], 1 + x[1]} end)
      :with{event = brink.k_of(2, brink.at_most(0)), outputs = 3}
    r = planes.estimate(voters, {sampler = "sobol", classifier = "frozen_groups"}, {budget = 8})
    check.equal({r.details.frozen_groups, r.details.frozen_needed}, {1, 2})
    check.near(r.p, tail[1], 0.02)
  end)()
end)

check.test("a program built against call.h of 0.5.0 works with the present library", function()
  check.equal(run("cd %s && export %s && cc %s -I%s %s $(pkg-config --libs brink-call) -lm "
    .. "-Wl,-rpath,$(pkg-config --variable=libdir brink-call) && ./a.out", check.directory(),
    compile.environment, compile.flags, release:quoted("include"), release:quoted("caller.c")), "")
end)

check.slow_test("the script of 0.5.0, which uses all that it added, runs", function() release:run_api() end)

-- The labels at the points are those of the models in surrogates.lua.
for _, case in ipairs{
  {"plateau", failed = {2.4, 2.4}}, {"displaced", failed = {3.3, 0}}, {"noise", failed = {2.4, 2.4}},
  {"envelope", failed = {2.4, 2.4}}, {"outside", failed = {-3.5, 0}}, {"no-value", failed = {-3, 0}},
  {"groups", failed = {2.5, 2.5}, safe = {2.5, 0}}, {"coarse", failed = {3.2, 0}},
  {"inputs", failed = {9, 10, 15, 5, 7}, safe = {2, 6, 20, 3, 5}},
} do
  check.test(("the surrogate %s.txt of 0.5.0 scores as it did"):format(case[1]), function()
    check.equal(release:surrogate(case[1] .. ".txt"):predict{case.failed, case.safe or {0, 0}}, {1, -1})
  end)
end

check.test("the surrogates of 0.5.0 keep their plateau, inputs and units", function()
  check.equal(release:surrogate("plateau.txt"):value{{0, 0}}[1], 0)
  local problem = release:surrogate("inputs.txt").problem
  check.equal({problem.inputs[1].unit, problem.inputs[2].given, problem:quantile("n", 1e-9)}, {"m", "H", 1})
  check.near(problem:quantile("R", 0.5), 20, 1e-9)
end)

check.test("the journal of a command in steps of 0.5.0 keeps its notes, and reuses every run", function()
  local journal = release:copy("steps.journal")
  check.contains(run("%s status %s", check.brink, journal), "P(deflection >= 18 mm) = 0.3335")
  local before = run("%s export %s", check.brink, journal)
  check.contains(before, '"b [mm]","h [mm]","deflection [mm]",directory\n')
  check.contains(before, "steps.journal.runs/kept-7gaZJs")
  check.equal(release:resume("steps.lua", journal, 6), "6 calls, 6 reused\n")
  check.equal(release:resume("steps.lua", journal, 8), "8 calls, 6 reused\n")
  check.equal(run("%s export %s", check.brink, journal):sub(1, #before), before)
end)

-- A later release may choose other runs. Another event takes all the old ones as data, whichever they are.
check.test("a journal of 0.5.0 and that of its coarse model reuse every run", function()
  local journal = release:copy("coarse.journal", "coarse.journal.coarse-1")
  check.equal(release:resume("coarse.lua", journal, 1, 0),
    "0 calls, 14 reused, 14 in the data; coarse: 0 calls, 24 reused\n")
  check.contains(release:resume("coarse.lua", journal, 0, 16), " calls, 14 reused, ")
end)

-- A run is stored for one release, so a later one makes its own, and must only keep the old ones.
check.test("a comparison's store of 0.5.0 opens whole, and under that release needs no new run", function()
  local store, before = release:copy("comparison.store"), check.read(release:path("comparison.store"))
  check.equal(release:resume("store.lua", store), "2 runs, p = 0.25, 8 calls\n2 runs, p = 0.3125, 16 calls\n")
  check.equal(check.read(store):sub(1, #before), before)
  check.equal(check.read(store) == before, brink.version == "0.5.0")
end)

check.done()
