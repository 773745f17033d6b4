require "brink"
local check = require "check"
local statistics = require "brink.base.statistics"

check.test("summaries match their closed forms at any magnitude", function()
  for _, unit in ipairs{1, 1e-200, 1e200} do
    local values = {4 * unit, unit, 3 * unit, 2 * unit}
    check.near(statistics.mean(values) / unit, 2.5, 1e-14)
    check.near(statistics.sd(values) / unit, math.sqrt(5 / 3), 1e-14)
    check.near(statistics.rms(values) / unit, math.sqrt(7.5), 1e-14)
    check.near(statistics.quantile(values, 0.25) / unit, 1.75, 1e-14)
    check.equal(statistics.quantile(values, 1), 4 * unit)
  end
  check.equal(statistics.sd{0.1, 0.1, 0.1}, 0)
  check.equal({statistics.mean{}, statistics.sd{1}, statistics.quantile({}, 0.5)}, {})
end)

check.test("with two values a side, the tests follow Cauchy's law", function()
  local welch = statistics.welch({0, 2}, {4, 4})
  check.near(welch.t, -3, 1e-14)
  check.near(welch.df, 1, 1e-14)
  check.near(welch.p, 1 - 2 * math.atan(3) / math.pi, 1e-13)
  check.near(statistics.variance_test({0, 3}, {0, 1}).p_greater, 1 - 2 * math.atan(3) / math.pi,
             1e-13)
  check.near(statistics.margin_of_mean{0, 2}, math.tan(0.475 * math.pi), 1e-9)
end)

check.test("lists that do not vary get no p-value that they cannot support", function()
  check.equal(statistics.welch({1, 1}, {2, 2}), {difference = -1})
  check.equal(statistics.variance_test({1, 1}, {2, 2}), {})
  check.equal(statistics.variance_test({1, 2}, {2, 2}), {ratio = math.huge, p = 0, p_greater = 0})
  check.equal(statistics.welch({1, 3}, {0, 4}).p, 1)
end)

local PEER = [[
import sys
import numpy as np
from scipy import stats
rows = [np.array(line.split(), float) for line in open(sys.argv[1])]
for a, b in zip(rows[::2], rows[1::2]):
    t, p = stats.ttest_ind(a, b, equal_var=False)
    print(t, p, stats.f.sf(a.var(ddof=1) / b.var(ddof=1), len(a) - 1, len(b) - 1))
]]

if select(2, check.shell("/usr/bin/python3 -c 'import scipy'")) ~= 0 then
  check.skip("the tests agree with SciPy", "SciPy is missing")
else
  check.slow_test("the tests agree with SciPy, far into the tails", function()
    math.randomseed(1)
    local lists, lines = {}, {}
    for i = 1, 200 do
      local shift, spread = math.random() ^ 4 * 3, 0.2 + math.random()
      lists[i] = {}
      for k = 1, math.random(2, i % 5 == 0 and 400 or 20) do
        lists[i][k] = math.floor(1e6 * (shift + spread * math.random()))
      end
      lines[i] = table.concat(lists[i], " ")
    end
    local path = check.write(check.directory() .. "/lists", table.concat(lines, "\n"))
    local printed = check.shell(("/usr/bin/python3 -c %s %s"):format(check.quote(PEER), path))
    local pair = 0
    for t, p, greater in printed:gmatch("(%S+) (%S+) (%S+)\n") do
      pair = pair + 1
      local a, b = lists[2 * pair - 1], lists[2 * pair]
      check.near(statistics.welch(a, b).t, tonumber(t), 1e-10 * math.abs(tonumber(t)))
      check.near(statistics.welch(a, b).p, tonumber(p), 1e-9 * p + 1e-300)
      check.near(statistics.variance_test(a, b).p_greater, tonumber(greater), 1e-9 * greater)
    end
    check.equal(pair, 100)
  end)
end

check.done()
