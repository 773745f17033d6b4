-- The cheapest point of the unit cube that breaks no constraint, by differential evolution (Storn
-- and Price) under Deb's rule: a point that breaks less is better, and then a cheaper one.
local search = {}

-- The search ends after so many generations without a gain that matters.
local PATIENCE = 3

local function better(a, b)
  return a.excess < b.excess or a.excess == b.excess and a.cost <= b.cost
end

---@param task {dim: integer, uniform: function, cost: fun(unit: number[]): number?, excess: function,
---  resolution: number}
---  `cost` is nil where a design is not allowed, and `excess` is 0 where it is safe. Differences of
---  cost under `resolution` do not matter
---@param start number[]? a point to look round
---@param reach number how far to look; half the population is spread over the whole cube if this is 1
---@return {cost: number, excess: number}? the point, in its list part; nil if none is allowed
function search.best(task, start, reach)
  local dim, uniform, population = task.dim, task.uniform, {}
  local size = 8 + 4 * dim
  local function judge(point, rival)
    for j = 1, dim do point[j] = math.min(1, math.max(0, point[j])) end
    point.cost = task.cost(point)
    if not point.cost or rival and rival.excess == 0 and point.cost > rival.cost then return nil end
    point.excess = task.excess(point)
    return point
  end
  for attempt = 1, 2000 * size do
    local point, far = {}, not start or reach == 1 and attempt % 2 == 0 or attempt > 20 * size
    local radius = attempt == 1 and 0 or reach * 0.2 * uniform() ^ 2
    for j = 1, dim do point[j] = far and uniform() or start[j] + radius * (2 * uniform() - 1) end
    population[#population + 1] = judge(point)
    if #population == size then break end
  end
  local best = population[1]
  if not best then return nil end
  for _, point in ipairs(population) do best = better(best, point) and best or point end
  local function any() return population[math.ceil(uniform() * #population)] end
  local mark, since = best, 0
  for _ = 1, 10 + 6 * dim do
    for i, point in ipairs(population) do
      local trial, a, b, step = {}, any(), any(), 0.4 + 0.5 * uniform()
      local guide = uniform() < 0.7 and best or any()
      for j = 1, dim do trial[j] = point[j] + step * (guide[j] - point[j] + a[j] - b[j]) end
      if judge(trial, point) and better(trial, point) then
        population[i], best = trial, better(best, trial) and best or trial
      end
    end
    local gains = best.excess < 0.99 * mark.excess or best.cost < mark.cost - task.resolution
    mark, since = gains and best or mark, gains and 0 or since + 1
    if since >= PATIENCE + dim - 1 then break end
  end
  return best
end

return search
