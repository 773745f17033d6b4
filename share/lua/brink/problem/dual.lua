-- Gradients of a Lua model by dual numbers.
--
-- Lua's math functions refuse a dual number, and a script may hold them anywhere. So each place
-- that the model can reach and that holds one gets a stand-in, for the length of the run alone.
local arguments = require "brink.base.arguments"
local number = require "brink.problem.dual_number"
local points = require "brink.problem.points"

local dual = {}

local stand_ins, real = number.stand_ins, number.originals

-- The table fields and upvalues that hold a function with a stand-in.
local function find_places(model)
  local places, pending = {}, {model, _G}
  local seen = {[model] = true, [_G] = true, [real] = true, [stand_ins] = true}
  local function look(holder, key, value)
    local kind = real.kind(value)
    if stand_ins[value] then
      places[#places + 1] = key ~= nil and {holder, key, value} or nil
    elseif (kind == "table" or kind == "function") and not seen[value] then
      seen[value], pending[#pending + 1] = true, value
    end
  end
  while #pending > 0 do
    local holder = table.remove(pending)
    if real.kind(holder) == "table" then
      for key, value in next, holder do look(holder, key, value) end
      look(holder, nil, debug.getmetatable(holder))
    else
      for index = 1, debug.getinfo(holder, "u").nups do
        look(holder, index, (select(2, debug.getupvalue(holder, index))))
      end
    end
  end
  return places
end

local function exchange(holder, key, old, new)
  if real.kind(holder) == "table" then
    if rawget(holder, key) == old then rawset(holder, key, new) end
  elseif select(2, debug.getupvalue(holder, key)) == old then
    debug.setupvalue(holder, key, new)
  end
end

local function run_with_stand_ins(places, model, x)
  for _, place in ipairs(places) do exchange(place[1], place[2], place[3], stand_ins[place[3]]) end
  local ok, result = pcall(model, x)
  for _, place in ipairs(places) do exchange(place[1], place[2], stand_ins[place[3]], place[3]) end
  return ok, result
end

local function is_finite(value)
  return real.type(value) ~= nil and value - value == 0
end

-- `dual == 2` is false whatever the value, and nothing can hook it. Such a wrong turn shows as a
-- result that differs from the one on plain numbers.
local function derivatives(plain, result, count)
  local value = number.value(result)
  if not is_finite(value) or real.abs(value - plain) > 1e-12 * real.abs(plain) then
    arguments.fail("the model gives %.17g on plain numbers and %s on dual numbers: it may test an "
      .. "input with == or ~=, use one as a table key, or not repeat itself; use <= and >=, or "
      .. 'gradient = "finite_differences"', plain, tostring(value))
  end
  return number.derivatives(result, count)
end

---Gives a function from a point's numbers and the model's finite value there to its gradient, or to
---a list of gradients if the value is a list.
---@param model fun(x: table): number|number[]
---@param names string[]
---@return fun(point: number[], value: number|number[]): number[]|number[][]
function dual.gradient(model, names)
  local strict, count, places = points.strict(names), #names, nil
  local function argument(point)
    local x = {}
    for k, name in ipairs(names) do
      x[k] = number.input(point[k], k, count)
      x[name] = x[k]
    end
    return setmetatable(x, strict)
  end

  local function run_on_duals(point)
    if places then
      local ok, result = run_with_stand_ins(places, model, argument(point))
      if ok then return result end
    end
    -- The first run, or the script has stored a function in a new place since.
    places = find_places(model)
    local ok, result = run_with_stand_ins(places, model, argument(point))
    if ok then return result end
    error(type(result) ~= "string" and result or result
      .. '\n(this happens on dual numbers only: try gradient = "finite_differences")', 0)
  end

  return function(point, value)
    local results, gradients = run_on_duals(point), {}
    if type(value) ~= "table" then return derivatives(value, results, count) end
    for k, output in ipairs(value) do
      gradients[k] = derivatives(output, type(results) == "table" and results[k] or nil, count)
    end
    return gradients
  end
end

return dual
