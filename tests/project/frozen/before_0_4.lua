-- What worked with releases 0.1 to 0.3 still does. The journal and the surrogates that lie outside the
-- releases' folders have their tests beside the journal's and the surrogates' own.
local brink = require "brink"
local check = require "check"
local releases = require "releases"
local seeds = require "seeds"

local release = {}
for _, number in ipairs{"0.1", "0.2", "0.3"} do release[number] = releases.open(number) end

check.slow_test("plugins built against the released headers load and give the same answers", function()
  for _, name in ipairs(release["0.1"]:load_plugins(6)) do check.equal(name, "frozen") end
  local corner = brink.problem{
    inputs = {brink.uniform{"a", min = 0, max = 1}, brink.uniform{"b", min = 0, max = 1}},
    model = brink.model("frozen"), event = brink.at_most(0),
  }
  local function estimate(method, budget)
    local r = brink.estimate(corner, {method = method, budget = budget, quiet = true})
    check.near(r.p, 1 / 8, 0.03)
    return r
  end
  local recorded = seeds.with_shift(0, estimate, {sampler = "frozen", classifier = "frozen"}, 400)
  check.equal(recorded.details.frozen_draw, 0.6260406328084319)
  check.random(0.1, function()
    estimate({sampler = "darts", classifier = {"ppsvmg", edited_set = "frozen"}}, 100)
    estimate({classifier = "gp", criterion = "frozen"}, 20)
    check.equal(estimate({estimator = "frozen"}, 5000).warnings[1], "frozen margin -0.5")
  end)()
  local echoed = brink.sample("sobol", corner:with{model = brink.command{run = {"false", "{{a}}"}}},
    3, {executor = "frozen", journal = check.directory() .. "/a.journal"})
  check.equal(echoed.value, {echoed.x[1][1], echoed.x[2][1], echoed.x[3][1]})
end)

check.slow_test("the released script, which uses the whole Lua API, runs", function()
  for _, number in ipairs{"0.1", "0.2"} do check.random(0.1, function() release[number]:run_api() end)() end
end)

check.test("the journal and the surrogate of 0.2.0 open whole", function()
  check.equal(release["0.2"]:resume("study.lua", release["0.2"]:copy("study.journal")),
    "16 calls, 16 reused, 16 in the data\n")
  local loaded = release["0.2"]:surrogate("surrogate.txt")
  check.equal(loaded.problem.copula, {{"frank", "r", "S", tau = 0.2}})
  check.near(loaded:score{{9, 58, 6}}[1], 4, 0.5)
end)

check.test("the journal and the surrogate of 0.3.0 open whole", function()
  check.equal(release["0.3"]:resume("study.lua", release["0.3"]:copy("study.journal")),
    "10 calls, 10 reused, 10 in the data\n")
  check.near(release["0.3"]:surrogate("surrogate.txt"):score{{9, 10}}[1], 1, 0.01)
end)

check.slow_test("an inversion that a release finished costs no new run", function()
  local journal = release["0.1"]:copy("inversion/study.journal")
  local function resume(budget) return release["0.1"]:resume("inversion/study.lua", journal, budget) end
  check.equal(resume(24), "24 calls, 24 reused, 24 in the data\n")
  check.equal(resume(26), "26 calls, 24 reused, 26 in the data\n")
end)

check.done()
