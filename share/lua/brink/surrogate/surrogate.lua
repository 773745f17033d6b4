-- A fitted classifier, in physical units.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local extreme = require "brink.surrogate.extreme"
local points = require "brink.problem.points"
local stray = require "brink.base.stray"
local study = require "brink.method.study"

local module = {}

---@class brink.Surrogate
---@field problem brink.Problem
---@field classifier string the classifier, with the options that were given or tuned
---@field seed integer
local Surrogate = stray.class("brink.Surrogate")
Surrogate.__index = Surrogate

-- With groups, users count outputs, where the core has two values for each `outside`: gives the first.
local function first_values(event)
  local values = {}
  for k, output in ipairs(event.groups and event.sources or {}) do values[output] = values[output] or k end
  return values[1] and #values < #event.lower and values or nil
end

---@param fitted userdata a study whose classifier is fitted
---@param problem brink.Problem
---@param options brink.RunOptions
---@return brink.Surrogate
function module.new(fitted, problem, options)
  return setmetatable({
    problem = problem, classifier = fitted:classifier(), seed = options.seed or study.DEFAULT_SEED,
    _study = fitted, _options = options, _values = first_values(problem.event),
  }, Surrogate)
end

local own = arguments.receiver(Surrogate, "surrogate")

-- Plain lists of numbers go straight to the core; only other points are read and checked here.
local function score(self, list, as_labels)
  return core.score_plain(self._study, list, as_labels)
    or core.score_plain(self._study, points.all_of(self.problem, list, "points"), as_labels)
end

---For each point a number that is at least 0 in the event, on the classifier's own scale.
---@param list table[] points, by position or by name
---@return number[]
function Surrogate:score(list)
  return score(own(self, "score"), list, false)
end

---For each point +1 in the event, else -1.
---@param list table[]
---@return integer[]
function Surrogate:predict(list)
  return score(own(self, "predict"), list, true)
end

---Whether one point is in the event.
---@param x table
---@return boolean
function Surrogate:classify(x)
  return own(self, "classify"):score{points.of(self.problem, x)}[1] >= 0
end

local EXTENSIONS = {posterior = "brink.posterior/1", value = "brink.posterior/1", unwarp = "brink.warp/1",
  leave_one_out = "brink.leave_out/1", fitted_form = "brink.form/1"}

-- Calls the core's function of the same name, which gives nothing if the classifier cannot answer.
local function ask(self, method, output, ...)
  local of_extreme = self._extreme and (output or 1) == 1
  local outputs = #(self._values or self.problem.event.lower)
  output = arguments.check(output or (outputs == 1 or of_extreme) and 1 or nil, "count|nil",
    method .. ": the output")
  if not output or output < 1 or output > outputs then
    arguments.fail("%s: give the output, as a number from 1 to %d", method, outputs)
  end
  local answer = of_extreme and {extreme[method](self, ...)}
    or {core[method](self._study, self._values and self._values[output] or output, ...)}
  if not answer[1] then
    arguments.fail("the classifier %s does not offer :%s, as gp does: it lacks the extension %s",
      self.classifier, method, EXTENSIONS[method])
  end
  return table.unpack(answer)
end

---The posterior of an output at each point, on the warped scale and without the noise.
---@param list table[] points, by position or by name
---@param output integer? needed if there are several
---@return number[] mean
---@return number[] sd
function Surrogate:posterior(list, output)
  local problem = own(self, "posterior").problem
  return ask(self, "posterior", output,
    problem._handle:to_working(points.all_of(problem, list, "points")))
end

---An output at each point, in its own units: the median, and the 95% band. All three are NaN where Q is
---expected to give no value.
---@param list table[] points, by position or by name
---@param output integer? needed if there are several
---@return number[] median
---@return number[] low
---@return number[] high
function Surrogate:value(list, output)
  local problem = own(self, "value").problem
  return ask(self, "value", output,
    problem._handle:to_working(points.all_of(problem, list, "points")))
end

---Takes values from the warped scale to the output's own units.
---@param values number[]
---@param output integer? needed if there are several
---@return number[]
function Surrogate:unwarp(values, output)
  return ask(own(self, "unwarp"), "unwarp", output, stray.list(values, "unwarp: the values"))
end

---For each run, its value less what the other runs predict there, on the warped scale.
---@param output integer? needed if there are several
---@return number[] errors
---@return number[] sd of each error, noise included
function Surrogate:leave_one_out(output)
  return ask(own(self, "leave_one_out"), "leave_one_out", output)
end

---What the fit chose, under the classifier's own names: for gp, kernel, trend, warp, ranges and more.
---@param output integer? needed if there are several
---@return table<string, string|number|number[]>
function Surrogate:fitted_form(output)
  return ask(own(self, "fitted_form"), "fitted_form", output)
end

---The share of n draws of the inputs that get the same label as from Q, which runs n times.
---@param n integer? 10000 by default, but a command needs it given
---@return number
function Surrogate:accuracy(n)
  local problem, options = own(self, "accuracy").problem, self._options
  if not problem.model then arguments.fail("accuracy needs Q, and the problem has no model") end
  if not n and problem._command then arguments.fail("accuracy: say how many runs it may take") end
  n = arguments.check(n or 10000, "count", "accuracy: n")
  if n == 0 then arguments.fail("accuracy: n must be at least 1") end
  local judge <close> = study.open(problem, {}, {
    seed = options.seed, jobs = options.jobs, executor = options.executor,
    on_error = options.on_error, journal = problem._command and options.journal,
  })
  return self._study:accuracy(judge, n)
end

---The signed distance from x to the boundary, positive when safe, and the nearest boundary point.
---@param x table
---@param options {units: "sd"|"physical"|table}?
---@return number distance infinite if the surrogate has no boundary
---@return table? nearest
function Surrogate:margin(x, options)
  return require("brink.surrogate.margin").margin(own(self, "margin"), x, options)
end

---The local planes of a classifier that is made of them.
---@return table[]
function Surrogate:planes()
  return require("brink.surrogate.margin").planes(own(self, "planes"))
end

---Writes one HTML file with the boundary, the runs and the leave-one-out errors.
---@param path string
---@param options brink.ReportOptions?
---@return string[]
function Surrogate:report(path, options)
  local document, checked = require("brink.report.report").surrogate_page(own(self, "report"), options)
  return document:write(path, checked)
end

---Writes a file for brink.load_surrogate.
---@param path string
function Surrogate:save(path)
  require("brink.surrogate.saved").save(own(self, "save"), path)
end

function Surrogate:__tostring()
  return ("surrogate of %s: %s"):format(self.problem.name, self.classifier)
end

return module
