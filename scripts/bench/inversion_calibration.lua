-- How often an inversion's intervals hold, on the generated cases.
--   brink run scripts/bench/inversion_calibration.lua [SEEDS [FIRST SEED [FAMILY ...]]]
package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path
local brink = require "brink"
local cases = require "inversion_cases"
local markdown = require "markdown"

local seeds, first = tonumber(arg[1] or 10), tonumber(arg[2] or 1)
local PLACES = {0.15, 0.4, 0.65, 0.9} -- of the designs whose probability is checked

local function median(values)
  table.sort(values)
  return (values[(#values + 1) // 2] + values[#values // 2 + 1]) / 2
end

markdown.header("family | volume covered | its error | its width | probabilities covered | their error "
  .. "| their width")
for _, name in ipairs(arg[3] and table.move(arg, 3, #arg, 1, {}) or cases.names) do
  local volume, chance = {held = 0, error = {}, width = {}}, {held = 0, error = {}, width = {}}
  local function score(sums, least, most, value, low, high)
    sums.held = sums.held + (low <= least and most <= high and 1 or 0)
    table.insert(sums.error, math.max(least - value, value - most, 0))
    table.insert(sums.width, high - low)
  end
  for seed = first, first + seeds - 1 do
    local case = cases.new(name, seed)
    local r = brink.invert(case.problem, case.options)
    score(volume, case.volumes[1], case.volumes[2], r.volume, r.low, r.high)
    for _, place in ipairs(PLACES) do
      local design = {place, #case.problem.design == 2 and 1 - place or nil}
      local least, most = case.probability(design)
      score(chance, least, most, r:probability(design))
    end
  end
  markdown.row("%s | %d/%d | %.3f | %.2f | %d/%d | %.4f | %.4f", name, volume.held, seeds,
    median(volume.error), median(volume.width), chance.held, #chance.error, median(chance.error),
    median(chance.width))
end
