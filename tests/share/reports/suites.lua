local brink = require "brink"
local check = require "check"

-- What tells a suite's problems apart: names, sizes, references, and a weighted sum of the margins at fixed
-- points, which moves with the inputs, the model and the bound.
local function facts(suite)
  local lines = {}
  for i, problem in ipairs(suite) do
    local sum, event = 0, problem.event
    for point = 1, 12 do
      local x = {}
      for k = 1, #problem.names do
        x[k] = problem:quantile(k, 1e-4 + (1 - 2e-4) * (math.sin(point * (k + 0.7)) + 1) / 2)
      end
      local value = problem:evaluate(x)
      local margin = value == value and math.min(value - event.lower[1], event.upper[1] - value) or 0
      sum = sum + margin / point
    end
    lines[i] = ("%s %d %.7g %.5g"):format(problem.name, #problem.names, problem.reference, sum)
  end
  return table.concat(lines, "\n")
end

-- Never edit an entry: give the suite a new version, and add that.
local PINNED = {
  ["textbook 1"] = [[
RP107 10 2.866516e-07 -49.008
RP110 2 3.195788e-05 -2.08
RP22 2 0.004207327 -7.4513
RP25 2 4.146015e-05 -99.305
RP31 2 0.003227657 -17295
RP33 3 0.002575598 -8.5942
RP53 2 0.03132471 -2.0789
RP54 20 0.0009906031 -59.29
RP55 2 0.5600144 0.44786
RP60 5 0.04480548 -3376.1
RP63 100 0.0003769436 -55.038
RP77 3 2.690844e-07 -21.092
RP8 6 0.0007900954 -826.46
R_minus_S 2 0.0786496 -8.2343
axial_beam 2 0.02919819 -266.49
four_branch_k6 2 0.0044575 -4.1377
four_branch_k7 2 0.002222964 -4.6481
oscillator_normal 6 0.02859622 -1.5755
thesis_2d 2 0.001852967 -8.3506
thesis_beam 3 0.0008667172 -0.032968
thesis_beam_nonpositive_fails 3 0.0008984367 -493.63
thesis_oscillator_lognormal 6 0.03224076 -1.6133]],
  ["simulators 1"] = [[
resonance 5 0.002119 -18.6
hidden_mode 5 0.00049598 -8.7481
masked_modes_10 10 3.0089e-05 -10.537
brittle_branch 9 0.000105 -22.959
diverging 3 0.02804 -168.32
endurance 4 0.0003054 -2.9184
snap_through 3 0.0005639 -4.1517
mesh_noise 5 0.0004073 -9.8656
worst_member 11 0.0009104 -1.2532
earthquake_22 22 8.109e-05 -0.64488
random_field_50 50 0.007206 -0.8448
sparse_100 100 0.0009516 -9.4311]],
  ["boundaries 1"] = [[
composed1 2 0.455618 2.1479
composed2 2 0.5 -1.6174
brusselator_slice 2 0.29979 -0.55422
brusselator 3 0.1183 -1.2882
elliptic 4 0.54563 0.056275
lotka_volterra 9 0.26532 -1.5236
circle 2 0.2827433 -57.872
half_plane 2 0.5 0.43568
comb 2 0.64 1.1992]],
}

for name, make in pairs(brink.suites) do
  check.test(("the version of the suite %s pins its problems and references"):format(name), function()
    local suite = make()
    check.equal(facts(suite), PINNED[("%s %d"):format(suite.name, suite.version)])
    local manual = check.read(check.source .. "/share/doc/problems.md")
    check.contains(manual, ("| `%s` | %d |"):format(name, suite.version))
    for _, problem in ipairs(suite) do
      check.contains(suite.sources[problem.name], "; ")
      check.contains(manual, "`" .. problem.name .. "`")
    end
  end)
end

check.test("the references of the masked modes are their closed forms", function()
  local tail = {[3.4] = 3.369293e-4, [3.6] = 1.591086e-4, [4.2] = 1.334575e-5, [4.5] = 3.397673e-6}
  local suite = brink.suites.simulators()
  check.near(suite[2].reference / (1 - (1 - tail[3.4]) * (1 - tail[3.6])), 1, 2e-5)
  check.near(suite[3].reference / (1 - (1 - tail[4.5]) * (1 - tail[4.2]) ^ 2), 1, 2e-5)
end)

check.test("compare takes a suite, or its name, and each problem's own policy for errors", function()
  local function compare(problems)
    return brink.compare{problems = problems, methods = "monte_carlo", budgets = 2000, repeats = 1,
      quiet = true}
  end
  local named, diverging = compare("boundaries"), compare{brink.suites.simulators()[5]}.cells[1]
  check.equal(named.problems[3], "brusselator_slice")
  check.equal(named.cells[9].p, compare(brink.suites.boundaries()).cells[9].p)
  check.near(diverging.p, diverging.reference, 5 * math.sqrt(diverging.reference / 2000))
  check.raises(function() compare("textbok") end, "suite", "textbook")
end)

check.done()
