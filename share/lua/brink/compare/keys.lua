-- What a store knows a run by: a digest of all that decides it. Names and references are no part of that.
local arguments = require "brink.base.arguments"
local bytecode = require "brink.problem.bytecode"
local coarse = require "brink.problem.coarse"
local core = require "brink.core"
local fingerprint = require "brink.problem.fingerprint"
local lua_parts = require "brink.method.lua_parts"
local methods = require "brink.method.methods"
local plans = require "brink.compare.plan"
local reach = require "brink.problem.reach"
local study = require "brink.method.study"

local keys = {}

local PROBLEM_FIELDS = {"inputs", "design", "_inputs", "event", "correlation", "rank_correlation", "copula",
  "noise", "gradient", "limit_state", "_outputs", "alpha", "version"}

-- Gives the digest, and what it may miss. Unlike reach.of, it looks into brink's own objects.
local function digest(root)
  local pieces, within, doubt = {}, {}, nil
  local function visit(value)
    local text = type(value)
    if text == "function" then
      local own_doubt
      text, own_doubt = reach.of{value}
      doubt = doubt or own_doubt
    elseif text == "table" and not within[value] then
      within[value], pieces[#pieces + 1] = true, "{"
      for _, key in ipairs(bytecode.ordered_keys(value)) do
        visit(key)
        visit(rawget(value, key))
      end
      within[value], text = nil, "}"
    elseif text == "number" then
      text = ("%a"):format(value)
    elseif text == "string" or text == "boolean" then
      text = ("%q"):format(value)
    end
    pieces[#pieces + 1] = text
  end
  visit(root)
  return core.files.sha256(table.concat(pieces, " ")), doubt
end

-- A part's text with each plugin's code in place of its name, since a part written in a script is named by
-- the order of its first use.
local function with_code(text, files)
  local doubt
  return text:gsub("[%w_]+", function(word)
    local codes = {}
    for _, plugin in ipairs(files.by_name[word] or {}) do
      local definition = lua_parts.definition(plugin.kind, word)
      if definition then
        local code, own_doubt = reach.of{definition}
        codes[#codes + 1], doubt = code, doubt or own_doubt
      elseif plugin.path then
        files.digests[plugin.path] = files.digests[plugin.path] or core.files.digest_path(plugin.path)
        codes[#codes + 1] = word .. files.digests[plugin.path]
      end
    end
    table.sort(codes)
    return codes[1] and table.concat(codes)
  end), doubt
end

local function plugin_files()
  local by_name = {}
  for _, plugin in ipairs(core.plugin_names()) do
    by_name[plugin.name] = by_name[plugin.name] or {}
    table.insert(by_name[plugin.name], plugin)
  end
  return {by_name = by_name, digests = {}}
end

---The state of the files of the problem's commands, each at its latest study.
---@param problem brink.Problem
---@return string
function keys.command_files(problem)
  local states = {}
  for _, entry in ipairs{problem, table.unpack(problem.coarse or {})} do
    local identity = type(entry.model) == "table" and entry.model._identity and entry.model._identity()
    states[#states + 1] = identity and identity:fingerprint() or nil
  end
  return table.concat(states, "\n")
end

local function refuse(what, doubt, owner)
  arguments.fail("brink.compare: %s %s, so the store could miss a change to it. Give the %s a `version`, "
    .. "and change that whenever it changes", what, doubt, owner)
end

local function of_model(problem, files)
  local model = problem.model
  if type(model) == "function" then
    return {model, fingerprint.digest{model}} -- the second tells built-in models apart
  elseif problem._command then
    study.open(problem, {}, {journal = false, quiet = true}):close() -- which reads the command's files
    local readers, _, _, readers_doubt = reach.of(model._functions) -- these are meant to open files
    return {model._identity():fingerprint(), readers}, model._identity().doubt or readers_doubt
  end
  return model and (with_code(model._text, files))
end

local function of_coarse(case, k, files)
  local entry = case.problem.coarse[k]
  local model, doubt = of_model(coarse.problem(case.problem, k), files)
  local runs = entry.data and {entry.data.x, entry.data.value or false, entry.data.label or false}
  local key, own_doubt = digest{model = model, cost = entry.relative_cost, version = entry.version,
    data = runs}
  if (doubt or own_doubt) and not entry.version then
    refuse(("coarse model %d of '%s'"):format(k, case.name), doubt or own_doubt, "coarse model")
  end
  return key
end

local function of_case(case, plan, files)
  local problem = case.problem
  local facts = {release = core.version, question = plan.question.name, options = plan.question.options,
    on_error = case.on_error, fields = (getmetatable(problem.names) or {}).identity}
  for _, field in ipairs(PROBLEM_FIELDS) do facts[field] = problem[field] end
  local doubt
  facts.model, doubt = of_model(problem, files)
  for k in ipairs(problem.coarse or {}) do facts["coarse " .. k] = of_coarse(case, k, files) end
  case.command_files = keys.command_files(problem)
  local key, own_doubt = digest(facts)
  doubt = doubt or own_doubt
  if doubt and not problem.version then refuse(("the problem '%s'"):format(case.name), doubt, "problem") end
  return key
end

-- The resolved method adds the code of the parts that a preset or a default chooses.
local function of_method(trial, plan, files)
  local entry, options = trial.entry, plans.options(plan, trial)
  local facts = {version = entry.version, budget = trial.budget, tolerance = options.tolerance,
    verify = options.verify, jobs = options.jobs, preset = entry.method[1]}
  local presets = plan.question.presets
  local whole = presets and arguments.merge({"qsi_sur"}, entry.method) or entry.method
  local known, resolved = pcall(methods.resolve, whole, trial.case.problem, options, presets)
  for name, method in pairs{given = entry.method, resolved = known and resolved or nil} do
    facts[name] = {start = method.start, population = method.population}
    for kind, text in pairs(methods.texts(method)) do
      local code, doubt = with_code(text, files)
      if doubt and not entry.version then refuse(("the method '%s'"):format(entry.name), doubt, "method") end
      facts[name][kind] = code
    end
  end
  return (digest(facts))
end

---Gives each case its `key`, and each trial a `cell_key`. Call it before Q runs, which may change its state.
---@param trials table[]
---@param plan table
function keys.take(trials, plan)
  local files, by_cell = plugin_files(), {}
  for _, case in ipairs(plan.cases) do case.key = of_case(case, plan, files) end
  for _, trial in ipairs(trials) do
    local cell = ("%p %p %s"):format(trial.case, trial.entry, trial.budget)
    by_cell[cell] = by_cell[cell] or of_method(trial, plan, files)
    trial.cell_key = by_cell[cell]
  end
end

---@param trial table
---@param test_points integer those that its surrogate is tested on
---@return string
function keys.of_run(trial, test_points)
  return (digest{trial.case.key, trial.cell_key, trial.seed, test_points})
end

---@param case table
---@param count integer
---@return string
function keys.of_test_points(case, count)
  return (digest{case.key, "test points", count})
end

return keys
