local brink = require "brink"
local check = require "check"
local fingerprint = require "brink.problem.fingerprint"

local function of(source)
  return fingerprint.of{model = assert(load(source))()}
end

local BASE = "local k, t = 2, {a = 1} local function f(v) return v * t.a end "
  .. "return function(x) return f(x[1]) + k + 0.5 + math.sin(SCALE or 1) end"

check.test("comments, layout and names do not count", function()
  check.equal(of("-- a note\n\nlocal unused = 1\n" .. BASE:gsub(" return", "\n return")), of(BASE))
end)

check.test("code, constants, upvalues, helpers, tables and globals do", function()
  for old, new in pairs{["%+ k"] = "- k", ["0%.5"] = "0.6", ["= 2"] = "= 3", ["v %*"] = "v /",
    ["a = 1"] = "a = 2", sin = "cos"} do
    check.that(of((BASE:gsub(old, new))) ~= of(BASE), "%s", new)
  end
  local before = of(BASE)
  rawset(_G, "SCALE", 2)
  check.that(of(BASE) ~= before)
end)

check.test("a model that keeps a log resumes, and one whose parameter moved is refused", function()
  local log, limit = {}, 1
  local problem = brink.problems.circle():with{model = function(x)
    log[#log + 1] = x
    return x[1] - limit
  end}
  local options = {method = {classifier = "knn"}, budget = 20,
    journal = check.directory() .. "/a.journal"}
  brink.estimate(problem, options)
  check.equal({brink.estimate(problem, options).reused, #log}, {20, 20})
  limit = 2
  check.raises(function() brink.estimate(problem, options) end, "model")
end)

-- The digests are those that release 0.4.0 gives.
check.test("a model that holds an input or a problem stays the same model in later releases", function()
  local holder = load("local held = ... return function(x) return held:evaluate(x) end")
  local input = brink.normal{"a", mean = 0, sd = 1}
  for digest, held in pairs{
    ["5c3cff11e80e7aea"] = brink.normal{"a", mean = 0, sd = 1, unit = "mm"},
    ["6fb0d1b0a299a7ea"] = brink.problem{inputs = {input}, model = load("return 3 - (...).a"),
      event = brink.at_most(0)},
    ["0fe72266daae14f6"] = brink.problems.four_branch_k6(),
  } do
    check.equal(fingerprint.of{model = holder(held)}, "lua " .. digest)
  end
end)

-- The digests are those that release 0.5.0 gives.
check.test("so does one that holds a function of brink's, or a problem that has one", function()
  local holder = load("local held = ... return function(x) return held:evaluate(x) end")
  local plain = brink.problem{inputs = {brink.normal{"a", mean = 0, sd = 1}}, outputs = 1,
    model = load("return 3 - (...).a"), event = brink.at_most(0)}
  for digest, held in pairs{
    ["160f9617f6a17e14"] = plain:with{event = brink.outside(0, 1)},
    ["42f0999cf2bf7273"] = plain:with{limit_state = load("return 2 * ...")},
    ["25b678500a8bed22"] = plain:with{limit_state = load("return 3 * ...")},
    ["7002991c39429dbb"] = brink.estimate,
    ["78a4bd7ff209147e"] = brink.quantile,
  } do
    check.equal(fingerprint.of{model = holder(held)}, "lua " .. digest)
  end
end)

check.done()
