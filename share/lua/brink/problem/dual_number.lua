-- Dual numbers: a value with its derivatives by each input, and the functions that accept them.
local number = {}

---@class brink.Dual
---@field value number
local Dual = {__name = "dual number"}

-- Lua without its 5.3 compatibility lacks these.
-- luacheck: push ignore 122 142 143
math.sinh = math.sinh or function(x)
  return math.abs(x) < 1e-3 and x + x ^ 3 / 6 or (math.exp(x) - math.exp(-x)) / 2
end
math.cosh = math.cosh or function(x) return (math.exp(x) + math.exp(-x)) / 2 end
math.tanh = math.tanh or function(x)
  return math.abs(x) > 20 and (x > 0 and 1.0 or -1.0) or math.sinh(x) / math.cosh(x)
end
-- luacheck: pop

-- The originals. This module reaches them only through here, since all other copies get replaced.
local real = {format = string.format, tonumber = tonumber, kind = type}
for name, value in pairs(math) do real[name] = value end
number.originals = real

local function is_dual(x)
  return getmetatable(x) == Dual
end

local function value_of(x)
  if is_dual(x) then return x.value end
  return x
end

number.value = value_of

---Input k of `count`.
---@param value number
---@param k integer
---@param count integer
---@return brink.Dual
function number.input(value, k, count)
  local dual = {value = value}
  for i = 1, count do dual[i] = i == k and 1.0 or 0.0 end
  return setmetatable(dual, Dual)
end

---@param x brink.Dual|number
---@param count integer
---@return number[]
function number.derivatives(x, count)
  local list = {}
  for i = 1, count do list[i] = is_dual(x) and x[i] or 0.0 end
  return list
end

-- The chain rule. Zeros stay zeros, so that an infinite slope spoils only what it depends on.
local function chain(value, a, by_a, b, by_b)
  if not is_dual(a) then a, by_a, b = b, by_b, nil end
  local dual = {value = value}
  for i = 1, #a do dual[i] = a[i] == 0 and 0.0 or by_a * a[i] end
  for i = 1, is_dual(b) and #b or 0 do
    if b[i] ~= 0 then dual[i] = dual[i] + by_b * b[i] end
  end
  return setmetatable(dual, Dual)
end

local function power(a, b)
  return a ^ b, b == 0 and 0 or b * a ^ (b - 1), a > 0 and a ^ b * real.log(a) or 0
end

-- Each gives the value and the derivatives by both operands.
local operators = {
  __add = function(a, b) return a + b, 1, 1 end,
  __sub = function(a, b) return a - b, 1, -1 end,
  __mul = function(a, b) return a * b, b, a end,
  __div = function(a, b) return a / b, 1 / b, -a / b / b end,
  __mod = function(a, b) return a % b, 1, -(a // b) end,
  __pow = power,
}

for name, rule in pairs(operators) do
  Dual[name] = function(a, b)
    local other = not is_dual(b) and real.kind(b) == "table" and getmetatable(b)
    if other and other[name] then return other[name](a, b) end
    local value, by_a, by_b = rule(value_of(a), value_of(b))
    return chain(value, a, by_a, b, by_b)
  end
end

function Dual.__unm(a) return chain(-a.value, a, -1) end
function Dual.__idiv(a, b) return value_of(a) // value_of(b) end
function Dual.__lt(a, b) return value_of(a) < value_of(b) end
function Dual.__le(a, b) return value_of(a) <= value_of(b) end
function Dual.__eq(a, b) return value_of(a) == value_of(b) end
function Dual.__concat(a, b) return value_of(a) .. value_of(b) end
function Dual.__tostring(a) return tostring(a.value) end

local function angle(y, x)
  x = x or 1
  return x / (x * x + y * y), -y / (x * x + y * y)
end

-- Each gives the derivatives of a function by its first and second argument.
local slopes = {
  abs = function(x) return x < 0 and -1 or 1 end,
  sqrt = function(x) return 0.5 / real.sqrt(x) end,
  exp = function(x) return real.exp(x) end,
  log = function(x, base)
    if not base then return 1 / x end
    return 1 / (x * real.log(base)), -real.log(x, base) / (base * real.log(base))
  end,
  log10 = function(x) return 1 / (x * real.log(10)) end,
  sin = function(x) return real.cos(x) end,
  cos = function(x) return -real.sin(x) end,
  tan = function(x) return 1 / real.cos(x) ^ 2 end,
  asin = function(x) return 1 / real.sqrt(1 - x * x) end,
  acos = function(x) return -1 / real.sqrt(1 - x * x) end,
  atan = angle,
  atan2 = angle,
  sinh = function(x) return real.cosh(x) end,
  cosh = function(x) return real.sinh(x) end,
  tanh = function(x) return 1 / real.cosh(x) ^ 2 end,
  deg = function() return 180 / real.pi end,
  rad = function() return real.pi / 180 end,
  pow = function(a, b) return select(2, power(a, b)) end,
  fmod = function(a, b) return 1, (real.fmod(a, b) - a) / b end,
  ldexp = function(_, exponent) return 2.0 ^ exponent, 0 end,
}

---What stands in for each original function. Each treats plain numbers as the original does.
---@type table<function, function>
number.stand_ins = {}

local function replace(name, stand_in)
  if real[name] then number.stand_ins[real[name]] = stand_in end
end

for name, slope in pairs(slopes) do
  replace(name, function(a, b)
    local x, y = value_of(a), value_of(b)
    local value = real[name](x, y)
    if not is_dual(a) and not is_dual(b) then return value end
    local by_a, by_b = slope(x, y)
    return chain(value, a, by_a, b, by_b or 0)
  end)
end

-- These have no slope, or give no number.
for name in ("floor ceil tointeger type ult random randomseed format kind"):gmatch("%S+") do
  replace(name, function(...)
    local list = table.pack(...)
    for i = 1, list.n do list[i] = value_of(list[i]) end
    return real[name](table.unpack(list, 1, list.n))
  end)
end

for name, sign in pairs{max = 1, min = -1} do
  replace(name, function(best, ...)
    for _, x in ipairs{...} do
      if sign * value_of(best) < sign * value_of(x) then best = x end
    end
    return best
  end)
end

replace("modf", function(x)
  local whole, rest = real.modf(value_of(x))
  return whole, is_dual(x) and chain(rest, x, 1) or rest
end)

replace("frexp", function(x)
  local mantissa, exponent = real.frexp(value_of(x))
  return is_dual(x) and chain(mantissa, x, 2.0 ^ -exponent) or mantissa, exponent
end)

replace("tonumber", function(x, ...)
  return is_dual(x) and x or real.tonumber(x, ...)
end)

return number
