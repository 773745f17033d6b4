-- brink.quantile: the bound at which the event has a given probability.
--
-- The runs go to the surrogate's latest quantile. The interval holds the bounds at which the interval
-- for P holds p. Here u is the bound times the event's sign, so that P falls as u rises.
local answer = require "brink.question.answer"
local arguments = require "brink.base.arguments"
local bounds = require "brink.question.bounds"
local core = require "brink.core"
local json = require "brink.base.json"
local labels = require "brink.problem.labels"
local learning = require "brink.question.learning"
local problems = require "brink.problem.problem"
local root = require "brink.question.quantile.root"

local module = {}

-- Runs at a bound speak for the quantile if its P is within this factor of the one that was asked for.
local NEAR = 1.3
-- How near a search must come to p, as a share of the tolerance: for the runs, and for the answer.
local ROUGH_SLACK, FINE_SLACK = 1, 0.1
-- An answer that is not at the bound of the runs, or whose interval is too wide, is sought again.
local MOST_READINGS, MOST_ANSWERS, TIGHTENING = 16, 6, 0.8
-- An interval this many times as wide as the slope at the quantile explains gets a warning.
local MUCH_WIDER = 10

---@class brink.Quantile: brink.Answer
---@field p number
---@field value number
---@field low number
---@field high number the 95% interval
---@field curve {bound: number[], p: number[]} the surrogate's tail round the answer
local Quantile = answer.class("brink.Quantile", {
  fields = "p value low high",
  words = function(r, add)
    local subject = labels.subject(r.problem)
    add("95% interval", labels.amount(subject, "%.5g to %.5g", r.low, r.high))
    return ("P(%s) = %g"):format(bounds.text(r, labels.amount(subject, "%.5g", r.value)), r.p)
  end,
  draw = function(r, document)
    local plot = require("brink.report.plot.figure").new{
      title = "The tail of " .. labels.subject(r.problem).name,
      x = {label = labels.heading(bounds.label(r.problem))},
      y = {label = "probability of the event", log = true}}
    plot:line{x = r.curve.bound, y = r.curve.p, label = "surrogate"}
    if r.high - r.low < math.huge then plot:span{from = r.low, to = r.high, label = "95% interval"} end
    plot:points{x = {r.value}, y = {r.p}, label = "quantile"}
    document:figure("quantile", plot,
      "The runs were chosen for the quantile: away from it the curve is rough.")
  end,
})

---@class brink.QuantileSearch
---@field study brink.Learning
---@field u number the latest quantile
---@field run number how far u moves for each unit of the reliability index
---@field jump number? the u at which P jumps past p, if it does
local Search = {}
Search.__index = Search

function Search:rare(p)
  return self.p > 0.5 and 1 - p or p
end

function Search:is_near(p)
  return self:rare(p) <= NEAR * self:rare(self.p) and self:rare(p) >= self:rare(self.p) / NEAR
end

-- What a change of P by this share is in the reliability index.
function Search:in_index(share)
  return core.normal_score(self:rare(self.p)) - core.normal_score(self:rare(self.p) / (1 + share))
end

function Search:read(u, effort, remarks)
  self.query:set_bound(self.sign * u)
  return self.study:read(self.query, self.padding, effort, remarks)
end

-- Seeks the u at which a field of the reading is p, less `offset` in the reliability index.
function Search:solve(field, effort, start, slack, offset)
  local index, seen = core.normal_score(self.p), nil
  local found = root.find(function(u)
    seen = self:read(u, effort)
    return index - core.normal_score(seen[field]) - (offset or 0)
  end, start, self.run, slack, MOST_READINGS)
  return found, seen
end

