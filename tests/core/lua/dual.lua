local brink = require "brink"
local check = require "check"
local dual = require "brink.problem.dual"

-- From a point to the model's value and gradient.
local function with_gradient(model, names)
  local gradient = dual.gradient(model, names)
  return function(point)
    local x = table.move(point, 1, #point, 1, {})
    for k, name in ipairs(names) do x[name] = x[k] end
    local value = model(setmetatable(x, require("brink.problem.points").strict(names)))
    if type(value) == "table" then value = {table.unpack(value)} end
    return value, value == value and gradient(point, value) or nil
  end
end

local names = {"a", "b"}

local function agrees_with_differences(model, a, b)
  local value, gradient = with_gradient(model, names){a, b}
  local function at(x, y) return model{x, y, a = x, b = y} end
  check.equal(value, at(a, b))
  check.near(gradient[1], (at(a + 1e-6, b) - at(a - 1e-6, b)) / 2e-6, 1e-6)
  check.near(gradient[2], (at(a, b + 1e-6) - at(a, b - 1e-6)) / 2e-6, 1e-6)
end

check.test("every math function has its derivatives", function()
  local binary = {atan = 1, atan2 = 1, fmod = 1, log = 1, max = 1, min = 1, pow = 1}
  local exempt = {random = 1, randomseed = 1, tointeger = 1, type = 1, ult = 1, ldexp = 1}
  check.that(math.tanh) -- luacheck: ignore 143
  for name, f in pairs(math) do
    if type(f) == "function" and not exempt[name] then
      if binary[name] then agrees_with_differences(function(x) return f(x.a, x.b) end, 0.7, 0.3) end
      if not (binary[name] and name ~= "log" and name ~= "atan") then
        agrees_with_differences(function(x) return x.b * math[name](x.a * x.b) end, 0.7, 0.3)
      end
    end
  end
  agrees_with_differences(function(x) return select(2, math.modf(x.a * x.b)) end, 2.7, 1.3)
end)

check.test("operators and comparisons work on either side", function()
  agrees_with_differences(function(x)
    local sum = (2 - x[1]) / x[2] + 3 / x.a - x.a ^ x.b + 2 ^ x.b + (-x.a) ^ 3
      + x.b % x.a + x.b // 1
    return x.a < 1 and 1 <= x.b and x.a ~= x.b and sum or 0
  end, 0.7, 1.6)
end)

check.test("captured functions work, and are put back even after an error", function()
  local sin, library, later = math.sin, {deep = {exp = math.exp}}, {}
  local function helper(t) return sin(t) * library.deep.exp(t) end
  local gradient = with_gradient(function(x)
    for _ = 1, x.b > 5 and x.b or 0 do helper(0) end
    return helper(x.a) + (later.cos and later.cos(x.b) or 0)
  end, names)
  check.near(select(2, gradient{0, 1})[1], 1, 1e-15)
  later.cos = math.cos
  check.near(select(2, gradient{0, 1})[2], -math.sin(1), 1e-15)
  check.raises(function() gradient{0, 6} end, "'for' limit", "finite_differences")
  for _, f in ipairs{sin, math.sin, library.deep.exp, later.cos, type, string.format} do
    check.equal(debug.getinfo(f).what, "C")
  end
end)

check.test("a model may check and print its inputs", function()
  agrees_with_differences(function(x)
    assert(type(x.a) == "number" and ("%.1f"):format(x.a) == "0.7" and #("" .. x.b) > 0)
    return tonumber(x.a) * x.b
  end, 0.7, 0.3)
end)

check.test("a test for equality is never silently wrong", function()
  local gradient = with_gradient(function(x) return x.a == 2 and x.b or 5 * x.b end, names)
  check.equal({gradient{1, 1}}, {5, {0, 5}})
  check.raises(function() gradient{2, 1} end, "==")
end)

check.test("lists, constants and singular points", function()
  local reused = {}
  local gradient = with_gradient(function(x)
    reused[1], reused[2], reused[3] = x.a * x.b, 4, math.sqrt(x.a ^ 2) + x.b
    return reused
  end, names)
  check.equal({gradient{0, 3}}, {{0, 4, 3}, {{3, 0}, {0, 0}, {0, 1}}})
  check.equal(select(2, with_gradient(function(x) return math.log(x.a) end, names){-1, 0}), nil)
end)

check.test("a misspelt name gets a hint", function()
  check.raises(function() with_gradient(function(x) return x.lod end, {"load"}){1} end, "load")
end)

check.test("a problem uses it, and pays nothing for gradients", function()
  local problem = brink.problems.RP8()
  local options = {method = "form", quiet = true}
  local by_duals = brink.estimate(problem:with{gradient = "dual"}, options)
  local by_differences = brink.estimate(problem, options)
  check.near(by_duals.beta, by_differences.beta, 1e-4)
  check.that(by_duals.calls < by_differences.calls / 2)
end)

check.done()
