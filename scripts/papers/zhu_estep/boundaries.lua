-- Sections 1 to 3 and 5.2: how the local planes are built, and the test problems.
local brink = require "brink"
local colours = require "brink.report.plot.colours"
local common = require "common"
local report = require "brink.report.report"

-- Takes one plot of a surrogate's own report. Gives it, so that more can be drawn on it.
local function show(document, plots, name, title, caption)
  plots[name].title = title
  document:figure(title, plots[name], caption)
  return plots[name]
end

local function plots_of(surrogate)
  return report.surrogate_page(surrogate).plots
end

local function agreement(surrogate, data)
  local right = 0
  for i, label in ipairs(surrogate:predict(data.x)) do
    right = right + (label == data.label[i] and 1 or 0)
  end
  return ("It labels %.1f%% of %d new points rightly."):format(100 * right / #data.x, #data.x)
end

-- The midpoints of the Gabriel pairs, by the plane with the nearest centre.
local function clusters(surrogate, data)
  local planes, groups = surrogate:planes(), {}
  for k = 1, #planes do groups[k] = {x = {}, y = {}} end
  for _, pair in ipairs(brink.edited_set("gabriel", data)) do
    local a, b = data.x[pair[1]], data.x[pair[2]]
    local x, y, nearest, least = (a[1] + b[1]) / 2, (a[2] + b[2]) / 2, nil, math.huge
    for k, plane in ipairs(planes) do
      local squared = (plane.centre[1] - x) ^ 2 + (plane.centre[2] - y) ^ 2
      if squared < least then nearest, least = groups[k], squared end
    end
    table.insert(nearest.x, x)
    table.insert(nearest.y, y)
  end
  return groups
end

local function circle(document)
  document:heading("PSVMG on a circle")
  local data = brink.sample("random", brink.problems.circle(), 500)
  local surrogate = brink.fit({"psvmg", clusters = 8, tune = false}, data)
  local plots = plots_of(surrogate)
  local pairs_plot = show(document, plots, "pairs", "Fig. 4 (a, b): the edited set",
    "500 random points, the Gabriel pairs and their midpoints.")
  local planes_plot = show(document, plots, "planes", "Fig. 4 (c, d): clusters and planes",
    "The midpoints in eight clusters, each in its own colour, and each cluster's linear SVM.")
  for k, group in ipairs(clusters(surrogate, data)) do
    pairs_plot:points{x = group.x, y = group.y, colour = colours.black, size = 2, label = "midpoint"}
    local look = colours.series(k)
    planes_plot:points{x = group.x, y = group.y, colour = look.colour, marker = look.marker}
  end
  show(document, plots, "boundary", "Fig. 5: the classification")
end

local function synthetic(document)
  document:heading("PSVMG against PSVM")
  local function drawn(problem, seed) return brink.sample("random", problem, 500, {seed = seed}) end
  for _, case in ipairs{
    {"half-plane", 4, function(seed) return drawn(brink.problems.half_plane(), seed) end},
    {"comb", 20, function(seed) return drawn(brink.problems.comb(), seed) end},
    {"spiral", 20, function(seed) return brink.problems.spiral{count = 500, seed = seed} end},
  } do
    local name, count, data = table.unpack(case)
    for k, classifier in ipairs{{"psvmg"}, {"psvm", gamma = 0.5}} do
      classifier.clusters, classifier.tune = count, false
      local surrogate = brink.fit(classifier, data(1), {quiet = true})
      show(document, plots_of(surrogate), "boundary",
        ("Fig. %d: %s on the %s"):format(5 + k, classifier[1]:upper(), name),
        ("%d clusters, from 500 points. %s"):format(count, agreement(surrogate, data(2))))
    end
  end
end

local function penalty(document)
  document:heading("The penalty and the similarity")
  local problem = brink.problems.brusselator{slice = true}
  local fresh = brink.sample("sobol", problem, 2000, {gradient = false})
  for k, runs in ipairs{100, 200, 300, 500} do
    local data = brink.sample("darts", problem, runs)
    for _, options in ipairs{{kappa = 0, similarity = 1}, {kappa = 10, similarity = 0.4}} do
      local surrogate = brink.fit({"ppsvmg", neighbours = 3, tune = false, kappa = options.kappa,
        similarity = options.similarity}, data)
      show(document, plots_of(surrogate), "planes",
        ("Fig. %d: %d runs, kappa = %g, similarity %g"):format(7 + k, runs, options.kappa,
          options.similarity),
        ("PPSVMG on the Brusselator has %d planes. %s"):format(#surrogate:planes(),
          agreement(surrogate, fresh)))
    end
  end
end

local function problems(document)
  document:heading("The test problems")
  local slice, rows = brink.problems.brusselator{slice = true}, {}
  local plots = plots_of(brink.estimate(slice, {method = "ppsvmg", budget = 100, quiet = true}).surrogate)
  show(document, plots, "boundary", "Fig. 1: the Brusselator at x3 = 1.65", "With PPSVMG on 100 darts.")
  show(document, plots, "spheres", "Fig. 3: the darts' spheres", "The same 100 darts.")
  for i, case in ipairs{
    {"Brusselator, x3 = 1.65", slice, 0.30026}, {"composed 1", brink.problems.composed1(), 0.4562},
    {"composed 2", brink.problems.composed2(), 0.5001}, {"Brusselator", brink.problems.brusselator(), 0.1156},
    {"elliptic", brink.problems.elliptic(), 0.5428},
  } do
    local name, problem, printed = table.unpack(case)
    if name:find("composed") then
      show(document, plots_of(brink.fit("ppsvmg", brink.sample("darts", problem, 200))), "boundary",
        "Fig. 13: " .. name, "With PPSVMG on 200 darts.")
    end
    local r = brink.estimate(problem, {method = "monte_carlo", budget = 100000, tolerance = 0, quiet = true})
    rows[i] = {name, ("%.4f"):format(r.p), ("%.4f to %.4f"):format(r.low, r.high), ("%.4f"):format(printed)}
  end
  common.table(document, "The probabilities, by Monte Carlo with 100,000 runs.",
    {"problem", "P", "95% interval", "the authors"}, rows)
end

return function(document)
  problems(document)
  circle(document)
  synthetic(document)
  penalty(document)
end
