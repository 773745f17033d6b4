-- The script that made the surrogates of format 5 under 0.5.0, in the folder that it is given.
-- Never change these files.
local brink = require "brink"

local function normals(count)
  local inputs = {}
  for k = 1, count do inputs[k] = brink.normal{"x" .. k, mean = 0, sd = 1} end
  return inputs
end

local function save(name, fields, options)
  fields.inputs, fields.event = fields.inputs or normals(2), fields.event or brink.at_most(0)
  options.quiet = true
  local r = brink.estimate(brink.problem(fields), options)
  r.surrogate:save(("%s/%s.txt"):format(arg[1], name))
  return r
end

local function margin(x) return 3 - 0.6 * x[1] - 0.8 * x[2] end

local r = save("plateau", {model = function(x) return math.max(0, 1 - margin(x) / 0.6) ^ 1.5 end,
  event = brink.at_least(1)}, {budget = 40})
assert(r.surrogate:fitted_form().warp == "plateau")

r = save("displaced", {model = function(x) return math.max(0, x[1] - 2.5) + math.max(0, x[2] - 2.5) end,
  event = brink.at_least(0.5)}, {budget = 60})
assert(r.details.gp_pieces > 2)

save("noise", {model = function(x) return margin(x) * (1 + 0.1 * math.sin(977 * x[1] + 353 * x[2])) end},
  {budget = 40})

-- The critical place jumps about, so no output is smooth, though their least is.
save("envelope", {outputs = 17, event = brink.anywhere(brink.at_most(0)), model = function(x)
  local values = {}
  for k = 1, 17 do values[k] = margin(x) + (k + math.floor(7 * x[1] - 5 * x[2])) % 17 / 8 end
  return values
end}, {budget = 16})

save("outside", {model = function(x) return {x[1] + math.sin(x[2]) / 2, x[2]} end,
  event = brink.any_of{brink.outside(-3, 2.5), brink.at_least(3)}}, {budget = 24})

r = save("no-value", {model = function(x) return x[1] < -1.5 and 0 / 0 or margin(x) end},
  {budget = 36, on_error = "fail"})
assert(r.errors > 2)

local low = brink.at_most(0)
save("groups", {model = function(x) return {2 - x[1], 2 - x[2], 2 + x[1], 3 + x[2]} end,
  event = brink.any_of{brink.k_of(2, {low, low, low}), low}}, {budget = 20})

local function wavy(x) return 2.5 - x[1] + 0.5 * math.sin(2 * x[2]) end
r = save("coarse", {model = wavy,
  coarse = {{model = function(x) return 1.2 * wavy(x) + 0.3 end, relative_cost = 0.05}}}, {budget = 16})
assert(r.coarse[1].used)

save("inputs", {
  inputs = {
    brink.weibull{"H", shape = 1.5, scale = 2.8, unit = "m"},
    brink.normal{"T", given = "H", mean = function(h) return 5 + h / 2 end, sd = 1, unit = "s"},
    brink.interpolated{"R", values = {8, 20, 40}, scores = {-8, 0, 8}},
    brink.poisson{"n", mean = 3, lower = 1, upper = 6},
    brink.gumbel{"S", mean = 5, sd = 1, max_of = 0.5},
  },
  model = function(x) return x.R - x.H - x.T / 2 - x.n / 2 - x.S end, quantity = {"reserve", unit = "kN"},
}, {budget = 20})
