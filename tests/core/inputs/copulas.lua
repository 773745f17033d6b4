-- Every copula keeps its marginals, out to 1e-12 in both tails.
local brink = require "brink"
local check = require "check"
local core = require "brink.core"

local FAR = -core.normal_score(1e-12)

local function joined(family, count, tau, df, fields)
  local inputs, group = {}, {family, tau = tau, df = df}
  for k = 1, count do
    inputs[k], group[k + 1] = brink.normal{"x" .. k, mean = 0, sd = 1}, "x" .. k
  end
  fields = fields or {event = brink.at_most(0)}
  fields.inputs, fields.copula = inputs, {group}
  return brink.problem(fields)
end

-- The chance that the last member lies beyond z, given the scores `before`, after averaging over the one
-- between them. The members are exchangeable, so it must be that of the one between, and by induction
-- each has the first one's marginal. Gives both.
local function averaged(law, before, z)
  local count, side = #before + 2, z > 0 and -1 or 1
  local function point(between)
    local x = {table.unpack(before)}
    x[count - 1], x[count] = between, z
    return x
  end
  local wanted = core.normal_below(side * law:to_working{point(z)}[1][count - 1])
  if wanted < 1e-13 then return nil end
  local u = law:to_working{point(0)}[1]
  local function weighted(at)
    u[count - 1], u[count] = at, 0
    local last = law:to_working{point(law:to_physical{u}[1][count - 1])}[1][count]
    return math.exp(-at ^ 2 / 2) / math.sqrt(2 * math.pi) * core.normal_below(side * last)
  end
  local function simpson(from, width, a, b, c)
    local left, right = weighted(from + width / 4), weighted(from + 3 * width / 4)
    local coarse, fine = width / 6 * (a + 4 * b + c), width / 12 * (a + 4 * left + 2 * b + 4 * right + c)
    if math.abs(fine - coarse) <= 1e-7 * wanted or width < 1e-6 then return fine + (fine - coarse) / 15 end
    return simpson(from, width / 2, a, left, b) + simpson(from + width / 2, width / 2, b, right, c)
  end
  local sum = 0
  for from = -10, 9.5, 0.5 do
    sum = sum + simpson(from, 0.5, weighted(from), weighted(from + 0.25), weighted(from + 0.5))
  end
  return sum, wanted
end

local function check_group(family, count, tau, df)
  local law, u = joined(family, count, tau, df)._handle, {}
  local what = ("%s of %d, tau %g, df %s"):format(family, count, tau, df)
  for _, z in ipairs{-FAR, FAR, 6 * math.random() - 3} do
    -- The earlier members lie in the tail too, or the last could not reach it.
    for k = 1, count do u[k] = k == 1 and z or 2 * math.random() - 1 end
    local x = law:to_physical{u}[1]
    for k, back in ipairs(law:to_working{x}[1]) do
      check.that(math.abs(back - u[k]) < 1e-7, "%s: coordinate %d, %g, comes back as %g", what, k, u[k], back)
    end
    local got, wanted = averaged(law, table.move(x, 1, count - 2, 1, {}), z)
    check.that(got or count > 2, "%s: a pair was not checked", what)
    check.that(not got or math.abs(got / wanted - 1) < 1e-5, "%s: beyond %g lies %s, and not %s", what, z,
      got, wanted)
  end
end

for _, family in ipairs{"clayton", "gumbel", "frank", "student_t"} do
  check.test(family .. " keeps its marginals at every size and tau", function()
    math.randomseed(1 + (tonumber(os.getenv("BRINK_SEED_SHIFT")) or 0))
    local is_student = family == "student_t"
    for count = 2, 10 do
      local least = is_student and math.max(-0.9, 0.999 * 2 / math.pi * math.asin(-1 / (count - 1)))
        or family == "frank" and count == 2 and -0.9 or 1e-12
      local taus = {least, 0.9, least + (0.9 - least) * math.random()}
      for _ = 1, count == 2 and 6 or 0 do taus[#taus + 1] = least + (0.9 - least) * math.random() end
      for i, tau in ipairs(taus) do
        check_group(family, count, tau, is_student and ({1, 1e6, 1 + 30 * math.random()})[(i + count) % 3 + 1]
          or nil)
      end
    end
  end)
end

check.test("an event of one input has its own probability under Frank's copula", check.random(0.05, function()
  local r = brink.estimate(joined("frank", 2, -0.9, nil,
    {model = function(x) return x.x2 end, event = brink.at_most(-3.719016)}), {quiet = true})
  check.near(r.p, 1e-4, 1e-5)
end))

check.done()
