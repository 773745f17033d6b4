-- Whether the event includes the noise of a Q that gives another value each time.
local core = require "brink.core"
local labels = require "brink.problem.labels"
local study = require "brink.method.study"

local noise = {}

local IF_AN_ERROR = "if the noise is only the solver's error, use the default method without verify"
local READINGS = {
  left_out = {text = "the event leaves out %s"},
  counted = {text = "the event includes %s",
    warning = "the result counts the declared noise, since it rests on runs of Q itself. That is right if "
      .. "the noise is part of the world; " .. IF_AN_ERROR},
  unmodelled = {text = "the event includes some of %s, since the method takes each run as exact",
    warning = "the result counts the declared noise to an unknown degree, since the method takes each run "
      .. "as exact. If the noise is part of the world, use a sampling method; " .. IF_AN_ERROR},
  either = {text = "%s may be a part of Q, so the interval allows for the event with and without it"},
}

local function is_declared(declared)
  for _, sd in ipairs(type(declared) == "table" and declared or {declared}) do
    if sd and sd ~= 0 then return true end
  end
  return false
end

-- The classifier's own option takes the place of the problem's, and 0 makes it interpolate the runs.
local function fixed_sd(surrogate)
  return surrogate and tonumber(surrogate.classifier:match("^gp%f[(].*[( ]noise = ([^,)]+)") or "")
end

local function reading_of(result, details, declared)
  local surrogate = result.surrogate
  if details.sampled_runs or details.verify_runs then return "counted" end
  if not surrogate then return result.covers == "total" and "counted" or "unmodelled" end
  if fixed_sd(surrogate) == 0 or not core.query(surrogate._study) then return "unmodelled" end
  -- These intervals, of an estimator that knows only the surrogate's sign and of an inversion's set, are
  -- of the smooth part alone.
  return (declared or result.covers == "sampling" or result.goal) and "left_out" or "either"
end

---Gives a result its summary's row on the noise, if one is declared or fitted, and warns if it counts a
---declared one.
---@param result table of any question
---@param details table<string, number> what the study's parts reported
---@param options brink.RunOptions
function noise.account(result, details, options)
  local declared = is_declared(result.problem.noise) or (fixed_sd(result.surrogate) or 0) > 0
  if not declared and not details.gp_noise then return end
  local reading = READINGS[reading_of(result, details, declared)]
  result._noise = reading.text:format(declared and "the declared noise"
    or labels.amount(labels.subject(result.problem), "a fitted noise of sd %.2g", details.gp_noise))
  if declared and reading.warning then
    table.insert(result.warnings, reading.warning)
    study.warn(result.problem, options, reading.warning)
  end
end

return noise
