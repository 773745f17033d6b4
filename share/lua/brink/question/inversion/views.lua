-- Plots of an inversion over its designs: a line for one design variable, else plane slices.
local colours = require "brink.report.plot.colours"
local contour = require "brink.report.plot.contour"
local core = require "brink.core"
local figure = require "brink.report.plot.figure"
local labels = require "brink.problem.labels"
local results = require "brink.question.inversion.result"
local rules = require "brink.question.inversion.rules"
local text = require "brink.report.plot.text"

local views = {}

local LINE_NODES, BAND_NODES, GRID_NODES, MOST_SLICES, MOST_RUN_PLOTS = 401, 101, 49, 3, 4
local DOUBT_NODES = 15 -- each takes sample paths of its own
local SMALL = 0.002 -- a set of less volume than this also gets a close view

local function range(problem, k)
  return {problem:quantile(k, 0), problem:quantile(k, 1)}
end

local function axis(problem, k, ends)
  return {label = labels.heading(labels.input(problem, k)), min = ends and ends[1], max = ends and ends[2]}
end

-- For physical designs: how far each is inside the set, and the event's probability.
local function assess(result, designs, scenarios)
  local problem, rows = result.problem, {}
  for i, design in ipairs(designs) do rows[i] = results.read_design(problem, design) end
  local depth, chance = core.inversion.assess(result._study,
    rules.rule(problem, result, scenarios), rows, true)
  if result.goal == "worst" then
    local rule = rules.rule(problem, rules.for_probability(result), scenarios)
    chance = select(2, core.inversion.assess(result._study, rule, rows, true))
  end
  for i, excess in ipairs(depth) do depth[i] = -excess end
  return depth, chance
end

local function probability_scale(result)
  local rare = result.goal == "quantile" and result.alpha < 0.02
  return {label = "probability of the event", log = rare, min = rare and result.alpha / 100 or 0,
          max = 1}
end

local function floored(values, scale)
  for i, value in ipairs(values) do values[i] = math.max(value, scale.min) end
  return values
end

local function mark_runs(plot, result, across, up)
  for _, group in ipairs{
    {1, result.start, {label = "start", colour = colours.grey, hollow = true}},
    {result.start + 1, #result.data.x,
     {label = "chosen", colour = colours.red, marker = "triangle"}},
  } do
    local style = group[3]
    style.x, style.y = {}, {}
    for i = group[1], group[2] do
      table.insert(style.x, result.data.x[i][across])
      table.insert(style.y, result.data.x[i][up])
    end
    if style.x[1] then plot:points(style) end
  end
end

