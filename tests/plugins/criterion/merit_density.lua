-- The point and the density that a merit gets, against closed forms.
local brink = require "brink"
local check = require "check"
local compile = require "compile"

local exp, log = math.exp, math.log

-- A criterion that keeps what it is given. A run of Q ends each list of candidates.
local function listener()
  local lists, open = {}, false
  return lists, {audits = 0, {merit = function(_, mean, sd, x, density)
    if not open then lists[#lists + 1], open = {}, true end
    table.insert(lists[#lists], {x = x, density = density})
    return -math.abs(mean) / sd
  end}}, function(model)
    return function(x)
      open = false
      return model(x)
    end
  end
end

local function check_list(list, log_density)
  local most = -math.huge
  for _, seen in ipairs(list) do most = math.max(most, log_density(seen.x)) end
  for _, seen in ipairs(list) do check.near(log(seen.density), log_density(seen.x) - most, 1e-6) end
end

local function case(name, fields, log_density, budget)
  check.test(name, function()
    local lists, criterion, watched = listener()
    fields.model = watched(fields.model or function(x) return x.a + x.b + 0.3 * math.sin(3 * x.a) end)
    fields.event = brink.at_least(3)
    brink.estimate(brink.problem(fields),
      {method = {"auto", criterion = criterion}, budget = budget or 16, tolerance = 0, quiet = true})
    check.that(lists[1] and #lists[1] > 3, "the merit got no candidates")
    for _, list in ipairs(lists) do check_list(list, log_density) end
  end)
end

local function normal(name) return brink.normal{name, mean = 0, sd = 1} end
local function lognormal(x, mu, sigma) return -((log(x) - mu) / sigma)^2 / 2 - log(sigma * x) end

case("independent inputs and a constant",
  {inputs = {normal("a"), brink.constant{"c", 7}, brink.lognormal{"b", mu = 0, sigma = 0.5}}},
  function(x)
    check.equal({x.c, x[2], x[3]}, {7, 7, x.b})
    return -x.a^2 / 2 + lognormal(x.b, 0, 0.5)
  end)

case("uniform inputs",
  {inputs = {brink.uniform{"a", min = 0, max = 2}, brink.uniform{"b", min = 0, max = 2}}},
  function() return 0 end)

case("correlated inputs", {inputs = {normal("a"), normal("b")}, correlation = {{1, 0.6}, {0.6, 1}}},
  function(x) return -(x.a^2 - 1.2 * x.a * x.b + x.b^2) / (2 * 0.64) end)

case("Clayton's copula, with theta = 2", {copula = {{"clayton", "a", "b", tau = 0.5}},
  inputs = {brink.uniform{"a", min = 0, max = 2}, brink.uniform{"b", min = 0, max = 2}}},
  function(x) return -3 * log(x.a * x.b) - 2.5 * log((x.a / 2)^-2 + (x.b / 2)^-2 - 1) end)

case("a conditional input", {inputs = {brink.uniform{"a", min = 0, max = 1},
  brink.lognormal{"b", given = "a", mu = function(a) return a / 2 end, sigma = 0.4}}},
  function(x) return lognormal(x.b, x.a / 2, 0.4) end)

local MASSES = {0.5, 0.3, 0.2}
case("a discrete input",
  {inputs = {normal("a"), brink.discrete{"b", values = {1, 2, 3}, probabilities = MASSES}}},
  function(x) return -x.a^2 / 2 + log(MASSES[x.b]) end)

for _, unit in ipairs{1, 1e-6} do
  case(("an input that may be absent, in units of %g"):format(unit), {
    inputs = {normal("a"), brink.uniform{"b", min = 0, max = 1 / unit, absent = 0.6}},
    model = function(x) return 2 * x.a + x.b * unit + 0.3 * math.sin(3 * x.a) end,
  }, function(x) return -x.a^2 / 2 + log(x.b == 0 and 0.6 or 0.4 / 2) end)
end

local WIDE = 1e80 -- the product of five such densities is 0 in floating point
local wide = {}
for k = 1, 5 do wide[k] = brink.normal{"x" .. k, mean = 0, sd = WIDE} end
case("densities whose product underflows",
  {inputs = wide, model = function(x) return (x[1] + x[2]) / WIDE + 0.3 * math.sin(3 * x[3] / WIDE) end},
  function(x)
    local sum = 0
    for _, value in ipairs(x) do sum = sum - (value / WIDE)^2 / 2 end
    return sum
  end, 30)

-- The design is not told, so it is found from two candidates, and must explain the others.
check.test("under optimise it is the density at one design", function()
  local lists, criterion, watched = listener()
  local SIGMA = math.sqrt(log(1 + 0.1^2))
  brink.optimise(brink.problem{
    design = {brink.range{"size", min = 2, max = 8}},
    inputs = {brink.lognormal{"r", mean = "size", cov = 0.1}, brink.normal{"s", mean = 3, sd = 0.4}},
    model = watched(function(x) return x.r - x.s + 0.3 * math.sin(3 * x.s) end), event = brink.at_most(0),
  }, {cost = function(d) return d.size end, alpha = 1e-3, budget = 16, tolerance = 0, quiet = true,
    method = {criterion = criterion}})
  check.that(lists[1], "the merit got no candidates")
  for _, list in ipairs(lists) do
    local function at(mu)
      return function(x) return lognormal(x.r, mu, SIGMA) - ((x.s - 3) / 0.4)^2 / 2 end
    end
    table.sort(list, function(a, b) return a.x.r < b.x.r end)
    local a, b = list[1], list[#list]
    local mu = (log(a.density / b.density) - at(0)(a.x) + at(0)(b.x)) * SIGMA^2 / log(a.x.r / b.x.r)
    check.that(exp(mu) > 1.9 and exp(mu) < 8, "the median %g is at no design", exp(mu))
    check_list(list, at(mu))
  end
end)

local function runs_of(criterion)
  return brink.estimate(brink.problems.RP22(),
    {method = {"auto", criterion = criterion}, budget = 20, tolerance = 0, jobs = 2, quiet = true}).data.x
end

check.test("a merit in C makes the runs of its twin in Lua", function()
  local twin = brink.load(compile.plugin(check.directory() .. "/weighted.so", [[
    #include <brink/merit.h>
    static brink_status merits(const brink_part *self, const brink_candidates *c, double *merit) {
      for (size_t i = 0; i < c->count; i++)
        merit[i] = c->density[i] * c->sd[i] * c->x[i * self->host->space->dim + 1];
      return BRINK_OK;
    }
    BRINK_MERITS_METHODS(merits)
    static const brink_option options[] = {BRINK_LEARNING_OPTIONS, {0}};
    const brink_plugin brink_entry = {BRINK_MERIT_PLUGIN, .name = "weighted", .summary = "A test",
                                      .options = options, .state_size = sizeof(brink_learning)};
  ]], compile.flags))
  check.equal(runs_of(twin), runs_of{merit = function(_, _, sd, x, density) return density * sd * x[2] end})
end)

check.test("a merit that names no point gets none, and a misspelt input is named", function()
  local most = 0
  runs_of{merit = function(...)
    most = math.max(most, select("#", ...))
    return 0
  end}
  check.equal(most, 3)
  check.raises(function() runs_of{merit = function(_, _, _, x) return x.lenght end} end, "lenght")
end)

check.done()
