-- The methods of a comparison, from the several ways that users may write them.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local methods = require "brink.method.methods"
local parts = require "brink.method.parts"
local stray = require "brink.base.stray"

local entries = {}

local METHOD_FIELDS = {name = "string", start = "count", population = "count", version = "string|real"}
for _, kind in ipairs(methods.kinds) do METHOD_FIELDS[kind] = "string|table" end

local function refuse_name(name, presets)
  local names = arguments.keys(presets)
  for _, plugin in ipairs(core.plugin_names()) do
    if plugin.kind == "classifier" then
      names[#names + 1] = not presets[plugin.name] and plugin.name or nil
    elseif plugin.name == name and METHOD_FIELDS[plugin.kind] then
      arguments.fail('\'%s\' is a part and no method: write {%s = "%s"}, with the other parts',
                     name, plugin.kind, name)
    end
  end
  arguments.unknown("method", name, names)
end

-- Where the first item is a classifier, fields that are not those of a method are its options.
local function as_method(given, presets)
  if type(given) == "string" or type(given.fit) == "function" then given = {given} end
  local first = arguments.check(given[1], "string|table|nil", "a method's first item")
  local is_classifier = type(first) == "table" or first and core.find("classifier", first)
  if first and not is_classifier and not presets[first] then refuse_name(first, presets) end
  local fields, classifier = {}, {first}
  for key, value in pairs(given) do
    if key ~= 1 then
      local into = is_classifier and not METHOD_FIELDS[key] and classifier or fields
      into[key] = value
    end
  end
  local method = arguments.options(fields, METHOD_FIELDS, "brink.compare: a method")
  method[1] = presets[first] and first or nil
  if first and (not method[1] or #arguments.keys(classifier) > 1) then
    if method.classifier then arguments.fail("brink.compare: a method has two classifiers") end
    method.classifier = classifier
    if type(first) == "table" and first.name then
      method.name = method.name or tostring(first.name)
    end
  end
  return method
end

-- What the user wrote, with no default spelt out. This also checks every part.
local function label(method)
  local texts, words = methods.texts(method), {}
  local tuned_preset = texts.classifier and parts.name(texts.classifier) == method[1]
  words[1] = not tuned_preset and method[1] or nil
  for _, kind in ipairs(methods.kinds) do words[#words + 1] = texts[kind] end
  words[#words + 1] = method.start and "start " .. method.start
  words[#words + 1] = method.population and "population " .. method.population
  return method.name or table.concat(words, " + ")
end

-- The listed methods, then those under a key in the order of their names.
local function in_order(given)
  local list = {}
  stray.keys(given, "brink.compare: 'methods'", function(key)
    return type(key) == "string" or math.type(key) == "integer" and key >= 1 and key <= #given
  end)
  for i = 1, #given do list[i] = {given = given[i], where = ("methods[%d]"):format(i)} end
  for _, key in ipairs(arguments.keys(given)) do
    if METHOD_FIELDS[key] then
      arguments.fail("brink.compare: 'methods' is a list: put each method in braces of its own")
    end
    list[#list + 1] = given[key] ~= nil and {given = given[key], name = key, where = key} or nil
  end
  return list
end

-- Gives a list of {name, method, version}. `sampler` goes to each method that has a classifier but
-- neither a preset nor a sampler.
function entries.read(given, presets, sampler)
  local list = {}
  for i, item in ipairs(in_order(type(given) == "string" and {given} or given)) do
    local method = as_method(
      arguments.check(item.given, "string|table", "brink.compare: " .. item.where), presets)
    if next(method) == nil then arguments.fail("brink.compare: %s is empty", item.where) end
    method.name = item.name or method.name
    list[i] = {name = label(method), method = method, version = method.version}
    method.version = nil
    if method.classifier and not method[1] then method.sampler = method.sampler or sampler end
  end
  return list
end

return entries
