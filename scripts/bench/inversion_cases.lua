-- Generated inversions with exact answers: a jump, clipping, and runs that give no value.
local brink = require "brink"

local cases = {}

local ALPHA, GRID = 0.1, 120

-- The normal distribution function, by its series.
local function phi(z)
  if math.abs(z) > 6 then return z > 0 and 1 or 0 end
  local term, sum = z, z
  for k = 3, 199, 2 do
    term = term * z * z / k
    sum = sum + term
  end
  return 0.5 + sum * math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
end

local function smooth(load) return load + 0.3 * math.sin(load) end -- rising, and 0 at 0

-- The design sets a `level` and a `switch`, and s and t are independent standard normals. A family
-- gives Q from level + s and switch + t, and the event's least and greatest probability.
local function region(policy)
  return {on_error = policy,
    q = function(load, trigger) return trigger > 0 and 0 / 0 or smooth(load) end,
    p = function(level, switch)
      local least = phi(level) * phi(-switch)
      local most = least + phi(switch)
      return policy == "fail" and most or least, policy == "safe" and least or most
    end}
end

local function lost(policy, rate)
  return {on_error = policy,
    q = function(load) return 1e6 * load % 1 < rate and 0 / 0 or smooth(load) end,
    p = function(level) return phi(level) + (policy == "fail" and rate * phi(-level) or 0) end}
end

local FAMILIES = {
  smooth = {q = smooth, p = phi},
  jump = {q = function(load, trigger) return smooth(trigger > 0 and load + 3 or load) end,
    p = function(level, switch) return phi(level) * phi(-switch) + phi(level + 3) * phi(switch) end},
  -- The jump lies where the event is not in doubt, and only misleads a smooth model.
  cliff = {q = function(load) return smooth(load) + (load > 0.4 and 20 or 0) end, p = phi},
  clipped = {q = function(load) return math.max(smooth(load), -0.1) end, p = phi},
  fail = region("fail"), safe = region("safe"), skip = region("skip"),
  lost = lost("skip", 0.06), lost_fail = lost("fail", 0.06),
}

cases.names = {"smooth", "jump", "cliff", "clipped", "fail", "safe", "skip", "lost", "lost_fail"}

---Odd seeds have one design variable, and even ones two.
---@return {problem: brink.Problem, options: table, probability: function, volumes: number[]}
function cases.new(name, seed)
  local family, count = FAMILIES[name], 2 - seed % 2
  local function draw(k, low, high) return low + (high - low) * (seed * math.sqrt(k) % 1) end
  local angle, offset, onset = draw(2, 0, 1.5), draw(3, -3.6, -2.8), draw(5, -2.4, -1.6)
  local function effects(x)
    local second = count == 2 and x[2] or 0.5
    return offset + 3 * x[1] + math.sin(2.5 * second) - 0.7, onset + 1.2 * x[1] + 0.6 * (second - 0.5)
  end
  local function probability(design)
    local least, most = family.p(effects(design))
    return least, most or least
  end
  local design, volumes, cells = {}, {0, 0}, GRID * GRID
  for k = 1, count do design[k] = brink.range{"x" .. k, min = 0, max = 1} end
  for i = 0, cells - 1 do
    local least, most = probability{(i + 0.5) / cells, (i % GRID + 0.5) / GRID}
    volumes[1] = volumes[1] + (most <= ALPHA and 1 / cells or 0)
    volumes[2] = volumes[2] + (least <= ALPHA and 1 / cells or 0)
  end
  local problem = brink.problem{name = name, design = design, event = brink.at_least(0),
    inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}},
    model = function(x)
      local level, switch = effects(x)
      local cosine, sine = math.cos(angle), math.sin(angle)
      return family.q(level + cosine * x.a + sine * x.b, switch + cosine * x.b - sine * x.a)
    end}
  return {problem = problem, probability = probability, volumes = volumes,
    options = {alpha = ALPHA, on_error = family.on_error, seed = seed, budget = 60, quiet = true,
      method = {criterion = {"qsi_sur", designs = 128, kept = 12, candidates = 40, paths = 64}}}}
end

return cases
