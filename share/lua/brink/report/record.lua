-- The record that lets a report stand alone: what was run, how, when, and by which release.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local json = require "brink.base.json"
local methods = require "brink.method.methods"

local record = {}

local DEEPEST = 4
local POLICIES = {
  stop = "the first one ends the study",
  skip = "the interval allows for either outcome where such runs mark a region, and if they fall at random "
    .. "Q there is taken to be like Q elsewhere",
  fail = "such points count as in the event",
  safe = "such points count as outside the event",
}

-- A value as a script would write it.
local function written(value, depth)
  if type(value) == "string" then return '"' .. value .. '"' end
  if type(value) == "number" then return json.number(value) end
  if type(value) == "boolean" then return tostring(value) end
  if type(value) ~= "table" then return "a " .. type(value) end
  if depth > DEEPEST then return "{...}" end
  local items = {}
  for i, item in ipairs(value) do items[i] = written(item, depth + 1) end
  for _, key in ipairs(arguments.keys(value)) do
    items[#items + 1] = value[key] ~= nil and key .. " = " .. written(value[key], depth + 1) or nil
  end
  return "{" .. table.concat(items, ", ") .. "}"
end

local function options_text(options)
  local items = {}
  for i, key in ipairs(arguments.keys(options)) do
    items[i] = key .. " = " .. (key == "data" and ("%d old runs"):format(#options.data.x)
      or written(options[key], 1))
  end
  return items[1] and table.concat(items, ", ") or "none: all are the defaults"
end

---@param seconds number
---@return string
function record.duration(seconds)
  local whole = math.floor(seconds + 0.5)
  return seconds < 1e-3 and "under 1 ms" or seconds < 0.9995 and ("%.3g ms"):format(1000 * seconds)
    or whole < 60 and ("%.3g s"):format(seconds)
    or whole < 3600 and ("%d min %d s"):format(whole // 60, whole % 60)
    or ("%d h %d min"):format(whole // 3600, whole % 3600 // 60)
end

local function time_text(result)
  return ("%s of wall time%s"):format(record.duration(result._seconds),
    result.reused > 0 and (", without the %d runs that the journal gave"):format(result.reused) or "")
end

-- The defaults are those of core/evaluate/runner.c.
local function policy_text(result)
  local problem, given = result.problem, result._options.on_error
  local runs_here = problem.model and not problem._command
  local policy = given or runs_here and "stop" or "skip"
  local skips_nan = not given and runs_here and result._method.criterion
  local function effect(name)
    return result.goal == "mean" and name ~= "stop" and "the mean takes the surrogate's guess there"
      or POLICIES[name]
  end
  if skips_nan then
    return ("By default an error ends the study, and a NaN or an infinity is skipped: %s."):format(
      effect("skip"))
  end
  return ('Under on_error = "%s"%s %s.'):format(policy, given and "," or ", the default,", effect(policy))
end

-- Old runs without a value are in the study, though no run of its own failed.
local function no_value_count(result)
  return math.max(result.errors, #(result._study or result.surrogate._study):no_value())
end

---The row of a method's part, with its tuned options rounded.
---@param kind string
---@param text string
---@return string[]
function record.part(kind, text)
  return {(kind:gsub("^.", string.upper)),
    (text:gsub("%d+%.%d%d%d%d%d%d+", function(number) return ("%.4g"):format(tonumber(number)) end))}
end

---The rows on a question's study.
---@param result table of any question
---@return string[][] rows each a label and a text
function record.of_study(result)
  local rows = {{"Options given", options_text(result._options)}, {"Seed", tostring(result.seed)},
    {"Method", methods.label(result._method)}}
  local parts = methods.texts(result._method)
  parts.classifier = result.surrogate and result.surrogate.classifier
  for _, kind in ipairs(methods.kinds) do rows[#rows + 1] = parts[kind] and record.part(kind, parts[kind]) end
  rows[#rows + 1] = result.problem.model and {"Time in Q", time_text(result)}
  rows[#rows + 1] = {"Runs without a value", tostring(no_value_count(result))}
  rows[#rows + 1] = {"How such runs count", policy_text(result)}
  return rows
end

---Ends a page with the rows, the date and the release.
---@param document brink.plot.Page
---@param rows string[][]
function record.add(document, rows)
  rows[#rows + 1] = {"Report written", os.date("!%Y-%m-%d %H:%M UTC")}
  rows[#rows + 1] = {"Release", "brink " .. core.version}
  document:heading("Record")
  document:table(nil, rows)
end

return record
