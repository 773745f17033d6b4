-- An axis: its range, its ticks, and the map from values to pixels.
local text = require "brink.report.plot.text"

local axis = {}

local MINUS, TIMES = "\u{2212}", "\u{D7}"
local RAISED = {["-"] = "⁻", ["0"] = "⁰", ["1"] = "¹", ["2"] = "²", ["3"] = "³", ["4"] = "⁴",
                ["5"] = "⁵", ["6"] = "⁶", ["7"] = "⁷", ["8"] = "⁸", ["9"] = "⁹"}
local LARGEST, SMALLEST = 1.797e308, 1e-305

local function power(exponent)
  return "10" .. tostring(exponent):gsub(".", RAISED)
end

local function decade(value)
  return math.floor(math.log(value, 10) + 1e-12)
end

-- Labels for multiples of a step whose last digit is worth 10^last: all with the same digits.
local function label_evenly(values, last)
  local largest = math.max(math.abs(values[1]), math.abs(values[#values]))
  local exponent = largest > 0 and decade(largest) or 0
  if exponent >= -3 and exponent <= 5 then exponent = 0 end
  local format, ticks = "%." .. math.max(0, exponent - last) .. "f", {}
  for i, value in ipairs(values) do
    local label = text.decimal(format, value / 10.0 ^ exponent):gsub("^-", MINUS)
    if exponent ~= 0 then label = value == 0 and "0" or label .. TIMES .. power(exponent) end
    ticks[i] = {value = value, label = label}
  end
  return ticks
end

-- At most `most` ticks, but two at least, at multiples of 1, 2 or 5 times a power of ten.
function axis.linear_ticks(min, max, most, whole)
  local exponent, best = decade(max / 2 - min / 2) - 2, nil
  if whole and math.floor(max) > math.ceil(min) then exponent = math.max(exponent, 0) end
  if whole and math.floor(max) == math.ceil(min) then return label_evenly({math.floor(max)}, 0) end
  while true do
    for _, digit in ipairs{1, 2, 5} do
      local step, values = digit * 10.0 ^ exponent, {}
      for k = math.ceil(min / step - 1e-9), math.floor(max / step + 1e-9) do
        values[#values + 1] = k * step
      end
      if #values < 2 then return best() end
      local last = exponent
      best = function() return label_evenly(values, last) end
      if #values <= most then return best() end
    end
    exponent = exponent + 1
  end
end

local function log_ticks_at(min, max, digits, stride)
  local plain, ticks = min >= 9e-4 and max < 1e5, {}
  for exponent = decade(min), decade(max) do
    for _, digit in ipairs(digits) do
      local value = digit * 10.0 ^ exponent
      if exponent % stride == 0 and value >= min * (1 - 1e-9) and value / (1 + 1e-9) <= max then
        local label = plain and text.decimal("%g", value)
          or (digit > 1 and digit .. TIMES or "") .. power(exponent)
        ticks[#ticks + 1] = {value = value, label = label}
      end
    end
  end
  return ticks
end

function axis.log_ticks(min, max, most)
  local ticks = log_ticks_at(min, max, {1, 2, 5}, 1)
  if #ticks < 3 then return axis.linear_ticks(min, max, most) end
  for _, stride in ipairs{1, 2, 3, 5, 10, 20, 50, 100, 200} do
    local fewer = log_ticks_at(min, max, {1}, stride)
    if #ticks <= most or #fewer < 2 then break end
    ticks = fewer
  end
  return ticks
end

local Axis = {}
Axis.__index = Axis

---@class brink.plot.AxisOptions
---@field label? string
---@field min? number by default a little beyond the data, as is `max`
---@field max? number
---@field log? boolean values that are not positive are left out
---@field whole? boolean ticks at whole numbers only
---@field categories? string[] for a y axis: the names of rows 1, 2, ... from the top

---@param options? brink.plot.AxisOptions
function axis.new(options)
  local self = setmetatable({low = math.huge, high = -math.huge}, Axis)
  for key, value in pairs(options or {}) do self[key] = value end
  return self
end

function Axis:shows(value)
  return value ~= nil and math.abs(value) < math.huge and (not self.log or value > 0)
end

-- Makes room for the first `count` values. A `tight` end gets no space beyond it.
function Axis:include(values, count, tight)
  for i = 1, count or #values do
    local value = values[i]
    if self:shows(value) then
      if value < self.low then self.low, self.tight_low = value, tight end
      if value > self.high then self.high, self.tight_high = value, tight end
    end
  end
end

function Axis:warp(value)
  return self.log and math.log(math.max(value, SMALLEST), 10) or value
end

-- Fixes the range, as `from` and `to`, once all the data are in.
function Axis:settle()
  if self.categories then
    self.from, self.to = math.max(1, #self.categories) + 0.5, 0.5
    return
  end
  local low, high = self.min or self.low, self.max or self.high
  if low > high then
    low = self.min or self.max or 1
    high = low
  end
  low, high = self:warp(low + 0.0), self:warp(high + 0.0)
  local size = math.max(math.abs(low), math.abs(high), self.log and 1 or 0)
  local space = high / 25 - low / 25
  local flat = space <= math.max(1e-14 * size, SMALLEST)
  if flat then space = self.log and 0.5 or size > 1e3 * SMALLEST and size / 10 or 1 end
  local fixed_low = self.min and not (flat and self.max) or self.tight_low and not flat
  local fixed_high = self.max and not (flat and self.min) or self.tight_high and not flat
  low, high = fixed_low and low or low - space, fixed_high and high or high + space
  if self.log then low, high = math.max(10 ^ low, SMALLEST), math.max(10 ^ high, 10 * SMALLEST) end
  self.from, self.to = math.max(low, -LARGEST), math.min(high, LARGEST)
end

function Axis:ticks(most)
  if self.log then return axis.log_ticks(self.from, self.to, most) end
  return axis.linear_ticks(self.from, self.to, most, self.whole)
end

-- Puts the ends of the range at these pixels.
function Axis:place(first, last)
  self.first, self.last = first, last
  self.origin = self:warp(self.from) / 2 -- halves, so that no difference overflows
  self.span = self:warp(self.to) / 2 - self.origin
end

function Axis:pixel(value)
  local share = (self:warp(value) / 2 - self.origin) / self.span
  return self.first + (self.last - self.first) * math.max(-1e3, math.min(1e3, share))
end

function Axis:holds(value)
  if not self:shows(value) then return false end
  local pixel = self:pixel(value)
  return math.abs(2 * pixel - self.first - self.last) <= math.abs(self.last - self.first) + 0.01
end

return axis
