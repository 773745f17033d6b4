-- Families of a fine model and a coarse one, in a tuning half and a test half. Each is named for
-- the fine model's family and the coarse model's error.
local coarse_models = require "calibration.coarse_models"
local embedding = require "calibration.embedding"
local maths = require "calibration.maths"

local beta, between, tail = maths.beta, maths.between, maths.tail
local min, random = math.min, math.random

-- As embedding.embed, with the margin `coarse` of the same variables as well.
local function embed_pair(case)
  local inputs, variables = embedding.inputs(case)
  local scale, event = embedding.output_scale()
  local function model(g) return function(x) return scale(g(variables(x))) end end
  return {inputs = inputs, model = model(case.g), event = event, reference = case.reference,
    coarse = {{model = model(case.coarse), relative_cost = coarse_models.cost()}}}
end

local function paired(families, list)
  for _, pair in ipairs(list) do
    local module, name, kind = table.unpack(pair)
    families[name .. "_" .. kind] = coarse_models.with_error(require("calibration." .. module)[name], kind)
  end
  return families
end

local tuning = paired({}, {
  {"tuning_families", "curved", "biased"}, {"tuning_families", "curved", "rough"},
  {"tuning_families", "curved", "unrelated"}, {"tuning_families", "masked_mode", "scaled"},
  {"tuning_families", "narrow_peak", "biased"}, {"tuning_families", "brittle_tail", "distorted"},
  {"tuning_families", "weakest_member", "partial"}, {"tuning_families", "series_system", "distorted"},
  {"tuning_families", "few_of_many", "scaled"}, {"tuning_families", "diverging", "biased"},
  {"tuning_rough", "switching", "scaled"},
})

-- The coarse model lacks a steep mode, which holds much of P.
function tuning.missing_mode(p)
  local share, steepness, shift = between(0.4, 0.95), maths.log_between(1.5, 6), between(-0.4, 0.4)
  local first, second = beta((1 - share) * p), beta(share * p)
  return embed_pair{variables = 2, dim = random(3, 10), reference = maths.union(tail(first), tail(second)),
    g = function(z) return min(first - z[1], steepness * (second - z[2])) end,
    coarse = function(z) return 1.1 * (first + shift - z[1]) end}
end

-- The test half. Never set a constant, or choose a design, by it.
local test = paired({}, {
  {"test_families", "two_sided", "drifting"}, {"test_families", "redundant", "scaled"},
  {"test_families", "island", "biased"}, {"test_families", "three_modes", "stiff"},
  {"test_families", "wavy", "stepped"}, {"test_families", "contact", "gives_up"},
  {"test_families", "contact", "unrelated"}, {"test_families", "cut_off", "rough"},
  {"test_families", "damage_sum", "distorted"}, {"test_families", "many_members", "stiff"},
  {"test_families", "many_modes", "partial"}, {"test_rough", "thermostat", "switched"},
})

-- The coarse model has two of three modes, and not the one on the far side of the first.
function test.missing_side(p)
  local near, far = beta(between(0.1, 0.3) * p), beta(between(0.3, 0.6) * p)
  local other, steepness, shift = beta(between(0.1, 0.3) * p), between(1, 4), between(-0.3, 0.3)
  return embed_pair{variables = 2, dim = random(2, 8),
    reference = maths.union(tail(near) + tail(far), tail(other)),
    g = function(z) return min(near - z[1], other - z[2], steepness * (far + z[1])) end,
    coarse = function(z) return min(near - z[1] + shift, 0.9 * (other - z[2])) end}
end

-- The coarse model has a mode that the fine one has not.
function test.spurious_mode(p)
  local b, spurious, curvature = beta(p), beta(p) - between(0, 1), between(0, 0.05)
  return embed_pair{variables = 2, dim = random(2, 8), reference = tail(b),
    g = function(z) return b - z[1] end,
    coarse = function(z) return min(b - z[1] + curvature * z[2] ^ 2, 2 * (spurious - z[2])) end}
end

return {tuning = tuning, test = test}
