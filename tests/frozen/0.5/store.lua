-- The script that made comparison.store under 0.5.0. Its argument is the store. Never change these files.
-- The methods are in Lua, since a store knows a compiled part by its file, which differs between builds.
local brink = require "brink"

local function midpoints(count)
  return {name = "midpoints" .. count, estimator = {estimate = function(_, limit)
    local points, failed = {}, 0
    for i = 1, count do points[i] = {(i - 0.5) / count} end
    for _, margin in ipairs(limit.margin(points)) do failed = failed + (margin >= 0 and 1 or 0) end
    return {p = failed / count, low = (failed - 1) / count, high = (failed + 1) / count}
  end}}
end

local c = brink.compare{
  problems = {brink.problem{inputs = {brink.uniform{"a", min = 0, max = 1}}, reference = 0.3,
    model = function(x) return x.a end, event = brink.at_most(0.3)}},
  methods = {midpoints(8), midpoints(16)}, budgets = {16}, repeats = 2, test_points = 0, workers = 1,
  store = arg[1],
}
for _, cell in ipairs(c.cells) do
  print(("%d runs, p = %g, %g calls"):format(cell.finished, cell.p, cell.calls))
end
