-- The result of brink.estimate.
local arguments = require "brink.arguments"
local json = require "brink.json"
local methods = require "brink.methods"
local points = require "brink.points"
local study = require "brink.study"
local surrogate = require "brink.surrogate"

local module = {}

---@class brink.Result
---@field p number the probability of the event
---@field low number
---@field high number the 95% interval
---@field covers "total"|"sampling" "sampling" if the method's own error is not in the interval
---@field beta number the reliability index
---@field calls integer runs of Q charged to the budget
---@field reused integer runs taken from the journal
---@field errors integer runs that gave no value
---@field converged boolean
---@field stop string why the study ended
---@field warnings string[]
---@field data brink.Data
---@field history {calls: integer, p: number?, low: number?, high: number?, uncertainty: number?}[]
---@field importance table<string|integer, number>? each input's share in the event
---@field design_point table<string|integer, number>? the event's most likely point
---@field details table<string, number> figures that particular parts report
---@field surrogate brink.Surrogate?
---@field problem brink.Problem
---@field method string
---@field seed integer
local Result = {__name = "brink.Result"}
Result.__index = Result

local function importance_by_input(shares, problem)
  local list = {}
  for k = 1, #problem.names do list[k] = 0.0 end
  for coordinate, k in ipairs(problem._handle:space().inputs) do list[k] = shares[coordinate] end
  return points.named(list, problem.names)
end

---@param finished userdata a study that has its estimate
---@param problem brink.Problem
---@param method brink.Method
---@param options brink.RunOptions
---@return brink.Result
function module.new(finished, problem, method, options)
  local result = study.finish(finished, problem, options)
  result.problem, result.method = problem, methods.label(method)
  result.seed = options.seed or study.DEFAULT_SEED
  result.data = study.data(finished, problem)
  result.importance = result.importance and importance_by_input(result.importance, problem)
  result.design_point = result.design_point
    and points.named(problem._handle:to_physical{result.design_point}[1], problem.names)
  result.surrogate = method.classifier and surrogate.new(finished, problem, options)
  result._study, result._method, result._options = finished, method, options
  return setmetatable(result, Result)
end

local own = arguments.receiver(Result, "r")

local function surrogate_for(self, method)
  return own(self, method).surrogate or arguments.fail(
    "r:%s needs a surrogate, and the method '%s' has no classifier", method, self.method)
end

---Whether the surrogate puts a point in the event.
---@param x table by position or by name
---@return boolean
function Result:classify(x)
  return surrogate_for(self, "classify"):classify(x)
end

---The signed distance from x to the boundary, positive when safe, and the nearest boundary point.
---@param x table
---@param options {units: "sd"|"physical"|table}?
---@return number distance infinite if the surrogate has no boundary
---@return table? nearest
function Result:margin(x, options)
  return surrogate_for(self, "margin"):margin(x, options)
end

---The share of n draws of the inputs that the surrogate labels as Q does. Q runs n times.
---@param n integer?
---@return number
function Result:accuracy(n)
  return surrogate_for(self, "accuracy"):accuracy(n)
end

---The local planes of a classifier that is made of them.
---@return table[]
function Result:planes()
  return surrogate_for(self, "planes"):planes()
end

---Writes one self-contained HTML file.
---@param path string
---@param options table?
function Result:report(path, options)
  return require("brink.report").result(own(self, "report"), path, options)
end

---@return string
function Result:json()
  local fields = {
    problem = own(self, "json").problem.name, inputs = self.problem.names,
    reference = self.problem.reference, details = json.object(self.details),
    importance = self.importance and json.object(self.importance),
    design_point = self.design_point and json.object(self.design_point),
    classifier = self.surrogate and self.surrogate.classifier,
  }
  for field in ("p low high covers beta calls reused errors converged stop warnings history data "
    .. "method seed"):gmatch("%S+") do
    fields[field] = self[field]
  end
  return json.encode(fields)
end

local function leading_inputs(result)
  local names, shares = table.move(result.problem.names, 1, #result.problem.names, 1, {}), {}
  local share = result.importance
  table.sort(names, function(a, b) return share[a] > share[b] or share[a] == share[b] and a < b end)
  local point = {}
  for i = 1, math.min(#names, 5) do
    shares[i] = ("%s %.0f%%"):format(names[i], 100 * share[names[i]])
    point[i] = result.design_point and ("%s = %.4g"):format(names[i], result.design_point[names[i]])
  end
  local more = #names > 5 and ", ..." or ""
  return table.concat(shares, ", ") .. more, point[1] and table.concat(point, ", ") .. more
end

local function runs_text(result)
  local text = tostring(result.calls)
  if result.reused > 0 then text = ("%s, %d reused from journal"):format(text, result.reused) end
  if result.errors > 0 then text = text .. (", %d gave no value"):format(result.errors) end
  return ("%s; %s (stop: %s)"):format(text, result.converged and "converged" or "not converged",
    result.stop)
end

-- Enough digits that a probability close to 1 does not print as 1.
local function probability_text(p)
  local nines = p > 0.99 and p < 1 and math.floor(-math.log(1 - p, 10)) or 0
  return ("%." .. math.min(17, 4 + nines) .. "g"):format(p)
end

function Result:__tostring()
  local estimate = self.p == 0 and "<= " .. probability_text(self.high)
    or self.p == 1 and ">= " .. probability_text(self.low) or "= " .. probability_text(self.p)
  local lines = {("%s: P(%s) %s"):format(self.problem.name, self.problem.event, estimate)}
  local function add(label, text)
    lines[#lines + 1] = text and ("  %-13s %s"):format(label, text)
  end
  add("95% interval", ("%s to %s (%s)"):format(probability_text(self.low),
    probability_text(self.high), self.covers == "total" and "all error"
    or self.surrogate and "sampling only: the surrogate's own error is not in it; see verify"
    or "the method's own error is not in it"))
  add("reference", self.problem.reference and ("%.5g"):format(self.problem.reference))
  add("beta", self.p > 0 and self.p < 1 and ("%.3f"):format(self.beta) or nil)
  add("method", self.method)
  add("runs of Q", runs_text(self))
  if self.importance then
    local shares, point = leading_inputs(self)
    add("importance", shares)
    add("most likely", point)
  end
  add("warnings", self.warnings[1] and ("%d, in r.warnings"):format(#self.warnings))
  return table.concat(lines, "\n")
end

return module
