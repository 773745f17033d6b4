-- Saving a surrogate, and loading it again. The manual's page on data describes the format.
local arguments = require "brink.base.arguments"
local coarse = require "brink.method.coarse"
local conditional = require "brink.problem.inputs.conditional"
local core = require "brink.core"
local flat_event = require "brink.problem.flat_event"
local inputs = require "brink.problem.inputs"
local labels = require "brink.problem.labels"
local parts = require "brink.method.parts"
local problems = require "brink.problem.problem"
local records = require "brink.surrogate.records"
local study = require "brink.method.study"
local surrogates = require "brink.surrogate.surrogate"

local saved = {}

local PROBES, WEIGHTS_PER_LINE = 16, 8

local function flatten(value, list)
  if type(value) ~= "table" then
    list[#list + 1] = value
  else
    for _, item in ipairs(value) do flatten(item, list) end
  end
  return list
end

local function describe_problem(problem, add)
  add("name", problem.name)
  for _, group in ipairs{"design", "inputs"} do
    for _, input in ipairs(problem[group] or {}) do
      local fields = {input.name, input.family}
      for _, key in ipairs(arguments.keys(input.parameters)) do
        local value = input.parameters[key]
        local items = type(value) == "table" and value or type(value) == "function" and {} or {value}
        for _, item in ipairs(items) do flatten({key, item}, fields) end
      end
      add("input", fields)
      if input.unit then add("unit", {input.name, input.unit}) end
      if input.given then
        add("given", {input.name, input.given, input._table.keys})
        for _, row in ipairs(input._table.rows) do add("piece", {input.name, row}) end
      end
    end
  end
  for _, row in ipairs(problem.correlation or {}) do add("correlation", row) end
  for _, row in ipairs(problem.rank_correlation or {}) do add("rank", row) end
  for _, group in ipairs(problem.copula or {}) do add("copula", {group.tau, group.df or 0, group}) end
  -- Under a reduction the file holds other values than the model's outputs.
  for _, label in ipairs(problem.quantity and not problem._reduction and labels.outputs(problem) or {}) do
    add("quantity", {label.name or "", label.unit or ""})
  end
  add("event", problem.event.any and "any" or "all")
  for k, lower in ipairs(problem.event.lower) do
    add("output", {lower, problem.event.upper[k], problem._noise[k]})
  end
  for _, group in ipairs(problem.event.groups or {}) do add("group", group) end
end

-- Points between pairs of runs, whose scores show whether a loaded fit is the one that was saved.
local function probe_points(x)
  local probes = {}
  for i = 1, PROBES do
    local from, to = x[(i * #x) // PROBES % #x + 1], x[i % #x + 1]
    probes[i] = {}
    for k = 1, #from do probes[i][k] = from[k] + 0.382 * (to[k] - from[k]) end
  end
  return probes
end

local function describe_fit(surrogate, add)
  local fit, data = surrogate._fit or core.fit_of(surrogate._study), surrogate._study:data(true)
  add("classifier", {surrogate._study:classifier(true), surrogate.classifier})
  add("seed", surrogate.seed)
  if surrogate._values then add("values", surrogate._values) end
  for i, working in ipairs(fit.x) do
    add("x", data.x[i])
    add("value", data.value[i])
    add("working", working)
    if data.gradient then add("gradient", data.gradient[i]) end
    if fit.gradient then add("slope", fit.gradient[i]) end
  end
  for first = 1, fit.weights and math.max(1, #fit.weights) or 0, WEIGHTS_PER_LINE do
    add("weights", table.move(fit.weights, first, first + WEIGHTS_PER_LINE - 1, 1, {}))
  end
  local probes = probe_points(table.move(data.x, 1, #fit.x, 1, {}))
  for i, score in ipairs(surrogate:score(probes)) do add("probe", {score, probes[i]}) end
end

local function coarse_prefix(k)
  return ("coarse%d."):format(k)
end

-- Each coarse model is a whole surrogate under keys of its own. One that has no fit has only its problem.
local function describe_coarse(surrogate, add)
  for k, entry in ipairs(coarse.studies(surrogate._study)) do
    local function add_own(key, fields) add(coarse_prefix(k) .. key, fields) end
    local fitted = coarse.surrogate(entry)
    describe_problem(entry.problem, add_own)
    if fitted then describe_fit(fitted, add_own) end
  end
end

local function check_loadable(surrogate)
  for _, plugin in ipairs(core.plugin_names()) do
    if plugin.kind == "classifier" and plugin.name == parts.name(surrogate.classifier)
      and plugin.path then
      return
    end
  end
  arguments.fail("a classifier that is written in Lua or Python cannot be saved: the file holds no code")
end

---Replaces the file in one step, so that a failure leaves it as it was.
---@param surrogate brink.Surrogate
---@param path string
function saved.save(surrogate, path)
  arguments.check(path, "string", "save: the path")
  check_loadable(surrogate)
  local lines = {}
  local function add(key, fields) lines[#lines + 1] = flatten(fields, {key}) end
  describe_problem(surrogate.problem, add)
  describe_fit(surrogate, add)
  describe_coarse(surrogate, add)
  core.replace_file(path, records.encode(lines))
end

local function required(lines, key)
  return lines[key] or error(("it has no line '%s'"):format(key), 0)
end

-- The conditional inputs' parents and tables, by name.
local function restore_tables(lines)
  local tables = {}
  for _, line in ipairs(lines.given or {}) do
    tables[line[1]] = {given = line[2], keys = {table.unpack(line, 3)}, rows = {}}
  end
  for _, line in ipairs(lines.piece or {}) do table.insert(tables[line[1]].rows, {table.unpack(line, 2)}) end
  return tables
end

local function restore_problem(lines)
  local fields = {name = required(lines, "name")[1][1], inputs = {}, noise = {},
    correlation = lines.correlation, rank_correlation = lines.rank, copula = lines.copula and {}}
  for k, line in ipairs(lines.copula or {}) do
    fields.copula[k] = {tau = line[1], df = line[2] ~= 0 and line[2] or nil, table.unpack(line, 3)}
  end
  local units, tables = {}, restore_tables(lines)
  for _, line in ipairs(lines.unit or {}) do units[line[1]] = line[2] end
  fields.quantity = lines.quantity and {}
  for k, line in ipairs(lines.quantity or {}) do
    fields.quantity[k] = {line[1] ~= "" and line[1] or nil, unit = line[2]}
  end
  for _, line in ipairs(required(lines, "input")) do
    local given, group = {line[1], unit = units[line[1]]}, line[2] == "range" and "design" or "inputs"
    for k = 3, #line, 2 do
      local key, value = line[k], line[k + 1]
      if inputs.LISTS[key] then
        given[key] = given[key] or {}
        table.insert(given[key], value)
      else
        given[key] = value
      end
    end
    local made = tables[line[1]]
    given.given = made and made.given
    for _, key in ipairs(made and made.keys or {}) do given[key] = conditional.lost_function end
    local input = inputs.new(line[2], given)
    input._table = made
    fields[group] = fields[group] or {}
    table.insert(fields[group], input)
  end
  local lower, upper = {}, {}
  for k, line in ipairs(required(lines, "output")) do
    lower[k], upper[k], fields.noise[k] = line[1], line[2], line[3] ~= line[3] or line[3]
  end
  fields.event = flat_event.restore(lower, upper, required(lines, "event")[1][1] == "any", lines.group)
  return problems.problem(fields)
end

local function check_finite(rows)
  for _, row in ipairs(rows or {}) do
    for _, number in ipairs(row) do arguments.check(number, "real", "each number of the fit") end
  end
  return rows
end

local restore_fit

local function restore_coarse(lines, k)
  local prefix, own = coarse_prefix(k), {}
  for key, list in pairs(lines) do
    if key:sub(1, #prefix) == prefix then own[key:sub(#prefix + 1)] = list end
  end
  if not next(own) then return nil end
  local entry = {problem = restore_problem(own), cost = 1} -- it is never run
  entry.surrogate = own.classifier and restore_fit(own, entry.problem)
  entry.study = entry.surrogate and entry.surrogate._study
    or study.open(entry.problem, {}, {budget = 0}, {classifier = "gp"})
  return entry
end

function restore_fit(lines, problem)
  local classifier, seed = required(lines, "classifier")[1], required(lines, "seed")[1][1]
  local options = {seed = arguments.check(seed, "count", "the seed")}
  local opened <close> = study.open(problem, {}, {budget = 0, seed = seed}, {
    classifier = arguments.check(classifier[1], "string", "the classifier"),
    gradients = lines.slope ~= nil,
    old = {x = required(lines, "x"), value = required(lines, "value"), gradient = lines.gradient},
  })
  local fit = {
    x = check_finite(required(lines, "working")), gradient = check_finite(lines.slope),
    weights = check_finite(lines.weights) and flatten(lines.weights, {}),
  }
  local linked = {}
  repeat
    local entry = restore_coarse(lines, #linked + 1)
    linked[#linked + 1] = entry
  until not entry
  if linked[1] then coarse.link(opened, linked) end
  core.restore_fit(opened, fit)
  local surrogate = surrogates.new(opened, problem, options)
  surrogate.classifier, surrogate._fit = classifier[2], fit
  surrogate._values = lines.values and lines.values[1]
  return surrogate
end

local function scores_as_before(surrogate, probes)
  local x, largest = {}, 0
  for i, probe in ipairs(probes) do
    x[i], largest = table.move(probe, 2, #probe, 1, {}), math.max(largest, math.abs(probe[1]))
  end
  for i, score in ipairs(surrogate:score(x)) do
    if math.abs(score - probes[i][1]) > 1e-6 * largest then return false end
  end
  return true
end

local function read_file(path)
  local file <close>, cause = io.open(path, "rb")
  if not file then arguments.fail("cannot read %s", cause) end
  local start, read_cause = file:read(1024)
  local refusal = read_cause or records.refusal(start or "")
  if refusal then arguments.fail("cannot load %s: %s", path, refusal) end
  return start .. (file:read("a") or "")
end

---A surrogate that `save` wrote. Its problem has the inputs and the event, and no model.
---@param path string
---@return brink.Surrogate
function saved.load_surrogate(path)
  local text = read_file(arguments.check(path, "string", "brink.load_surrogate: the path"))
  local whole, lines = pcall(records.decode, text)
  if not whole then arguments.fail("cannot load %s: it is damaged: %s", path, lines) end
  local restored, surrogate, same = pcall(function()
    local made = restore_fit(lines, restore_problem(lines))
    return made, scores_as_before(made, required(lines, "probe"))
  end)
  if not restored then
    arguments.fail("cannot load %s: %s", path, (tostring(surrogate):gsub("^.-:%d+: ", "", 1)))
  end
  if not same then
    arguments.warn(path, ": the classifier does not score as it did when it ",
      "was saved; its plugin may have changed")
  end
  return surrogate
end

return saved
