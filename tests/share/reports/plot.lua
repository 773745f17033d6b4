require "brink"
local check = require "check"
local axis = require "brink.report.plot.axis"
local contour = require "brink.report.plot.contour"
local figure = require "brink.report.plot.figure"
local page = require "brink.report.plot.page"
local text = require "brink.report.plot.text"

local function labels(ticks)
  local found = {}
  for i, tick in ipairs(ticks) do found[i] = tick.label end
  return table.concat(found, " ")
end

check.test("ticks are round, and carry the same digits", function()
  check.equal(labels(axis.linear_ticks(-0.21, 0.43, 5)), "−0.2 0.0 0.2 0.4")
  check.equal(labels(axis.linear_ticks(0, 2.2e7, 5)), "0 0.5×10⁷ 1.0×10⁷ 1.5×10⁷ 2.0×10⁷")
  check.equal(labels(axis.linear_ticks(0.9, 3.1, 9, true)), "1 2 3")
  check.equal(labels(axis.log_ticks(1e-9, 1e-3, 4)), "10⁻⁸ 10⁻⁶ 10⁻⁴")
  check.equal(labels(axis.log_ticks(18, 210, 6)), "20 50 100 200")
end)

check.test("any range gets distinct ticks inside it", function()
  math.randomseed(1)
  for trial = 1, 1500 do
    local low = (math.random() - 0.3) * 10.0 ^ math.random(-310, 307)
    local high = low + math.abs(low) * 10.0 ^ math.random(-17, trial % 3 == 0 and 200 or 1)
    local scale, seen = axis.new{log = trial % 2 == 0, whole = trial % 5 == 0}, {}
    scale:include{low, high}
    scale:settle()
    scale:place(0, 500)
    local ticks = scale:ticks(math.random(2, 9))
    check.that(#ticks >= 1 and #ticks <= 9, "%d ticks from %a to %a", #ticks, low, high)
    for _, tick in ipairs(ticks) do
      check.near(scale:pixel(tick.value), 250, 251)
      check.that(not seen[tick.label], "%s repeats from %a to %a", tick.label, low, high)
      seen[tick.label] = true
    end
  end
end)

local function sampled(count, f)
  return contour.grid({-1, 1}, {-1, 1}, count, function(points)
    local values = {}
    for i, point in ipairs(points) do values[i] = f(point[1], point[2]) end
    return values
  end)
end

local function area(rings)
  local sum = 0
  for _, ring in ipairs(rings) do
    for i = 2, #ring do sum = sum + ring[i - 1][1] * ring[i][2] - ring[i][1] * ring[i - 1][2] end
  end
  return sum / 2
end

check.test("outlines enclose the right area, with holes, jumps and the rim", function()
  local annulus = sampled(60, function(x, y)
    return math.abs(math.sqrt(x * x + y * y) - 0.6) <= 0.2 and 1 or -1
  end)
  check.near(area(contour.rings(annulus, 0)), math.pi * (0.8 ^ 2 - 0.4 ^ 2), 2e-3)
  local half = sampled(9, function(x, y) return x + y - 0.1 end)
  half.at = nil
  check.near(area(contour.rings(half, 0)), 1.9 ^ 2 / 2, 1e-12)
  for _, point in ipairs(contour.curves(half, 0)[1]) do
    check.near(point[1] + point[2], 0.1, 1e-12)
  end
  check.near(area(contour.rings(half, -5)), 4, 1e-12)
  check.equal(contour.curves(half, -5), {})
  check.equal(contour.rings(sampled(5, function() return 0 / 0 end), 0), {})
end)

check.test("text stays text, and fits", function()
  check.equal(text.escape("<b>&\"'\0\255é"), "&lt;b&gt;&amp;&quot;&#39; \u{FFFD}é")
  local lines = text.wrap(("Wide 漢字"):rep(40) .. "end", 12, 200, 2)
  check.equal(#lines, 2)
  for _, line in ipairs(lines) do check.that(text.width(line, 12) <= 200) end
  check.contains(lines[2], "end")
end)

check.test("missing and infinite values never reach the SVG", function()
  local odd = {0 / 0, math.huge, -math.huge, 0, 1e308, -1e308}
  for _, log in ipairs{false, true} do
    local drawing = figure.new{x = {log = log}, y = {log = log}}:line{x = odd, y = odd}
      :points{x = odd, y = odd}:band{x = {1, 2, 3, 4, 5, 6}, low = odd, high = odd}
      :rule{y = 0 / 0}:heat{grid = sampled(4, function(x) return x > 0 and 0 / 0 or 1 end)}:svg()
    check.that(not drawing:find("nan") and not drawing:find("inf"), drawing)
  end
end)

check.test("a page is written whole, by plot, or with its plots beside it", function()
  local directory, report = check.directory(), page.new("<i>")
  report:figure("../A b", figure.new{title = "first"})
  report:figure("a/b", figure.new{title = "second"})
  check.equal(report:write(directory .. "/r.html", {svg = true}),
              {directory .. "/r.html", directory .. "/r-a-b.svg", directory .. "/r-a-b-2.svg"})
  check.contains(check.read(directory .. "/r.html"), "<h1>&lt;i&gt;</h1>")
  report:write(directory .. "/one.svg", {plot = "a-b-2"})
  check.contains(check.read(directory .. "/one.svg"), ">second<")
  check.raises(function() report:write(directory .. "/x.svg", {plot = "c"}) end, "a-b, a-b-2")
  check.raises(function() report:write(directory .. "/no/r.html") end, "cannot write", "no/r.html")
end)

check.done()
