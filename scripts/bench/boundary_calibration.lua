-- brink.boundary on generated design boxes: the runs, the designs that it misjudges, and the margin.
-- Usage: brink run scripts/bench/boundary_calibration.lua tuning|test [NAME=VALUE ...]
--   seeds=196 first=1 each=true (a line for each study), near=true (the runs are for the margin),
--   and method, budget or tolerance as in brink.boundary.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local boxes = require "calibration.design_boxes"
local brink = require "brink"
local statistics = require "brink.base.statistics"
local workers = require "brink.base.workers"

local TEST_POINTS = 20000

local half, given = arg[1], {seeds = 196, first = 1}
assert(half == "tuning" or half == "test", "name a half: tuning or test")
for i = 2, #arg do
  local name, value = arg[i]:match("^(%w+)=(.*)$")
  given[assert(name, "options are NAME=VALUE")] = tonumber(value) or value
end

local function shares(case, b)
  local points, count = boxes.draw(case, TEST_POINTS, 1), {accepted = 0, wrong = 0, misjudged = 0, truly = 0}
  for i, label in ipairs(b.surrogate:predict(points)) do
    local accepted, truly = label < 0, case.accepts(points[i])
    count.accepted, count.truly = count.accepted + (accepted and 1 or 0), count.truly + (truly and 1 or 0)
    count.wrong = count.wrong + (accepted and not truly and 1 or 0)
    count.misjudged = count.misjudged + (accepted ~= truly and 1 or 0)
  end
  return count.wrong / math.max(count.accepted, 1), count.misjudged / TEST_POINTS, count.truly / TEST_POINTS
end

local function measure(seed)
  local case, start = boxes.case(half, seed), os.clock()
  local b = brink.boundary(case.problem, {method = given.method, budget = given.budget, seed = seed,
    tolerance = given.tolerance, near = given.near and case.design, quiet = true})
  local margin, _, low, high = b:margin(case.design)
  local seconds, truth = os.clock() - start, boxes.margin(case, case.design)
  local wrong, misjudged, volume = shares(case, b)
  low, high = low or 0 / 0, high or 0 / 0
  local sampling = 2 * math.sqrt(volume * (1 - volume) / TEST_POINTS)
  local outside = math.max(low - truth, truth - high)
  return {
    line = ("%d %s, %d variables, %d limits: %d runs, %s, volume %.3f, wrong %.2f%%, misjudged %.2f%% "
      .. "(%.2f%% expected), margin %.4f as %.4f (%.4f to %.4f)%s, %.1f s"):format(seed, case.kind, #case.box,
      case.limits, b.calls, b.stop, volume, 100 * wrong, 100 * misjudged, 100 * (b.uncertainty or 0 / 0),
      truth, margin, low, high, outside > 0 and " MISSED" or "", seconds),
    kind = case.kind, calls = b.calls, converged = b.converged, misjudged = 100 * misjudged,
    sound = b.converged and wrong <= 0.02, holds = outside <= 0,
    misled = b.converged and outside > high - low, width = 100 * (high - low) / math.abs(truth),
    volume_holds = b.low and b.low <= volume + sampling and b.high >= volume - sampling,
  }
end

local function print_row(name, studies)
  local function count(field)
    local sum = 0
    for _, study in ipairs(studies) do sum = sum + (study[field] and 1 or 0) end
    return sum
  end
  local function percent(field) return 100 * count(field) / #studies end
  local function median(field)
    local values = {}
    for i, study in ipairs(studies) do values[i] = study[field] == study[field] and study[field] or 0 end
    return statistics.quantile(values, 0.5)
  end
  print(("| %s | %d | %g | %.1f | %.1f | %.2f | %.1f | %.1f | %.1f | %.1f |"):format(name, #studies,
    median("calls"), percent("converged"), 100 * count("sound") / math.max(count("converged"), 1),
    median("misjudged"), percent("volume_holds"), percent("holds"), median("width"), percent("misled")))
end

local seeds, all, by_kind = {}, {}, {smooth = {}, jump = {}, separate = {}}
for i = 1, given.seeds do seeds[i] = given.first + i - 1 end
for i, answer in ipairs((workers.map(seeds, measure, "studies"))) do
  all[i] = assert(answer.value, answer.error)
  table.insert(by_kind[all[i].kind], all[i])
  if given.each then print(all[i].line) end
end
print("| boxes | studies | runs | converged | of those, at most 2% wrong | misjudged % | volume holds "
  .. "| margin holds | its width % | misled |\n" .. ("|---"):rep(10) .. "|")
for _, kind in ipairs{"smooth", "jump", "separate"} do
  if by_kind[kind][1] then print_row(kind, by_kind[kind]) end
end
print_row("**all**", all)
