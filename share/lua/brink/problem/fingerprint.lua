-- What a journal knows a model by. Comments, layout and the rest of the script do not count.
local arguments = require "brink.base.arguments"
local bytecode = require "brink.problem.bytecode"
local core = require "brink.core"
local hosted = require "brink.problem.hosted"
local reach = require "brink.problem.reach"
local stray = require "brink.base.stray"

local fingerprint = {}

local MAX_VALUES = 200000

-- A model may hold a problem or an input. Only these of their fields count, so that what later releases add
-- to them, such as units, makes it no other model.
local COUNTED = {
  ["brink.Problem"] = "_builtin _command _declared _ends _handle _inputs _means _outputs _probed _unsettled "
    .. "alpha copula correlation design event gradient inputs limit_state model name names noise "
    .. "outputs rank_correlation reference version",
  ["brink.Input"] = "_field family fit follows name parameters",
}

local function counted_fields(object)
  local metatable = debug.getmetatable(object)
  local keys, fields = metatable and COUNTED[rawget(metatable, "__name")], {}
  if not keys then return object end
  for key in keys:gmatch("%S+") do fields[key] = rawget(object, key) end
  return fields
end

-- A Lua model's code and the plain values beside it. Journals of every release hold this digest, so it
-- is fixed, and reach.lua covers what it misses. brink's own functions change with each release, so they
-- count by name, and the second result tells whether there were any.
local function digest(roots)
  local hash, left, seen, own_names, holds_own = 0xcbf29ce484222325, MAX_VALUES, {}, {}, false
  for name, value in pairs(package.loaded.brink or {}) do
    value = stray.original(value)
    if type(value) == "function" and name < (own_names[value] or "~") then own_names[value] = name end
  end
  local function add(text) -- FNV-1a
    for i = 1, #text do hash = (hash ~ text:byte(i)) * 0x100000001b3 end
    hash = (hash ~ #text) * 0x100000001b3
  end
  for name, library in pairs(package.loaded) do
    local stock = type(library) == "table" and rawequal(_G[name], library)
    if stock or name == "brink" then seen[library] = true end
  end
  seen[rawget(_G, "arg") or _G] = true
  seen[core] = true -- it holds the release, and where brink is installed
  local function visit(value)
    value = stray.original(value)
    local kind = type(value)
    left = left - 1
    if kind == "number" then return add(string.pack("<d", value)) end
    if kind == "string" or kind == "boolean" then return add(tostring(value)) end
    if left < 0 or value == nil or seen[value] then return end
    seen[value] = true
    holds_own = holds_own or own_names[value] ~= nil or kind == "table" and rawget(value, "_reduction") ~= nil
    if own_names[value] then
      add("brink." .. own_names[value])
    elseif kind == "table" then
      value = counted_fields(value)
      for _, key in ipairs(bytecode.ordered_keys(value)) do
        visit(key)
        visit(rawget(value, key))
      end
    elseif hosted.of(value) then
      add(hosted.fingerprint(value) or "")
    elseif kind == "function" and debug.getinfo(value, "S").what ~= "C" then
      local code = bytecode.read(value)
      add(code.code)
      for i = 1, debug.getinfo(value, "u").nups do
        local _, upvalue = debug.getupvalue(value, i)
        visit(upvalue)
        for _, name in ipairs(rawequal(upvalue, _G) and code.strings or {}) do
          visit(rawget(_G, name))
        end
      end
    end
  end
  visit(roots)
  return ("lua %016x"):format(hash), holds_own
end

function fingerprint.digest(roots) return (digest(roots)) end

-- A model may count its calls or keep a log. What it changes itself during a study makes it no
-- other model, so a digest after a study stands for the one before.
local earlier = {}

---@param problem brink.Problem
---@return string
function fingerprint.of(problem)
  local fields = (getmetatable(problem.names) or {}).identity or ""
  if problem.version then return "version " .. problem.version .. fields end
  local current = digest{problem.model}
  return (earlier[current] or current) .. fields
end

-- Built-in plugins change with every release, and stay the same models.
local function of_plugin(name)
  for _, plugin in ipairs(core.plugin_names()) do
    local path = plugin.kind == "model" and plugin.name == name and core.files.facts(plugin.path or "")
    local built_in = core.files.facts(core.plugin_directory)
    if path and not (built_in and path.path:sub(1, #built_in.path + 1) == built_in.path .. "/") then
      return core.files.digest_path(path.path)
    end
  end
end

---@class brink.Fingerprint
---@field text string? for the problem's handle, unless the core knows the model itself
---@field reached string? as the core's plan takes it, and so are the next two
---@field by_name boolean
---@field holds_own_code boolean?
---@field doubt string? completes "the model ...", if it has a part that brink cannot follow
---@field forgive fun()? call it when the study has closed

local function of_host(problem)
  local found, doubt = hosted.fingerprint(problem.model)
  if not found then
    arguments.fail("a journal cannot tell when this model changes: give the problem a `version`, and change "
      .. "that whenever the model changes")
  end
  found = earlier[found] or found
  return {text = "host " .. found .. ((getmetatable(problem.names) or {}).identity or ""), doubt = doubt,
    forgive = function() earlier[hosted.fingerprint(problem.model) or found] = found end}
end

---Call it before Q runs.
---@param problem brink.Problem
---@return brink.Fingerprint
function fingerprint.take(problem)
  local model = problem.model
  local is_function = type(model) == "function"
  if hosted.of(model) and not problem.version then return of_host(problem) end
  if hosted.of(model) then return {text = fingerprint.of(problem)} end
  local roots = is_function and {model} or model._functions
  local taken = {text = (problem.version or is_function) and fingerprint.of(problem) or nil}
  if not roots then
    taken.reached = not problem.version and of_plugin(model.name) or nil
    return taken
  end
  local reached, doubt, strings, hosts_doubt = reach.of(roots)
  taken.by_name = true
  for _, name in ipairs(is_function and problem.names or {}) do
    taken.by_name = taken.by_name and strings[name] ~= nil
  end
  if problem.version then return taken end
  -- A command's functions are given a run's directory in order to open its files.
  taken.reached, taken.doubt = earlier[reached] or reached, is_function and doubt or hosts_doubt
  local shallow
  if is_function then shallow, taken.holds_own_code = digest{model} end
  function taken.forgive()
    earlier[reach.of(roots)] = taken.reached
    if shallow then earlier[digest{model}] = earlier[shallow] or shallow end
  end
  return taken
end

return fingerprint
