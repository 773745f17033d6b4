-- Inversions where Q is not one smooth function.
local brink = require "brink"
local check = require "check"

package.path = check.source .. "/scripts/bench/?.lua;" .. package.path
local cases = require "inversion_cases"

for _, name in ipairs{"jump", "clipped", "fail"} do
  check.slow_test("the intervals hold the truth: " .. name, function()
    check.over_seeds(1, 0.15, function(seed)
      local case = cases.new(name, 2 * seed - 1)
      local r = brink.invert(case.problem, case.options)
      check.that(r.low <= case.volumes[1] and case.volumes[2] <= r.high, "%s", tostring(r))
      for _, x in ipairs{0.15, 0.4, 0.65, 0.9} do
        local least, most = case.probability{x}
        local p, low, high = r:probability(x)
        check.that(low <= least and most <= high, "%g to %g at %g", low, high, x)
        check.equal(r:contains(x), p <= r.alpha)
      end
      if name == "jump" then check.that(r.details.gp_pieces > 1) end
      if name == "clipped" then check.that(r.high - r.low < 0.15, "%s", tostring(r)) end
    end)
  end)
end

check.done()
