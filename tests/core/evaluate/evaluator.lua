local brink = require "brink"
local check = require "check"

local function problem_of(model, fields)
  return brink.problem{
    inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}},
    model = model, event = brink.at_least(1.5),
  }:with(fields or {})
end

local function open(problem, options, plan)
  return require("brink.method.study").open(problem, {}, options, plan)
end

check.test("the budget is a hard cap, finite differences included", function()
  for _, method in ipairs{"monte_carlo", "form", "sorm", "importance", "auto"} do
    for _, budget in ipairs{7, 20} do
      local calls = 0
      local r = brink.estimate(problem_of(function(x)
        calls = calls + 1
        return x.a + x.b ^ 3
      end), {method = method, budget = budget, quiet = true})
      check.that(calls <= budget and r.calls == calls, "%s: %d and %d", method, calls, r.calls)
    end
  end
end)

check.test("an error names the point, and shows the traceback", function()
  local function solve() error("diverged") end
  local problem = problem_of(function(x)
    if x.a > 1 then solve() end
    return 0
  end)
  local message = check.raises(function() brink.estimate(problem, {method = "monte_carlo"}) end,
    "diverged", "in function 'solve'", "on_error")
  check.that(tonumber(message:match("at a = (%S+), b = ")) > 1)
end)

check.test("NaN and infinity give no value", function()
  for word, value in pairs{NaN = 0 / 0, infinite = -math.huge} do
    check.raises(function() brink.sample("sobol", problem_of(function() return value end), 3) end,
      word, "at a = ")
  end
end)

check.test("each run is made once, and only those with a value join the data", function()
  local calls, lost = 0, 0
  local r = brink.estimate(problem_of(function(x)
    calls, lost = calls + 1, lost + (math.abs(x.b) > 1 and 1 or 0)
    if x.b > 1 then error("diverged") end
    return x.b < -1 and 0 / 0 or x.a + x.b
  end), {method = "monte_carlo", budget = 3000, tolerance = 0, on_error = "skip", quiet = true})
  check.equal({calls, r.calls, r.errors, #r.data.x}, {3000, 3000, lost, 3000 - lost})
  for i, x in ipairs(r.data.x) do check.equal(r.data.value[i], x[1] + x[2]) end
  check.contains(table.concat(r.warnings), "some runs gave no value")
end)

check.test("a design runs a repeated point once, unless Q is noisy", function()
  for noise, wanted in pairs{[0] = 2, [0.1] = 5} do
    local calls = 0
    local study <close> = open(problem_of(function()
      calls = calls + 1
      return calls
    end, {noise = noise}), {})
    study:evaluate({{0, 1}, {1, 0}, {0, 1}}, true)
    study:evaluate({{1, 0}, {0, 1}}, true)
    check.equal({calls, #study:data().x}, {wanted, wanted})
  end
end)

check.test("finite differences suit each input's scale, and stay in its support", function()
  local problem = brink.problem{
    inputs = {
      brink.lognormal{"tiny", mean = 1e-9, sd = 2e-10}, brink.normal{"narrow", mean = 1e6, sd = 1},
      brink.uniform{"unit", min = 0, max = 1},
    },
    model = function(x)
      assert(x.unit >= 0 and x.unit <= 1)
      return {(1e9 * x.tiny) ^ 2 + x.unit, math.sin(x.narrow)}
    end,
    event = {brink.at_most(1), brink.at_least(0)},
  }
  local data = brink.sample("sobol", problem, 20, {gradient = true})
  for i, x in ipairs(data.x) do
    check.near(data.gradient[i][1][1] / (2e18 * x[1]), 1, 1e-4)
    check.near(data.gradient[i][1][3], 1, 1e-4)
    check.near(data.gradient[i][2][2], math.cos(x[2]), 1e-4)
  end
  local study <close> = open(brink.problem{
    inputs = {brink.uniform{"u", min = 2, max = 3}}, event = brink.at_most(0),
    model = function(x) return assert(x.u >= 2 and x.u <= 3) and x.u ^ 2 end,
  }, {}, {gradients = true})
  study:evaluate({{0}, {1}}, true)
  check.near(study:data().gradient[1][1], 4, 1e-5)
  check.near(study:data().gradient[2][1], 6, 1e-5)
end)

check.test("a large sample keeps a bounded number of runs", check.random(0.005, function()
  local r = brink.estimate(problem_of(function(x) return x.a + x.b end),
    {method = "monte_carlo", budget = 100000, tolerance = 0})
  check.equal({r.calls, #r.data.x}, {100000, 10000})
  check.near(r.p, 0.1444221832, 0.004)
end))

-- It checks all its rows before it writes any, so the host must find out which is at fault.
local fussy = [[
#include <brink/model.h>
static brink_status evaluate(const brink_part *self, size_t count, size_t inputs, const double *x,
                             double *value, double *gradient) {
  for (size_t i = 0; i < count; i++)
    if (x[i * inputs] > 2.5)
      return self->host->fail(self->host, BRINK_FAILED, "diverged");
  for (size_t i = 0; i < count; i++)
    value[i] = x[i * inputs] + x[i * inputs + 1];
  return BRINK_OK;
}
static void shape(const brink_part *self, brink_shape *shape) {}
static const brink_model methods = {sizeof methods, shape, evaluate};
const brink_plugin brink_entry = {BRINK_PLUGIN_HEAD, .kind = "model", .name = "fussy",
                                  .summary = "a test", .methods = &methods};
]]

check.slow_test("a native model fails at the same rows as a Lua one, on any threads",
    check.random(0.03, function()
  local compile, directory = require "compile", check.directory()
  brink.load(compile.plugin(directory .. "/fussy.so", fussy, compile.flags))
  local function run(model, policy, journal)
    local r = brink.estimate(problem_of(model), {method = "monte_carlo", tolerance = 0,
      budget = journal and 600 or 20000, on_error = policy, journal = journal, quiet = true})
    return {r.p, r.errors, r.calls, r.data.x, table.concat(r.warnings):match("at a = %S+")}
  end
  local function twin(x) return assert(x.a <= 2.5) and x.a + x.b end
  local wanted, short = run(twin, "skip"), run(twin, "skip", directory .. "/lua.journal")
  for _, threads in ipairs{3, 1} do -- the second replays the journal of the first
    require("brink.core").use_threads(threads)
    check.equal(run(brink.model("fussy"), "skip"), wanted)
    check.equal(run(brink.model("fussy"), "skip", directory .. "/native.journal"), short)
    check.raises(function() run(brink.model("fussy"), "stop") end, wanted[5], "diverged")
  end
end))

check.test("costly runs are saved when a study without a journal fails", function()
  local directory = check.directory()
  check.write(directory .. "/slow.lua", [[
    local brink = require "brink"
    local calls = 0
    brink.estimate(brink.problem{inputs = {brink.uniform{"u", min = 0, max = 1}},
      event = brink.at_most(0), model = function(x)
        calls = calls + 1
        assert(calls <= 5, "diverged")
        os.execute("sleep 0.21")
        return 2 * x.u
      end})]])
  local output = check.shell(("cd %s && %s run slow.lua"):format(directory, check.brink))
  local name = assert(output:match("5 finished runs are saved in (%S+%.csv)"), output)
  local rows = 0
  for u, value in check.read(directory .. "/" .. name):gmatch("\n([^,]+),([^\n]+)") do
    rows = rows + 1
    check.equal(tonumber(value), 2 * tonumber(u))
  end
  check.equal(rows, 5)
end)

check.done()
