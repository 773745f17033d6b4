-- The measurements that brink.fit_input is given: read, checked and sorted.
local arguments = require "brink.base.arguments"
local stray = require "brink.base.stray"
local tables = require "brink.problem.tables"

local module = {}

local FEWEST, MOST = 5, 100000
local FEWEST_EXACT = 3 -- with fewer, the posterior of a family of three parameters has no peak

local function sorted(list, what, item)
  local values = {}
  for i = 1, #stray.list(list, "brink.fit_input: " .. what) do
    local value = list[i]
    values[i] = math.type(value) and value - value == 0 and value
      or arguments.check(value, "real", ("brink.fit_input: " .. item):format(i))
  end
  table.sort(values)
  return values
end

local function given_values(name, measurements, options)
  if type(measurements) == "string" then
    return tables.read_column(measurements, name, options, "brink.fit_input")
  end
  for _, key in ipairs{"column", table.unpack(arguments.keys(tables.FORMAT_OPTIONS))} do
    if options[key] then
      arguments.fail("brink.fit_input: '%s' is for a table's file, and the measurements are a list", key)
    end
  end
  return measurements, {}
end

-- Among values of both signs, a zero is one like any other.
local function count_zeros(sample, absent)
  local zeros = 0
  while sample.values[zeros + 1] == 0 do zeros = zeros + 1 end
  if absent == false or (sample.above[1] or 0) < 0 then zeros = 0 end
  if absent and zeros == 0 then
    arguments.fail("brink.fit_input: 'absent' needs zeros among the measurements, and nothing negative")
  elseif zeros > 0 and sample.below[1] then
    arguments.fail("brink.fit_input: zeros cannot be told from the measurements in 'below': move them there, "
      .. "or give absent = false")
  end
  return zeros
end

---@class brink.FitSample
---@field values number[] all that are not censored
---@field zeros integer how many of them stand for an absent input
---@field exact number[] the others
---@field above number[]
---@field below number[]
---@field size integer the exact and the censored together

---@param name string
---@param measurements number[]|string
---@param options brink.FitOptions
---@return brink.FitSample
---@return string[] warnings
function module.read(name, measurements, options)
  local values, warnings = given_values(name, measurements, options)
  local above, below = options.above or {}, options.below or {}
  local total = #values + #above + #below
  if total < FEWEST or total > MOST then
    arguments.fail("brink.fit_input needs %d to %d measurements, and has %d", FEWEST, MOST, total)
  end
  local sample = {values = sorted(values, "the measurements", "measurement %d"),
    above = sorted(above, "'above'", "above[%d]"), below = sorted(below, "'below'", "below[%d]")}
  if #values < FEWEST_EXACT then
    arguments.fail("brink.fit_input needs %d measurements that are not censored, and has %d", FEWEST_EXACT,
      #values)
  elseif sample.values[1] == sample.values[#values] then
    arguments.fail("brink.fit_input: the measurements are all the same")
  end
  sample.zeros = count_zeros(sample, options.absent)
  local exact = table.move(sample.values, sample.zeros + 1, #values, 1, {})
  if total - sample.zeros < FEWEST or #exact < FEWEST_EXACT or exact[1] == exact[#exact] then
    if options.absent then
      arguments.fail("brink.fit_input: beside the zeros, too few measurements differ to fit a family")
    end
    warnings[#warnings + 1] = options.absent == nil
      and "the zeros are taken as ordinary values, since too few other measurements differ" or nil
    sample.zeros, exact = 0, sample.values
  end
  sample.exact, sample.size = exact, total - sample.zeros
  return sample, warnings
end

---How many measurements lie below each exact one. A censored one counts by its chance of that under `law`.
---@param sample {exact: number[], above: number[], below: number[]}
---@param law userdata fitted to them
---@return number[] ranks from 0
---@return number[] probabilities the law's, below each
function module.ranks(sample, law)
  local exact, above, below = sample.exact, sample.above, sample.below
  local p, ranks = law:distribution(1, exact), {}
  local p_above, p_below = law:distribution(1, above), law:distribution(1, below)
  local passed, inverses = 0, 0
  for i, x in ipairs(exact) do
    while above[passed + 1] and above[passed + 1] < x do
      passed = passed + 1
      inverses = inverses + 1 / math.max(1 - p_above[passed], 1e-16)
    end
    ranks[i] = i - 1 + passed - (1 - p[i]) * inverses
  end
  passed, inverses = #below, 0
  for i = #exact, 1, -1 do
    while passed > 0 and below[passed] > exact[i] do
      passed, inverses = passed - 1, inverses + 1 / math.max(p_below[passed], 1e-300)
    end
    ranks[i] = ranks[i] + passed + p[i] * inverses
  end
  return ranks, p
end

return module
