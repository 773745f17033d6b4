-- The plots of a comparison that have a line for each method, and that of their mean ranks.
local arguments = require "brink.base.arguments"
local colours = require "brink.report.plot.colours"
local convergence = require "brink.compare.convergence"
local figure = require "brink.report.plot.figure"
local text = require "brink.report.plot.text"

local curves = {}

local DASHES = {false, "7 3", "2 2", "8 3 2 3", "4 5"} -- with the markers, they tell the lines apart in grey
local LEAST_ERROR = 1e-5 -- that is drawn: few references are known better

-- Draws a method's {x, y, low, high} in its own colour, marker and dashes.
function curves.add(plot, comparison, index, series)
  if next(series.y) == nil then return end
  local look = arguments.merge(colours.series(index), {dash = DASHES[(index - 1) % #DASHES + 1] or nil})
  local opacity = #comparison.methods > 3 and 0.08 or 0.15
  plot:band(arguments.merge(series, {colour = look.colour, opacity = opacity}))
  plot:line(arguments.merge(series, look, {label = comparison.methods[index]}))
end

function curves.explain_bands(plot, label)
  return plot:band{x = {}, low = {}, high = {}, colour = colours.grey, label = label}
end

-- Logarithmic if the runs span a factor of ten.
local function runs_axis(all)
  local least, most = math.huge, 0
  for _, series in ipairs(all) do
    least, most = math.min(least, series.x[1] or least), math.max(most, series.x[#series.x] or 0)
  end
  return {label = "runs of the model", whole = true, log = most >= 10 * least}, most
end

---@return brink.plot.Figure
function curves.convergence(comparison, section)
  local all = {}
  for m, method in ipairs(comparison.methods) do
    local traces = convergence.traces(section, method)
    for _, trace in ipairs(traces) do
      for _, point in ipairs(trace) do point.value = 100 * point.value end
    end
    all[m] = convergence.quartiles(traces, 100 * LEAST_ERROR)
  end
  local plot = figure.new{title = section.name, x = runs_axis(all),
                          y = {label = "relative error (%), median", log = true}}
  for m, series in ipairs(all) do curves.add(plot, comparison, m, series) end
  return comparison.repeats > 1 and curves.explain_bands(plot, "quartiles") or plot
end

---@return brink.plot.Figure
function curves.profile(comparison, within)
  local all = {}
  for m, method in ipairs(comparison.methods) do
    local row, steps = convergence.profile(comparison._sections, method, within), {x = {}, y = {}}
    for i, calls in ipairs(row.calls) do
      steps.x[2 * i - 1], steps.y[2 * i - 1] = calls, 100 * (row.share[i - 1] or 0)
      steps.x[2 * i], steps.y[2 * i] = calls, 100 * row.share[i]
    end
    all[m] = arguments.merge(steps, {low = {}, high = {}})
  end
  local x_axis, most = runs_axis(all)
  for _, cell in ipairs(comparison.cells) do most = math.max(most, cell.calls or 1) end
  local plot = figure.new{x = x_axis, y = {min = 0, max = 100,
    label = ("studies within %s%% (%%)"):format(text.number(100 * within))}}
  for m, steps in ipairs(all) do
    steps.x[#steps.x + 1], steps.y[#steps.y + 1] = most, steps.y[#steps.y] or 0
    curves.add(plot, comparison, m, steps)
  end
  return plot
end

---Each bar is as long as the critical difference, so two methods differ if their bars do not overlap.
---@param friedman brink.Friedman
---@return brink.plot.Figure
function curves.critical_difference(friedman)
  local order, names, half = {}, {}, friedman.critical_difference / 2
  for m in ipairs(friedman.methods) do order[m] = m end
  table.sort(order, function(a, b)
    return friedman.ranks[a] < friedman.ranks[b] or friedman.ranks[a] == friedman.ranks[b] and a < b
  end)
  for row, m in ipairs(order) do names[row] = friedman.methods[m] end
  local plot = figure.new{y = {categories = names}, x = {
    label = ("mean rank by %s over %d problems"):format(friedman.measure, #friedman.problems)}}
  for row, m in ipairs(order) do
    local rank = friedman.ranks[m]
    plot:line{x = {rank - half, rank + half}, y = {row, row}, colour = colours.black,
              label = "critical difference, " .. text.number(2 * half, 3)}
    plot:points(arguments.merge(colours.series(m), {x = {rank}, y = {row}, size = 5}))
  end
  return plot:rule{x = friedman.ranks[order[1]] + half, colour = colours.grey}
end

return curves
