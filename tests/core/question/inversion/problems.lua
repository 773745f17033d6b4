local brink = require "brink"
local check = require "check"
local core = require "brink.core"

local function true_volume(problem, designs, scenarios)
  local labels = core.inversion.truth(problem._handle, {alpha = problem.alpha,
                                                        scenarios = scenarios}, designs)
  return select(2, labels:gsub("1", "")) / designs
end

check.test("the functions give their spot values", function()
  for _, spot in ipairs{
    {"qsi_f1", {2, 10}, 5.40173069960017}, {"qsi_f1", {7.5, 3}, 0.158588404160385},
    {"qsi_f2", {0.5, -1, 0.25, -0.75}, 1.38177083333333},
    {"qsi_f2", {-1.5, 1.8, 0.9, 0.1}, 1.2964365},
    {"qsi_f3", {0.5, 0.5, 0.5, 0.5}, -1.08334334532361},
    {"qsi_f3", {0.2, 0.2, 0.55, 0.25}, -3.12176923354082},
  } do
    check.near(brink.problems[spot[1]]():evaluate(spot[2]), spot[3], 1e-12)
  end
end)

check.slow_test("the true sets have the reference volumes", function()
  for name, designs in pairs{qsi_f1 = 2048, qsi_f2 = 32768, qsi_f3 = 4096} do
    local problem = brink.problems[name]()
    check.near(true_volume(problem, designs, 2048), problem.reference, 0.002)
  end
  local volcano = brink.problems.volcano()
  check.near(true_volume(volcano, 8192, 128), volcano.reference, 0.005)
end)

local directory = check.directory()

local function volcano_of(text)
  return brink.problems.volcano{stations = check.write(directory .. "/stations", text)}
end

check.test("the volcano is Mogi's model at the stations of a file", function()
  -- The source is at (366000, 7650000, -2000), with a = 525, p = 250, G = 2000 and nu = 0.25.
  local strength = 0.75 * 525 ^ 3 * 250 / 2000
  local above = strength * 0.728 / 3000 ^ 2
  local aside = strength * (-0.664 * 3000 + 0.728 * 4000) / 5000 ^ 3
  for _, text in ipairs{
    '"x" "y" "z" "ulos"\n"1" 366000 7650000 1000 0.5\n"2" 369000 7650000 2000 1\n',
    "\239\187\191366000,7650000,1000,0.5\r\n\r\n369000,7650000,2000,1",
  } do
    local problem = volcano_of(text)
    check.near(problem:evaluate{0.5, 0.5, 0.5, 0.5, 0.75, 0.5, 0.5},
      (math.abs(above - 0.5) + math.abs(aside - 1)) / 2, 1e-12)
    check.equal(problem.reference, nil)
  end
end)

check.test("a bad station file is refused with its line", function()
  check.raises(function() volcano_of("x y z u\n1 2 3 4\n1 2 3\n") end, "stations:3:", "four numbers")
  check.raises(function() volcano_of("1 2 3 4\n1 2 x 4\n") end, "stations:2:")
  check.raises(function() volcano_of("x y z u\n") end, "has no station")
  check.raises(function() brink.problems.volcano{stations = directory .. "/no"} end, "cannot read")
  check.raises(function() brink.problems.volcano{stations = directory} end, "no plain file")
end)

check.done()
