-- The root of a rising function that is noisy, costly, and may be flat, infinite or jump.
local root = {}

-- No step trusts the slope for more than this much of the function.
local LONGEST = 3
-- A secant keeps this share of the bracket away from its ends.
local GUARD = 0.1

local function is_finite(value) return math.abs(value) < math.huge end

---@param f fun(u: number): number
---@param start number
---@param run number a guess of how far u moves for each unit of f
---@param slack number an f this near to 0 will do
---@param most integer evaluations
---@return {at: number?, below: number, above: number, run: number} `at` is nil if no such f was met.
---  `below` and `above` bracket the root, and may be infinite
function root.find(f, start, run, slack, most)
  local below, above, last = {u = -math.huge}, {u = math.huge}, nil
  local u, growth = start, 1
  for count = 1, most do
    local value = f(u)
    local rise = last and (value - last.f) / (u - last.u)
    if rise and rise > 0 and is_finite(rise) and math.abs(value - last.f) > 4 * slack then run = 1 / rise end
    last = {u = u, f = value}
    if math.abs(value) <= slack then return {at = u, below = below.u, above = above.u, run = run} end
    if value < 0 then below = last else above = last end
    if below.f and above.f then
      local share = count % 3 ~= 0 and is_finite(above.f - below.f) and below.f / (below.f - above.f) or 0.5
      u = below.u + math.max(GUARD, math.min(share, 1 - GUARD)) * (above.u - below.u)
    else
      u, growth = u - growth * run * math.max(-LONGEST, math.min(value, LONGEST)), 2 * growth
    end
    if u == last.u or not is_finite(u) then break end
  end
  return {below = below.u, above = above.u, run = run}
end

return root
