-- What brink.fit_input found, in words and on a page.
local arguments = require "brink.base.arguments"
local colours = require "brink.report.plot.colours"
local core = require "brink.core"
local figure = require "brink.report.plot.figure"
local inputs = require "brink.problem.inputs"
local labels = require "brink.problem.labels"
local measured = require "brink.problem.inputs.fit_measurements"
local page = require "brink.report.plot.page"
local record = require "brink.report.record"

local module = {}

local MOST_SHOWN, MOST_POINTS = 4, 500
local STEPS, MOST_SCORE = 81, 4 -- of a curve

local function score_at(step)
  return MOST_SCORE * (2 * (step - 1) / (STEPS - 1) - 1)
end

local function size_text(fit)
  local censored = #fit.above + #fit.below
  return ("%d measurements%s"):format(fit.count, censored > 0 and (" and %d censored"):format(censored) or "")
end

local function interval_text(input, key)
  local low, high = table.unpack(input.fit.intervals[key])
  return low < math.huge and ("%.5g to %.5g"):format(low, high) or "infinite"
end

---@param input brink.Input
---@return string
function module.text(input)
  local lines = {("%s: %s, from %s"):format(labels.heading(input), inputs.describe(input),
    size_text(input.fit))}
  lines[2] = ("  95%% intervals: mean %s, sd %s"):format(interval_text(input, "mean"),
    interval_text(input, "sd"))
  for place = 1, math.min(#input.fit.ranking, MOST_SHOWN) do
    local fit = input.fit.ranking[place]
    lines[#lines + 1] = ("  %-13s weight %.2f, AICc %.1f"):format(fit.family, fit.weight, fit.aic)
  end
  for _, warning in ipairs(input.fit.warnings) do lines[#lines + 1] = "  warning: " .. warning end
  return table.concat(lines, "\n")
end

local function measured_points(input)
  local fit, points = input.fit, {x = {}, y = {}, label = "measurements"}
  local ranks = measured.ranks({exact = fit.values, above = fit.above, below = fit.below}, inputs.law{input})
  for i, value in ipairs(fit.values) do
    if math.min(i, fit.count + 1 - i) <= 20 or i % (fit.count // MOST_POINTS + 1) == 0 then
      table.insert(points.x, value)
      table.insert(points.y, core.normal_score((ranks[i] + 0.5) / (fit.count + #fit.above + #fit.below)))
    end
  end
  return points
end

-- The range of the distribution function at the outermost quantiles of the fits that are shown.
local function band(input)
  local laws, mixture = {}, core.mixture(input.fit._draws)
  for place = 1, math.min(#input.fit.ranking, MOST_SHOWN) do
    laws[place] = inputs.law{input.fit.ranking[place].input}
  end
  local found = {x = {}, low = {}, high = {}, label = "95% band, over the families", loose = true}
  for i = 1, STEPS do
    local outer = score_at(i) < 0 and math.min or math.max
    for _, law in ipairs(laws) do
      local x = law:quantile(1, core.normal_below(score_at(i)))
      found.x[i] = outer(found.x[i] or x, x)
    end
    local low, high = mixture:range("tail", found.x[i])
    found.low[i] = math.max(core.normal_score(low), -2 * MOST_SCORE)
    found.high[i] = math.min(core.normal_score(high), 2 * MOST_SCORE)
  end
  return found
end

local function probability_plot(input)
  local plot = figure.new{title = "The best fits on normal probability paper",
    x = {label = labels.heading(input)}, y = {label = "normal score"}}
  plot:points(measured_points(input))
  plot:band(band(input))
  for place = 1, math.min(#input.fit.ranking, MOST_SHOWN) do
    local fit = input.fit.ranking[place]
    local law, line = inputs.law{fit.input}, {x = {}, y = {}, label = fit.family}
    for i = 1, STEPS do
      line.y[i] = score_at(i)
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
  document:answer(("The best fit to %s is %s."):format(size_text(input.fit), inputs.describe(input)))
  for _, warning in ipairs(input.fit.warnings) do document:warning(warning) end
  document:figure("fit", probability_plot(input), "Where the curves part, the measurements cannot choose.")
  document:table({"distribution", "log-likelihood", "AICc", "weight", "Kolmogorov distance"}, rows, 2)
  local intervals = {}
  for i, key in ipairs(arguments.keys(input.fit.intervals)) do
    intervals[i] = {key, interval_text(input, key)}
  end
  document:table({"parameter", "95% interval"}, intervals, 2)
  record.add(document, {})
  return document:write(path, options)
end

return module
