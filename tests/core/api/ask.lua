-- brink.h against brink.estimate, and against the closed form of a plane.
local brink = require "brink"
local check = require "check"
local compile = require "compile"
local seeds = require "seeds"

local program = compile.program("tests/core/api/ask.c")

local function output(dim, preset, budget, setting)
  return (check.shell(("%s %d %d '%s' %d %s"):format(program, 5 + seeds.shift, dim, preset, budget,
    setting or "")))
end

local function ask(...)
  local text = output(...)
  return assert(load(text), text)()
end

local function plane(dim, breaks)
  local inputs = {brink.constant{"c", value = 7}}
  for k = 1, dim do inputs[k + 1] = brink.normal{"x" .. k, mean = 0, sd = 1} end
  return brink.problem{inputs = inputs, event = brink.at_most(0),
    model = function(x) return breaks and x[3] > 1.5 and 0 / 0 or 2 - x[2] + x[3] / 2 end}
end

local function same(answer, problem, options)
  options.seed, options.quiet = 5, true
  local r, x = brink.estimate(problem, options), {}
  for _, point in ipairs(r.data.x) do table.move(point, 1, #point, #x + 1, x) end
  check.equal(answer, {p = r.p, low = r.low, high = r.high, calls = r.calls, errors = r.errors, x = x,
    importance = r.importance and {table.unpack(r.importance)},
    design_point = r.design_point and {table.unpack(r.design_point)}})
  return answer
end

check.slow_test("with no method named, C makes the runs of Lua's default in any dimension", function()
  for _, dim in ipairs{2, 4, 7, 13} do same(ask(dim, "", 30), plane(dim), {budget = 30}) end
end)

check.slow_test("every preset makes the same runs", function()
  for name in pairs(require("brink.core").presets()) do
    local fixed = name == "echard" and "population" or nil
    same(ask(3, name, 40, fixed), plane(3), {method = {name, population = fixed and 5000}, budget = 40})
  end
end)

check.test("batches, a replaced part, a tolerance and verification", function()
  same(ask(2, "auto", 28, "jobs"), plane(2),
    {method = {"auto", criterion = "bichon"}, budget = 28, jobs = 3, tolerance = 0.05, verify = 10})
end)

check.test("on_error", check.random(0.05, function()
  for _, policy in ipairs{"skip", "fail", "safe"} do
    local answer = same(ask(2, "auto", 20, policy), plane(2, true), {budget = 20, on_error = policy})
    check.that(answer.errors > 0)
  end
  check.contains(output(2, "auto", 20, "stop"), "the function returned 1")
end))

check.slow_test("old runs cost nothing, and give the plane's design point with no model",
    check.random(0.05, function()
  local data = {x = {}, value = {}}
  for a = -3, 3, 2 do
    for b = -3, 3, 2 do
      table.insert(data.x, {7, a, b})
      table.insert(data.value, 2 - a + b / 2)
    end
  end
  check.equal(same(ask(2, "auto", 3, "old"), plane(2), {budget = 3, data = data}).calls, 3)
  local answer = same(ask(2, "auto", 0, "old_only"), plane(2), {budget = 0, data = data})
  for k, exact in ipairs{7, 1.6, -0.8} do check.near(answer.design_point[k], exact, 0.05) end
  for k, exact in ipairs{0, 0.8, 0.2} do check.near(answer.importance[k], exact, 0.05) end
end))

check.test("members beyond `size` are not read", function()
  same(ask(2, "no_such_preset", 0, "first_release"), plane(2), {method = "form"})
end)

check.test("mistakes are named", function()
  check.contains(output(2, "atuo", 20), "unknown preset 'atuo'")
  check.contains(output(2, "auto", 20, "ignore"), "unknown on_error policy")
  check.contains(output(2, "auto", 20, "population"), "no fixed population")
  check.contains(output(2, "auto", 20, "old_only"), "needs a model")
end)

check.done()