local function shade_set(plot, x, depth)
  local from, label = nil, "the set"
  for i = 1, #x do
    if depth[i] > 0 then from = from or (x[math.max(i - 1, 1)] + x[i]) / 2 end
    if from and (i == #x or depth[i + 1] <= 0) then
      plot:span{from = from, to = (x[i] + x[math.min(i + 1, #x)]) / 2, label = label,
                colour = colours.green}
      from, label = nil, nil
    end
  end
end

local function add_line(sheet, result, ends)
  local problem, scale = result.problem, probability_scale(result)
  local x = contour.spaced(ends, LINE_NODES)
  local depth, chance = assess(result, x, 1024)
  local band = {x = contour.spaced(ends, BAND_NODES), low = {}, high = {}, label = "95% interval"}
  for i, design in ipairs(band.x) do
    band.low[i], band.high[i] = select(2, result:probability(design))
  end
  floored(band.low, scale)
  floored(band.high, scale)
  local plot = figure.new{title = "The set and the event's probability", x = axis(problem, 1, ends),
                          y = scale}
  shade_set(plot, x, depth)
  plot:band(band)
  plot:line{x = x, y = floored(chance, scale), label = "estimate"}
  if result.goal == "quantile" then plot:rule{y = result.alpha, label = "alpha"} end
  sheet:figure("set", plot, "Designs in the shaded ranges are estimated to be in the set.")
end

-- The design deepest in the set, or nearest to it, of those that Q ran at.
local function best_design(result)
  local designs, best = {}, 1
  for i, point in ipairs(result.data.x) do
    designs[i] = {}
    for k = 1, #result.problem.design do
      local ends = range(result.problem, k)
      designs[i][k] = math.max(ends[1], math.min(point[k], ends[2]))
    end
  end
  local depth = assess(result, designs, 256)
  for i = 2, #designs do best = depth[i] > depth[best] and i or best end
  return designs[best]
end

local function held_text(problem, centre, across, up)
  local held = {}
  for k, value in ipairs(centre) do
    if k ~= across and k ~= up and #held < 8 then
      held[#held + 1] = labels.equation(labels.input(problem, k), "%s", text.number(value))
    end
  end
  return held[1] and (" Slice at %s%s."):format(table.concat(held, ", "), #centre > 10 and ", ..."
    or "") or ""
end

-- Positive at the designs whose 95% interval holds alpha.
local function doubtful(result, centre, across, up, window)
  local grid = contour.grid(window[across], window[up], DOUBT_NODES, function(nodes)
    local values, design = {}, table.move(centre, 1, #centre, 1, {})
    for i, node in ipairs(nodes) do
      design[across], design[up] = node[1], node[2]
      local _, low, high = result:probability(design)
      values[i] = math.min(high - result.alpha, result.alpha - low)
    end
    return values
  end)
  grid.at = nil
  return grid
end

local function add_slice(sheet, result, centre, across, up, window)
  local problem, scale, chance = result.problem, probability_scale(result), nil
  local depth = contour.grid(window[across], window[up], GRID_NODES, function(nodes)
    local designs = {}
    for i, node in ipairs(nodes) do
      designs[i] = table.move(centre, 1, #centre, 1, {})
      designs[i][across], designs[i][up] = node[1], node[2]
    end
    local values
    values, chance = assess(result, designs, 256)
    return values
  end)
  depth.at = nil
  local function plane(title)
    return figure.new{title = title, x = axis(problem, across, window[across]),
                      y = axis(problem, up, window[up]), height = 400}
  end
  local held = held_text(problem, centre, across, up)
  local set = plane("The set")
  set:region{grid = depth, label = "the set", colour = colours.green}
  if result.goal == "quantile" then
    set:region{grid = doubtful(result, centre, across, up, window), label = "in doubt", colour = colours.grey}
  end
  set:contour{grid = depth, colour = colours.green}
  mark_runs(set, result, across, up)
  sheet:figure("set", set, "The estimated set, and the designs at which Q ran"
    .. (#centre > 2 and ", projected." or ".") .. held)
  local heat = plane("The event's probability")
  heat:heat{grid = {x = depth.x, y = depth.y, values = floored(chance, scale)}, scale = scale}
  heat:contour{grid = depth, label = "edge of the set", colour = colours.red}
  sheet:figure("probability", heat, "Over the random inputs, by the model." .. held)
end

-- A box about the centre that is a few times as wide as a cube of the set's volume.
local function close_window(result, box, centre)
  local window, share = {}, math.min(2.5 * result.volume ^ (1 / #box), 1)
  for k, ends in ipairs(box) do
    local reach = share * (ends[2] - ends[1])
    window[k] = {math.max(ends[1], centre[k] - reach), math.min(ends[2], centre[k] + reach)}
  end
  return share < 0.25 and window or nil
end

-- The design variables, by how much of a line through the centre is outside the set.
local function by_influence(result, centre, window)
  local order, outside = {}, {}
  for k = 1, #centre do
    local designs = {}
    for i, value in ipairs(contour.spaced(window[k], 17)) do
      designs[i] = table.move(centre, 1, #centre, 1, {})
      designs[i][k] = value
    end
    order[k], outside[k] = k, 0
    for _, depth in ipairs((assess(result, designs, 256))) do
      outside[k] = outside[k] + (depth > 0 and 0 or 1)
    end
  end
  table.sort(order, function(a, b)
    return outside[a] > outside[b] or outside[a] == outside[b] and a < b
  end)
  return order
end

local function add_slices(sheet, result, centre, window)
  local order = by_influence(result, centre, window)
  for slice = 1, math.min((#order + 1) // 2, MOST_SLICES) do
    local a, b = order[2 * slice - 1], order[2 * slice] or order[1]
    add_slice(sheet, result, centre, math.min(a, b), math.max(a, b), window)
  end
end

---@param sheet brink.plot.Page
---@param result brink.Inversion
function views.add_set(sheet, result)
  local count, box, centre = #result.problem.design, {}, best_design(result)
  for k = 1, count do box[k] = range(result.problem, k) end
  local small = result.volume > 0 and result.volume < SMALL
  local close = small and close_window(result, box, centre)
  for _, window in ipairs{close or box, close and box or nil} do
    if count == 1 then
      add_line(sheet, result, window[1])
    else
      add_slices(sheet, result, centre, window)
    end
  end
end

---Draws the runs over the random inputs, two at a time; a lone one goes against a design variable.
---@param sheet brink.plot.Page
---@param result brink.Inversion
function views.add_runs(sheet, result)
  local problem = result.problem
  local varying = problem._handle:space().inputs
  local first = #problem.design + 1
  for at = first, math.min(#varying, first + 2 * MOST_RUN_PLOTS - 1), 2 do
    local across, up = varying[at + 1] and varying[at] or 1, varying[at + 1] or varying[at]
    local plot = figure.new{title = "Where Q ran", x = axis(problem, across), y = axis(problem, up)}
    mark_runs(plot, result, across, up)
    sheet:figure("runs", plot, "The initial design, and the points that the criterion chose.")
  end
end

return views
