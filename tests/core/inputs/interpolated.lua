-- brink.interpolated, against the laws that it tabulates.
local brink = require "brink"
local check = require "check"
local core = require "brink.core"
local inputs = require "brink.problem.inputs"

local function copy_of(source, more)
  local law, fields = inputs.law{source}, more or {}
  fields[1], fields.values, fields.scores = "x", {}, {}
  for k = 1, 321 do
    local score = (k - 161) / 20
    fields.scores[k] = score
    fields.values[k] = law:quantile(1, core.normal_below(-math.abs(score)), score > 0)
  end
  return brink.interpolated(fields), law
end

check.test("it follows a law in both tails, in any units", function()
  for _, source in ipairs{brink.normal{"x", mean = 3e-20, sd = 1e-20}, brink.gumbel{"x", mean = 5, sd = 1},
    brink.lognormal{"x", mu = 30, sigma = 1}, brink.student_t{"x", df = 7, mean = 0, sd = 1},
    brink.weibull{"x", mean = 1, sd = 0.4}} do
    local input, exact = copy_of(source)
    local law = inputs.law{input}
    for score = -6, 6, 0.173 do
      local x = exact:to_physical{{score}}[1][1]
      local found = law:to_working{{x}}[1][1]
      check.near(found, score, 2e-4)
      check.near(law:to_working(law:to_physical{{score}})[1][1], score, 1e-9)
      check.near(select(2, law:distribution(1, {x}))[1] / select(2, exact:distribution(1, {x}))[1], 1, 0.01)
    end
    local mean, sd = exact:moments(1)
    check.near((law:moments(1) - mean) / sd, 0, 1e-4)
    check.near(select(2, law:moments(1)) / sd, 1, 1e-3)
  end
end)

check.test("a short, uneven table is a law that rises and ends with it", function()
  local law = inputs.law{brink.interpolated{"x", values = {0, 0.001, 5, 5.001}, scores = {-1, 0, 0.1, 2}}}
  local before = 0
  for k = 1, 999 do
    local x = law:quantile(1, k / 1000)
    check.that(x > before and x < 5.001, "%g follows %g", x, before)
    check.near(law:distribution(1, {x})[1], k / 1000, 1e-9)
    before = x
  end
end)

check.test("it is saved with a surrogate", function()
  local problem = brink.problem{inputs = {(copy_of(brink.gumbel{"x", mean = 5, sd = 1}, {upper = 20}))},
    model = function(x) return x.x end, event = brink.at_least(7)}
  local path = check.directory() .. "/saved"
  brink.fit("gp", brink.sample("sobol", problem, 12)):save(path)
  check.equal(brink.load_surrogate(path).problem.inputs[1].parameters, problem.inputs[1].parameters)
end)

check.test("a bad table is refused", function()
  for cause, fields in pairs{["must rise"] = {values = {1, 1}, scores = {-1, 1}},
    ["3 scores"] = {values = {1, 2}, scores = {-1, 0, 1}}, ["go together"] = {values = {1, 2}},
    ["from below 0"] = {values = {1, 2}, scores = {0.1, 0.9}}, ["2 to"] = {values = {}, scores = {}}} do
    fields[1] = "x"
    check.raises(function() brink.interpolated(fields) end, cause)
  end
  check.raises(function() brink.tabulated{"x", values = {1, 2}, scores = {0, 1}} end, "go together")
end)

check.done()