-- The runs' values on either side of u, and the distance that a few of them span.
function Search:neighbours(u)
  local below, above, distances = -math.huge, math.huge, {}
  for _, value in ipairs(bounds.values(self.study, self.sign)) do
    value = self.sign * value
    below = value < u and math.max(below, value) or below
    above = value > u and math.min(above, value) or above
    distances[#distances + 1] = value ~= u and math.abs(value - u) or nil
  end
  table.sort(distances)
  return below, above, distances[(#distances + 1) // 2] or math.max(math.abs(u), 1)
end

-- Where P jumps between two bounds that a search could not part: at a run's value, if one lies there.
function Search:jump_between(below, above)
  if self:is_near(self:read(below, "rough").p) and self:is_near(self:read(above, "rough").p) then
    return nil
  end
  local value = self:neighbours(above)
  return value >= below and value or above
end

-- Where P jumps past p, the runs go just beyond the jump, where P is known to be on one side.
function Search:locate(effort, slack)
  local below, above, spread = self:neighbours(self.u)
  if not self.run then
    self.u = above == math.huge and below or below == -math.huge and above or self.u
    self.u = math.abs(self.u) < math.huge and self.u or self.sign * self.bound
  end
  self.run = self.run or spread
  local found, seen = self:solve("p", effort, self.u, self:in_index(slack * self.padding))
  local width = found.above - found.below
  self.u, self.run = found.at or width < math.huge and found.above or self.u, found.run
  self.jump = not found.at and width < math.huge and self:jump_between(found.below, found.above) or nil
  local level, step = bounds.plateau(bounds.values(self.study, self.sign), self.sign * self.u)
  if level and not self:is_near(self:read(self.sign * level + step, "rough").p) then
    self.jump, self.u, self.run = self.sign * level, self.sign * level + step, spread
  elseif self.jump then
    self.u, self.run = self.u + width, spread
  end
  return found.at and not self.jump and seen or self:read(self.u, effort)
end

-- An end lies where the reading's interval has just left p, and never short of that.
function Search:find_end(field, outward, seen)
  local slack = self:in_index(FINE_SLACK * self.padding)
  local gap = math.abs(core.normal_score(seen[field]) - core.normal_score(self.p))
  local found = self:solve(field, "fair", self.u + outward * self.run * (math.min(gap, 1) + slack), slack,
    outward * slack)
  local u = found.at or outward > 0 and found.above or found.below
  return outward * u > outward * self.u and u or self.u
end

function Search:excess(seen)
  local allowed = self.tolerance * math.max(math.min(seen.p, 1 - seen.p), self:rare(self.p))
  return (seen.high - seen.low) / allowed
end

function Search:learn()
  local goal = {stage = "checked", tolerance = self.tolerance, least_p = self:rare(self.p),
    is_misplaced = function(seen) return not self:is_near(seen.p) end}
  self:locate("rough", ROUGH_SLACK)
  local answers = 0
  while answers < MOST_ANSWERS do
    local aimed, jumped = self.u, self.jump
    self.query:set_bound(self.sign * aimed)
    local outcome = self.study:learn(self.query, goal)
    if outcome == "misplaced" then
      self:locate("rough", ROUGH_SLACK)
    else
      self.study:wait()
      local is_placed = jumped or self:is_near(self:read(aimed, "rough").p)
      self.seen, answers = self:locate("full", FINE_SLACK), answers + 1
      self.checked = outcome == "reached" and is_placed and (self.jump ~= nil) == (jumped ~= nil)
      if outcome == "spent" then return end
      if self.checked and (self.jump or self.study.is_open or self:excess(self.seen) <= 1) then return end
      goal.tolerance = self.checked and TIGHTENING * goal.tolerance or goal.tolerance
    end
  end
end

function Search:interval()
  if self.jump then
    local below = self:neighbours(2 * self.jump - self.u)
    local _, above = self:neighbours(self.u)
    return math.min(below > -math.huge and below or self.jump, self:find_end("low", -1, self.seen)),
      math.max(above < math.huge and above or self.u, self:find_end("high", 1, self.seen))
  end
  local low, high = self:find_end("low", -1, self.seen), self:find_end("high", 1, self.seen)
  local explained = self.run * (core.normal_score(self.seen.high) - core.normal_score(self.seen.low))
  if self.checked and high - low > MUCH_WIDER * explained then
    self.study:warn("P may stay near p over a wide range of bounds, as it does across a jump of Q")
  end
  return low, high
end

-- From a tenth of P to a hundred times it, as far as the slope at the quantile tells.
function Search:tail()
  local curve, index = {bound = {}, p = {}}, core.normal_score(self.p)
  for i = 1, 13 do
    local odds = (1 - self.p) / self.p * 10 ^ ((i - 9) / 4)
    local u = self.u + self.run * (index - core.normal_score(1 / (1 + odds)))
    curve.bound[i], curve.p[i] = self.sign * u, self:read(u, "rough").p
  end
  return curve
end

function Search:advice(stop)
  if self.jump then
    return ("P jumps past %g at the bound, as where Q has a plateau or takes only certain values: "
      .. "brink.curve shows P on either side"):format(self.p)
  end
  return stop == "stalled" and "more runs did not narrow the quantile to the tolerance: use its interval as "
    .. "it is, or ask brink.curve how P changes round it" or nil
end

---Finds the bound of the problem's event that is passed with probability `p`.
---@param problem brink.Problem whose event says which tail is meant
---@param options table `p`, and the run options; `tolerance` is that of P at the bound
---@return brink.Quantile
function module.quantile(problem, options)
  problems.check_random(problem, "brink.quantile")
  options = arguments.options(options, arguments.merge(learning.option_types, {p = "real"}), "brink.quantile")
  local p, tolerance = options.p, options.tolerance or learning.TOLERANCE
  if not p or p < learning.LEAST_P or p > 1 - learning.LEAST_P then
    arguments.fail("brink.quantile needs 'p', a probability from %g to 1 - %g%s", learning.LEAST_P,
      learning.LEAST_P, p and (", not %s"):format(json.number(p)) or "")
  end
  local study <close>, sign, bound = bounds.open(problem, options, "brink.quantile",
    ("quantile %.15g"):format(p))
  local search = setmetatable({study = study, query = study:query(math.min(p, 1 - p)), p = p, sign = sign,
    bound = bound, u = sign * bound, tolerance = tolerance,
    padding = tolerance > 0 and math.min(tolerance, learning.TOLERANCE) or learning.TOLERANCE}, Search)
  study:run(function() search:learn() end)
  local low, high = search:interval()
  local curve, value = search:tail(), sign * (search.jump or search.u)
  search.query:unseen(search:read(search.u, "rough", true).p)
  local excess = (search.jump or high - low == math.huge) and math.huge or search:excess(search.seen)
  local result = bounds.finish(study, search.query, sign, value, search.checked, excess,
    function(stop) return search:advice(stop) end)
  result.p, result.value, result.curve = p, value, curve
  result.low, result.high = math.min(sign * low, sign * high), math.max(sign * low, sign * high)
  return setmetatable(result, Quantile)
end

return module
