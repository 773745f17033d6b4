-- Shifts the seed of every study. Another processor sends a seeded study another way, and so does
-- BRINK_SEED_SHIFT=n. The shift is added below the Lua API, so results and saved surrogates keep
-- the seed that the test gave.
require "brink"
local core = require "brink.core"

local seeds = {}

local given = os.getenv("BRINK_SEED_SHIFT") or ""
assert(given:find("^%d*$"), "BRINK_SEED_SHIFT must be a whole number")
seeds.shift = given == "" and 0 or assert(math.tointeger(tonumber(given)), "BRINK_SEED_SHIFT is too large")

local function shifting(open, state)
  return function(problem, plan, ...)
    plan.seed = (plan.seed or 0) + state.shift
    return open(problem, plan, ...)
  end
end

-- Without its line numbers, so that an error still points at the test's own line.
core.study = load(string.dump(shifting, true))(core.study, seeds)

-- Calls body(...) under another shift. What was recorded with its own seed needs the shift 0.
function seeds.with_shift(shift, body, ...)
  local before = seeds.shift
  local _ <close> = setmetatable({}, {__close = function() seeds.shift = before end})
  seeds.shift = shift
  return body(...)
end

return seeds
