-- The result of brink.boundary.
local answer = require "brink.question.answer"
local arguments = require "brink.base.arguments"
local box = require "brink.question.boundary.box"
local core = require "brink.core"
local labels = require "brink.problem.labels"
local limits = require "brink.question.boundary.limits"
local methods = require "brink.method.methods"
local readings = require "brink.question.boundary.readings"

local module = {}

-- Enough digits that a share close to the whole does not print as 100%.
local function percent(share, digits)
  share = share < 1e-6 and 0 or share
  local text = ("%%.%dg"):format(share > 0.995 and share < 1 and 6 or digits):format(100 * share)
  return (text:find("e") and "100" or text) .. "%"
end

local function roughly(share)
  return share < 1e-4 and "under 0.01%" or "about " .. percent(share, 2)
end

local function design_text(problem, design)
  local values = {}
  for j, variable in ipairs(problem.design) do values[j] = labels.equation(variable, "%.4g", design[j]) end
  return table.concat(values, ", ")
end

---A design's margin, and what forms the boundary there.
---@class brink.DesignMargin
---@field design table<string|integer, number>
---@field margin number positive if the design is acceptable; infinite if no boundary was found
---@field low number?
---@field high number? the 95% interval
---@field nearest table<string|integer, number>? the nearest point of the boundary
---@field limit string? the condition that forms the boundary there

---@param b brink.Boundary
---@param x number[]
---@param units string|table|nil
---@return brink.DesignMargin
function module.locate(b, x, units)
  local study, scales = b.surrogate._study, box.scales(b.problem, units or b._options.units)
  local margin, nearest = core.nearest_boundary(study, x, scales)
  local found = {design = box.named(b.problem, x), margin = margin}
  if b._knows_nothing then
    found.low, found.high = -math.huge, math.huge
  elseif b._query then
    found.low, found.high = readings.interval(study, b._query, x, scales, margin, true)
  end
  if nearest then
    found.nearest = box.named(b.problem, nearest)
    found.limit = limits.names(b)[limits.at(b, {nearest})[1]]
  end
  return found
end

---Adds the rows on a design, and gives a clause that says whether it is acceptable.
---@param b brink.Boundary
---@param near brink.DesignMargin
---@param add function
---@return string
function module.describe(b, near, add)
  local units = b._options.units or "range"
  add("design", design_text(b.problem, near.design))
  add("margin", not near.nearest and "no boundary was found" or ("%.3g%s, in %s"):format(near.margin,
    near.low and (" (95%% interval %.3g to %.3g)"):format(near.low, near.high) or "",
    units == "range" and "shares of the ranges" or units == "physical" and "physical units"
      or "the units given"))
  add("nearest edge", near.nearest and design_text(b.problem, near.nearest))
  add("formed by", near.limit)
  local is_sure = near.low and (near.low > 0 or near.high < 0)
  return ("the design %s %s"):format(is_sure and "is" or "seems", near.margin > 0 and "acceptable"
    or "unacceptable")
end

local function headline(b)
  local kind = not b._has_acceptable and b.volume < readings.LEAST_SHARE and "acceptable"
    or not b._has_unacceptable and 1 - b.volume < readings.LEAST_SHARE and "unacceptable"
  return kind and ("no %s design was found"):format(kind)
    or ("%s of the box of designs is acceptable"):format(percent(b.volume, 3))
end

---The answer, with rows below it.
---@param b brink.Boundary
---@param add function
---@param near brink.DesignMargin? by default the study's own
---@return string
function module.words(b, add, near)
  near = near or b.near
  local text = headline(b)
  if near then text = module.describe(b, near, add) .. "; " .. text end
  if b.uncertainty then
    add(near and "acceptable" or "95% interval", ("%s to %s of the box%s"):format(percent(b.low, 3),
      percent(b.high, 3), near and " (95% interval)" or ""))
    add("misjudged", ("%s of the box, and %s of the accepted designs%s"):format(roughly(b.uncertainty),
      roughly(b.wrongly_accepted), b.near and "; the runs were for the margin alone" or ""))
  else
    add("misjudged", "the method has no posterior, so it cannot tell")
  end
  add("unacceptable", labels.event(b.surrogate.problem))
  add("method", b.method)
  return text
end

---@class brink.Boundary: brink.Answer
---@field volume number the acceptable designs' share of the box
---@field low number? nil if the method has no posterior, as are the next three
---@field high number? the volume's 95% interval
---@field uncertainty number? the share of the box that is expected to be misjudged
---@field wrongly_accepted number? the share of the accepted designs that are expected to be unacceptable
---@field near brink.DesignMargin? for the option of that name
---@field history table[] rows of {calls, volume, uncertainty, wrongly_accepted}, or with `near` of
---  {calls, margin, low, high}
---@field method string
local Boundary = answer.class("brink.Boundary", {words = module.words,
  fields = "volume low high uncertainty wrongly_accepted near history method",
  page = function(...) return require("brink.question.boundary.report").page(...) end})

local own = arguments.receiver(Boundary, "b")

---Whether a design is estimated to be acceptable.
---@param design table|number by position or by name
---@return boolean
function Boundary:contains(design)
  return not own(self, "contains").surrogate:classify(box.read(self.problem, design, "the design"))
end

---The signed distance from a design to the boundary, positive if it is acceptable.
---@param design table|number by position or by name
---@param options {units: "range"|"physical"|table|nil}? the distance of 1 along each variable
---@return number distance infinite if no boundary was found
---@return table<string|integer, number>? nearest
---@return number? low nil if the method has no posterior
---@return number? high the 95% interval
function Boundary:margin(design, options)
  own(self, "margin")
  options = arguments.options(options, {units = "string|table"}, "margin")
  local found = module.locate(self, box.read(self.problem, design, "the design"), options.units)
  return found.margin, found.nearest, found.low, found.high
end

---@param found table as Learning:finish gives it, with the shares
---@param near number[]?
---@return brink.Boundary
function module.new(found, near)
  found.method, found.near = methods.label(found._method), near and module.locate(found, near)
  return setmetatable(found, Boundary)
end

return module
