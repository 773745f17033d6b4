local brink = require "brink"
local check = require "check"

local function close(got, wanted)
  check.that(math.abs(got / wanted - 1) <= 0.1, "%g is not within 10%% of %g", got, wanted)
end

local function density(z) return math.exp(-z * z / 2) / math.sqrt(2 * math.pi) end
local function above(z) return require("brink.core").normal_below(-z) end

-- The variance of the indicator's mean given a part of the margin that holds `share` of its variance.
local function closed_index(beta, share)
  local sum, p = 0, above(beta)
  for z = -8, 8, 0.01 do
    sum = sum + 0.01 * density(z) * above((beta - share ^ 0.5 * z) / (1 - share) ^ 0.5) ^ 2
  end
  return (sum - p * p) / (p * (1 - p))
end

local R, S = brink.normal{"R", mean = 20, sd = 4}, brink.normal{"S", mean = 7.5, sd = 3}
local function study(inputs, correlation, model)
  return brink.estimate(brink.problem{inputs = inputs, correlation = correlation, event = brink.at_most(0),
    model = model or function(x) return x.R - x.S end})
end

check.test("R - S has its closed forms", function()
  local r = study{R, S}
  local found = r:sensitivity()
  close(found.R.mean, -density(2.5) / 5)
  close(found.S.mean, density(2.5) / 5)
  close(found.R.sd, density(2.5) * 2.5 * 4 / 25)
  close(found.S.sd, density(2.5) * 2.5 * 3 / 25)
  close(found.R.first, closed_index(2.5, 0.64))
  close(found.S.first, closed_index(2.5, 0.36))
  close(found.R.total, 1 - closed_index(2.5, 0.36))
  close(found.S.total, 1 - closed_index(2.5, 0.64))
  local factors = r:partial_factors{R = 0.05, S = 0.98}
  check.near(factors.R.factor, (20 - 1.644854 * 4) / 12, 0.02)
  check.near(factors.S.factor, 12 / (7.5 + 2.053749 * 3), 0.02)
  check.equal({factors.R.role, factors.S.role}, {"resistance", "load"})
  check.raises(function() r:partial_factors{T = 0.5} end, "T")
end)

check.slow_test("correlated inputs give the same in either order", function()
  local variance = 25 - 2 * 0.3 * 12
  local beta = 12.5 / variance ^ 0.5
  for _, order in ipairs{{R, S}, {S, R}} do
    local found = study(order, {{1, 0.3}, {0.3, 1}}):sensitivity()
    close(found.R.mean, -density(beta) / variance ^ 0.5)
    close(found.R.first, closed_index(beta, (4 - 0.9) ^ 2 / variance))
    close(found.S.total, 1 - closed_index(beta, (4 - 0.9) ^ 2 / variance))
  end
end)

check.test("a lognormal input changes within its family", function()
  local function p(mean, sd)
    local square = math.log(1 + (sd / mean) ^ 2)
    return above((math.log(mean) - square / 2 - math.log(5)) / square ^ 0.5)
  end
  local found = study({brink.lognormal{"R", mean = 10, sd = 2}}, nil,
    function(x) return x.R - 5 end):sensitivity()
  close(found.R.mean, (p(10.001, 2) - p(9.999, 2)) / 0.002)
  close(found.R.sd, (p(10, 2.001) - p(10, 1.999)) / 0.002)
  close(found.R.first, 1)
end)

check.done()
