-- What brink.fit_input found, in words and on a page.
local colours = require "brink.report.plot.colours"
local core = require "brink.core"
local figure = require "brink.report.plot.figure"
local inputs = require "brink.problem.inputs"
local labels = require "brink.problem.labels"
local page = require "brink.report.plot.page"
local record = require "brink.report.record"

local module = {}

local MOST_SHOWN, MOST_POINTS = 4, 500

---@param input brink.Input
---@return string
function module.text(input)
  local lines = {("%s: %s, from %d measurements"):format(labels.heading(input), inputs.describe(input),
    input.fit.count)}
  for place = 1, math.min(#input.fit.ranking, MOST_SHOWN) do
    local fit = input.fit.ranking[place]
    lines[place + 1] = ("  %-13s weight %.2f, AICc %.1f"):format(fit.family, fit.weight, fit.aic)
  end
  return table.concat(lines, "\n")
end

local function probability_plot(input)
  local values, measured = input.fit.values, {x = {}, y = {}, label = "measurements"}
  for i, value in ipairs(values) do
    if math.min(i, #values + 1 - i) <= 20 or i % (#values // MOST_POINTS + 1) == 0 then
      table.insert(measured.x, value)
      table.insert(measured.y, core.normal_score((i - 0.5) / #values))
    end
  end
  local plot = figure.new{title = "The best fits on normal probability paper",
    x = {label = labels.heading(input)}, y = {label = "normal score"}}
  plot:points(measured)
  for place = 1, math.min(#input.fit.ranking, MOST_SHOWN) do
    local fit = input.fit.ranking[place]
    local law, line = inputs.law{fit.input}, {x = {}, y = {}, label = fit.family}
    for i = 1, 81 do
      line.y[i] = (i - 41) / 10
      line.x[i] = law:quantile(1, core.normal_below(line.y[i]))
    end
    line.colour = colours.series(place + 1).colour
    plot:line(line)
  end
  return plot
end

---@param input brink.Input
---@param path string
---@param options brink.ReportOptions?
---@return string[]
function module.write(input, path, options)
  options = page.options(options)
  local document, rows = page.new(options.title or labels.heading(input)), {}
  for i, fit in ipairs(input.fit.ranking) do
    rows[i] = {inputs.describe(fit.input), fit.log_likelihood, fit.aic, ("%.2f"):format(fit.weight), fit.ks}
  end
  document:answer(("The best fit to %d measurements is %s."):format(input.fit.count, inputs.describe(input)))
  document:figure("fit", probability_plot(input), "Where the curves part, the measurements cannot choose.")
  document:table({"distribution", "log-likelihood", "AICc", "weight", "Kolmogorov distance"}, rows, 2)
  record.add(document, {})
  return document:write(path, options)
end

return module
