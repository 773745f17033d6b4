-- What the summary of an unfinished study claims. The figures are set by hand, on a real result.
local brink = require "brink"
local check = require "check"
local planes = require "planes"

local real = brink.estimate(planes.normal(2, function(x) return 2 - x[1] end), {budget = 14, quiet = true})

local function result(fields)
  local r = {converged = false, stop = "budget", covers = "total", calls = 200, details = {}, history = {},
    warnings = {}, unseen = {p = 1e-4, chance = 0}, beta = 3.09, _options = {}}
  for key, value in pairs(fields) do r[key] = value end
  for key, value in pairs(real) do
    if r[key] == nil then r[key] = value end
  end
  return setmetatable(r, getmetatable(real))
end

local function headline(r) return tostring(r):match("P%b() ([^\n]*)") end
local function row(r, label) return tostring(r):match("\n  " .. label .. " +([^\n]*)") end

-- A study of P = 0.001 whose log(high / low) is width(runs).
local function narrowing(calls, width, fields)
  local history = {}
  for n = 12, calls do
    local factor = math.exp(width(n) / 2)
    history[#history + 1] = {calls = n, p = 1e-3, low = 1e-3 / factor, high = 1e-3 * factor}
  end
  local r, last = result(fields or {}), history[#history]
  r.history, r.calls, r.p, r.low, r.high = history, calls, last.p, last.low, last.high
  return r
end

local function more_runs(r) return tonumber(row(r, "more runs"):match("^about (%d+)")) end

-- Phi(-4) and Phi(-2).
local wide = {p = 1.234e-3, low = 3.167124e-5, high = 2.275013e-2}

check.test("an unresolved study leads with its interval, and gives no single P or beta", function()
  local r = result(wide)
  check.equal(headline(r), "lies between 3.167e-05 and 0.02275")
  check.equal(row(r, "beta"), "between 2.00 and 4.00")
  check.contains(row(r, "unseen"), "do not rule out")
  local path = check.directory() .. "/report.html"
  r:report(path)
  local html = check.read(path)
  check.contains(html, "lies between 3.167e-05 and 0.02275. The study has not converged.")
  check.contains(html, "More runs")
  for _, text in ipairs{tostring(r), (html:match("<body>(.-)<h2"))} do
    for _, claim in ipairs{"0.001234", "3.09", "under 1%"} do
      check.that(not text:find(claim, 1, true), "%s is in %s", claim, text)
    end
  end
  check.contains(r:json(), '"p":0.001234')
end)

check.test("an interval that reaches 0 or 1 is given as a bound", function()
  for _, case in ipairs{
    {{p = 1e-3, low = 0, high = wide.high}, "<= 0.02275", "at least 2.00"},
    {{p = 0.999, low = 1 - wide.high, high = 1}, ">= 0.9772", "at most -2.00"},
    {{p = 0.999, low = 1 - wide.high, high = 1 - wide.low}, "lies between 0.9772 and 0.99996833",
      "between -4.00 and -2.00"},
    {{p = 0.3, low = 0, high = 1}, "is not known"},
  } do
    check.equal({headline(result(case[1])), row(result(case[1]), "beta")}, {case[2], case[3]})
  end
end)

check.test("a study that knows P within a factor of 3, or has converged, gives it", function()
  for _, r in ipairs{result{p = 1e-3, low = 6e-4, high = 1.7e-3},
    result{p = 1e-3, low = 5e-4, high = 2e-3, converged = true, stop = "tolerance"}} do
    check.equal({headline(r), row(r, "beta")}, {"= 0.001", "3.090"})
    check.contains(row(r, "unseen"), "under 1%")
    check.equal(row(r, "more runs") == nil, r.converged)
  end
end)

check.test("the forecast follows a power of the runs to the tolerance", function()
  for _, case in ipairs{{power = 1, needed = 600}, {power = 0.5, needed = 400}, {power = 1.5, needed = 500},
    {power = 1, needed = 600, tolerance = 0.3}} do
    local function width(n) return (case.tolerance or 0.1) * (case.needed / n) ^ case.power end
    local r = narrowing(200, width, {_options = {tolerance = case.tolerance}})
    check.near(200 + more_runs(r), case.needed, 0.1 * case.needed)
    check.equal(row(r, "try instead"), nil)
  end
end)

check.test("single wild steps do not sway the forecast", function()
  local r = narrowing(200, function(n) return n % 17 == 0 and math.huge or 60 / n end)
  check.near(more_runs(r), 400, 60)
end)

check.test("an interval that stands still gets other remedies, unless it is too early to tell", function()
  local r = narrowing(200, function() return 0.4 end)
  check.contains(row(r, "more runs"), "unlikely to help")
  -- (high - low) / p is 2 sinh(0.2) = 0.403.
  check.contains(row(r, "try instead"), "a tolerance of 0.41")
  check.contains(row(r, "try instead"), "subset")
  check.that(not row(r, "try instead"):find("fewer inputs") and not row(r, "try instead"):find("pass or"))
  r.data = {x = {{0, 0}, {3, 0}, {1, 0}}, value = {1, -1, 1}}
  check.contains(row(r, "try instead"), "a margin in place of pass or fail")
  check.contains(row(narrowing(200, function() return math.huge end), "more runs"), "unlikely to help")
  check.contains(row(narrowing(40, function() return 0.4 end), "more runs"), "too early to tell")
  check.contains(row(result(wide), "more runs"), "too early to tell")
end)

check.test("an interval from random runs says so, and narrows as their root", function()
  local r = narrowing(200, function(n) return n < 200 and 3 or 0.2 end, {details = {sampled_runs = 80.0}})
  check.contains(row(r, "95%% interval"), "rests on 80 random runs of Q, and not on the surrogate")
  check.near(more_runs(r), 3 * 80, 10)
  r = narrowing(200, function() return 1 end, {details = {sampled_runs = 80.0}})
  check.near(more_runs(r), 99 * 80, 100)
  check.contains(row(r, "try instead"), "subset")
end)

check.test("a narrow interval lacks only its checks, and one of sampling alone foretells nothing", function()
  local function narrow() return 0.05 end
  check.contains(row(narrowing(50, narrow), "more runs"), "for the checks")
  check.contains(row(narrowing(50, narrow, {covers = "sampling"}), "more runs"), "no forecast")
  check.equal(row(narrowing(50, narrow, {_options = {tolerance = 0}}), "more runs"), nil)
  check.equal(row(narrowing(50, narrow, {stop = "no_value"}), "more runs"), nil)
end)

check.test("twenty runs of sixty inputs that all matter headline no number", check.random(0.05, function()
  local r = brink.estimate(planes.normal(60, function(x)
    local sum = 0
    for k = 1, 60 do sum = sum + x[k] end
    return 30 - math.abs(sum)
  end), {budget = 20, quiet = true})
  check.that(not headline(r):find("^=") and not tostring(r):find("under 1%", 1, true), "%s", r)
  check.that(row(r, "more runs"), "%s", r)
end))

check.done()
