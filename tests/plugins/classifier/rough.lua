-- Output as rough as a solver's. Each event is a half-space, so its probability is exact.
local brink = require "brink"
local check = require "check"
local planes = require "planes"

local normal, estimate, tail = planes.normal, planes.estimate, planes.tail

local function margin(x) return 3 - (x[1] + x[2] - x[3] + x[4]) / 2 end

local function solves(problem, options)
  local r = estimate(problem, "auto", options)
  check.that(r.converged and r.low <= tail[3] and tail[3] <= r.high, "%s", r)
  return r
end

local function survives_saving(r)
  local path, x = check.directory() .. "/saved", brink.sample("random", r.problem, 20).x
  r.surrogate:save(path)
  local scores = r.surrogate:score(x)
  for i, score in ipairs(brink.load_surrogate(path):score(x)) do
    check.near(score, scores[i], 1e-6 * (1 + math.abs(score)))
  end
end

-- Nothing spills in 99% of the cases.
local function spill(x) return math.max(0, 1 - margin(x) / 0.6) ^ 1.5 end

for _, case in ipairs{
  {"a volume that is mostly zero", spill, brink.at_least(1)},
  {"the same as a margin in other units", function(x) return 1e-6 * (1 - spill(x)) end, brink.at_most(0)},
} do
  check.slow_test(case[1] .. " is a censored plateau", check.random(0.2, function()
    local r = solves(normal(4, case[2]):with{event = case[3]}, {budget = 120})
    check.equal(r.surrogate:fitted_form().warp, "plateau")
    local level, median = case[2]{0, 0, 0, 0}, r.surrogate:value{{0, 0, 0, 0}, {1.5, 1.5, -1.5, 1.5}}
    local bound = case[2]{1.5, 1.5, -1.5, 1.5}
    check.equal(median[1], level)
    check.near(median[2], bound, 0.1 * math.abs(bound - level))
    survives_saving(r)
  end))
end

-- The sum of two clipped planes, whose pieces predict it exactly.
for _, unit in ipairs{1, 1e-9, -1e9} do
  check.slow_test(("pieces that fit better displace a censored plateau, in units of %g"):format(unit),
      check.random(0.15, function()
    local r = estimate(normal(4, function(x)
      return unit * (math.max(0, x[1] - 2.5) + math.max(0, (x[2] + x[3]) / math.sqrt(2) - 2.5))
    end):with{event = (unit > 0 and brink.at_least or brink.at_most)(unit / 2)}, "auto", {budget = 100})
    check.that(r.converged and r.details.gp_pieces > 2, "%s", r)
    check.near(r.p, 2 * tail[3], 0.1 * 2 * tail[3])
    survives_saving(r)
  end))
end

check.test("ripples far from the boundary do not blur it", check.random(0.15, function()
  local function rippled(x) return margin(x) * (1 + 0.1 * math.sin(977 * x[1] + 353 * x[2])) end
  survives_saving(solves(normal(4, rippled), {budget = 60}))
end))

-- The critical place jumps about, so no output is smooth, though their least is.
local function pressures(x)
  local values = {}
  for k = 1, 24 do values[k] = 20 + margin(x) + (k + math.floor(7 * x[1] - 5 * x[3])) % 24 / 8 end
  return values
end

check.slow_test("a field whose least is simpler than its outputs takes no more runs than that least",
    check.random(0.15, function()
  local least = solves(normal(4, margin))
  local field = solves(normal(4, pressures):with{event = brink.anywhere(brink.at_most(20)), outputs = 24})
  check.that(field.calls <= least.calls + 5, "%d runs against %d", field.calls, least.calls)
  survives_saving(field)
end))

check.done()
