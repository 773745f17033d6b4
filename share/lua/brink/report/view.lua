-- A view of the inputs' space: one or two inputs vary, and the others keep the anchor's values.
local contour = require "brink.report.plot.contour"
local figure = require "brink.report.plot.figure"
local labels = require "brink.problem.labels"
local text = require "brink.report.plot.text"

local view = {}

local TAIL, EXTREME = 2e-4, 1e-13 -- probabilities beyond the least and the greatest range

-- The axis of an input: its bulk, every run, and the anchor. A log scale, if that centres it.
local function axis_of(result, input, anchor)
  local problem = result.problem
  local tail = problem._handle:space().normal and TAIL or 0
  local low = math.min(problem:quantile(input, tail), anchor[input])
  local high = math.max(problem:quantile(input, tail, true), anchor[input])
  for _, x in ipairs(result.data.x) do
    low, high = math.min(low, x[input]), math.max(high, x[input])
  end
  local median = problem:quantile(input, 0.5)
  local log = low > 0 and high > 10 * low and median - low < (high - low) / 3
    and median / low < (high / low) ^ (2 / 3)
  if tail > 0 then
    local below = log and low * (low / high) ^ 0.04 or low - 0.04 * (high - low)
    local above = log and high * (high / low) ^ 0.04 or high + 0.04 * (high - low)
    low = math.min(low, math.max(below, problem:quantile(input, EXTREME)))
    high = math.max(high, math.min(above, problem:quantile(input, EXTREME, true)))
  end
  return {label = labels.heading(labels.input(problem, input)), min = low, max = high, log = log,
    input = input}
end

local View = {}
View.__index = View

-- The inputs that vary, the most important first.
local function ranked_inputs(result)
  local inputs, share = result.problem._handle:space().inputs, result.importance
  if share and #inputs > 2 then
    table.sort(inputs, function(a, b)
      return share[a] > share[b] or share[a] == share[b] and a < b
    end)
  end
  return inputs
end

-- One view for up to two inputs, and above that one for each pair of the leading three. Slices
-- pass through the event's most likely point, or else through the medians.
function view.choose(result)
  local inputs, anchor, views = ranked_inputs(result), {}, {}
  for k = 1, #result.problem.names do
    anchor[k] = result.design_point and result.design_point[k] or result.problem:quantile(k, 0.5)
  end
  for i, pair in ipairs(#inputs > 2 and {{1, 2}, {1, 3}, {2, 3}} or {{1, 2}}) do
    views[i] = setmetatable({
      result = result, anchor = anchor, inputs = inputs, is_slice = #inputs > 2,
      x = axis_of(result, inputs[pair[1]], anchor),
      y = inputs[2] and axis_of(result, inputs[pair[2]], anchor),
    }, View)
  end
  return views
end

function View:figure(title)
  return figure.new{title = title, x = self.x, y = self.y, height = 440, width = 580, square = true}
end

-- Points {x, y} of the view as working points.
function View:working(points)
  local rows = {}
  for i, point in ipairs(points) do
    local row = table.move(self.anchor, 1, #self.anchor, 1, {})
    row[self.x.input] = point[1]
    if self.y then row[self.y.input] = point[2] end
    rows[i] = row
  end
  return self.result.problem._handle:to_working(rows)
end

-- A physical point as {x, y}.
function View:project(point)
  return {point[self.x.input], point[self.y.input]}
end

-- `margins` takes working points. With one input, the grid is one row of nodes, twice.
function View:grid(count, margins)
  local function at(points) return margins(self:working(points)) end
  local x, y = {self.x.min, self.x.max, log = self.x.log}, self.y
  if y then return contour.grid(x, {y.min, y.max, log = y.log}, count, at) end
  local nodes, points = contour.spaced(x, count), {}
  for i, node in ipairs(nodes) do points[i] = {node} end
  local values = at(points)
  return {x = nodes, y = {0, 1}, values = table.move(values, 1, count, count + 1), at = at}
end

-- Where the slice lies, as a sentence.
function View:place()
  if not self.is_slice then return "" end
  local held = {}
  for _, input in ipairs(self.inputs) do
    if input ~= self.x.input and input ~= self.y.input then
      held[#held + 1] = labels.equation(labels.input(self.result.problem, input), "%s",
        text.number(self.anchor[input]))
    end
  end
  return ("A slice through %s, at %s%s. "):format(
    self.result.design_point and "the most likely point of the event" or "the medians",
    table.concat(held, ", ", 1, math.min(#held, 6)), #held > 6 and ", and so on" or "")
end

return view
