-- The helpers that make tests of random methods pass on any processor.
local brink = require "brink"
local check = require "check"
local seeds = require "seeds"

-- The chance that so many trials hold fewer passes, by the binomial law.
local function false_alarm(passes, rate, trials)
  local sum, ways = 0, 1
  for k = 0, passes - 1 do
    sum = sum + ways * (1 - rate) ^ k * rate ^ (trials - k)
    ways = ways * (trials - k) / (k + 1)
  end
  return sum
end

check.test("the failures allowed are the fewest that make a false alarm rarer than 1 in 10,000", function()
  for _, passes in ipairs{1, 2, 12, 90} do
    for _, rate in ipairs{0.002, 0.05, 0.3, 0.75} do
      local trials = passes + check.failures_allowed(passes, rate)
      check.that(false_alarm(passes, rate, trials) < 1e-4, "%d at %g: too few", passes, rate)
      check.that(false_alarm(passes, rate, trials - 1) >= 1e-4, "%d at %g: too many", passes, rate)
    end
  end
end)

check.test("over_seeds stops once enough seeds have passed, or too many have failed", function()
  local last
  check.over_seeds(3, 0.2, function(seed)
    last = seed
    assert(seed % 2 == 0)
  end)
  check.equal(last, 6)
  check.over_seeds(1, 0.05, function(seed) assert(seed == 4) end)
  check.raises(function() check.over_seeds(1, 0.05, function(seed) assert(seed == 5, "not yet") end) end,
    "4 of 4 seeds failed", "seed 4: ", "not yet")
end)

local function draw(seed)
  return brink.sample("random", brink.problems.circle(), 1, {seed = seed}).x[1][1]
end

check.test("a shift adds to the seed of a study, in a subprocess too", function()
  local script = check.write(check.directory() .. "/draw.lua", [[local brink = require "brink"
    local data = brink.sample("random", brink.problems.circle(), 1, {seed = tonumber(arg[1])})
    print(("%a"):format(data.x[1][1]))
  ]])
  local wanted = seeds.with_shift(0, draw, 12)
  check.equal(seeds.with_shift(10, draw, 2), wanted)
  check.equal(tonumber((check.shell(("%s %s 2"):format(seeds.with_shift(10, check.run), script)))), wanted)
end)

check.test("each try of check.random has other seeds, and the shift is put back", function()
  local before, drawn = draw(), {}
  check.random(0.05, function()
    drawn[#drawn + 1] = draw()
    assert(#drawn == 3)
  end)()
  check.that(drawn[1] == before and drawn[2] ~= drawn[1] and drawn[3] ~= drawn[2] and draw() == before)
end)

check.done()
