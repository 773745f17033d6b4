-- The estimator `posterior` follows the study's tolerance.
local check = require "check"
local planes = require "planes"

local plane = planes.normal(2, function(x) return 3 - 0.6 * x[1] - 0.8 * x[2] end)
local data = planes.estimate(plane, "auto", {tolerance = 0.02}).data

local function interval(method, tolerance)
  local r = planes.estimate(plane, method, {data = data, budget = 0, tolerance = tolerance})
  return {r.p, r.low, r.high}, (r.high - r.low) / r.p
end

check.test("named alone, it gives what the preset gives", function()
  for _, tolerance in ipairs{0, 0.03, 0.1, 0.5} do
    check.equal(interval({"auto", estimator = "posterior"}, tolerance), (interval("auto", tolerance)))
  end
  check.that(select(2, interval({"auto", estimator = "posterior"}, 0.03)) <= 0.03)
end)

check.test("a precision that is set holds", function()
  check.equal(interval({"auto", estimator = {"posterior", precision = 0.004}}, 0.03), (interval("auto")))
end)

check.done()
