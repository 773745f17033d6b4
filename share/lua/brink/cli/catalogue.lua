-- `brink list` and `brink describe`. Each prints, or returns a message for wrong usage.
local arguments = require "brink.base.arguments"
local brink = require "brink"
local core = require "brink.core"
local fold = require("brink.report.plot.text").fold
local methods = require "brink.method.methods"

local catalogue = {}

catalogue.kinds = {
  "sampler", "edited_set", "classifier", "criterion", "estimator", "model", "executor", "presets",
}

---The descriptors of one kind, by name.
---@param kind string
---@return table[]
function catalogue.plugins(kind)
  local found = {}
  for _, plugin in ipairs(core.plugins()) do
    if plugin.kind == kind then found[#found + 1] = plugin end
  end
  table.sort(found, function(a, b) return a.name < b.name end)
  return found
end

local function print_row(name, summary)
  print(("  %-18s %s"):format(name, fold(summary, (" "):rep(21)):sub(22)))
end

local function print_names(named)
  print(fold(table.concat(arguments.keys(named), " "), "  "))
end

local function list_presets()
  local summaries = core.presets()
  for _, name in ipairs(arguments.keys(summaries)) do print_row(name, summaries[name]) end
  print("presets of brink.invert")
  print_names(require "brink.question.inversion.presets")
end

---@param only string? a kind, "preset" or "problem"
---@return string?
function catalogue.list(only)
  local groups = {}
  for i, kind in ipairs(catalogue.kinds) do groups[i] = kind == "presets" and "preset" or kind end
  groups[#groups + 1] = "problem"
  local listed = false
  for _, kind in ipairs(groups) do
    if not only or only == kind or only == kind .. "s" then
      listed = true
      print(kind)
      if kind == "preset" then list_presets() end
      if kind == "problem" then print_names(brink.problems) end
      for _, plugin in ipairs(catalogue.plugins(kind)) do print_row(plugin.name, plugin.summary) end
    end
  end
  if not listed then return core.unknown("kind", only, groups) end
end

---An option's type, range, default and grid in a few words.
---@param option table
---@return string
function catalogue.option_facts(option)
  local facts = {
    option.type == "choice" and "one of " .. option.range:gsub("|", ", ")
      or option.type == "part" and "a part of the kind " .. option.range
      or option.type .. (option.range and " in " .. option.range or ""),
    option.default and "default " .. option.default or "unset by default",
    option.grid and "tuned over " .. option.grid,
  }
  return table.concat(facts, "; ")
end

local function describe_plugin(plugin)
  print(("%s (%s)\n%s"):format(plugin.name, plugin.kind, fold(plugin.summary, "  ")))
  if plugin.citation then print(fold("Source: " .. plugin.citation, "  ")) end
  if plugin.needs_gradient then print("  Needs gradients.") end
  if plugin.needs then print(("  Needs a classifier with %s."):format(plugin.needs)) end
  print("  File: " .. plugin.path)
  for _, option in ipairs(plugin.options) do
    print("\n" .. fold(("%s: %s"):format(option.name, catalogue.option_facts(option)), "  "))
    if option.help then print(fold(option.help, "      ")) end
  end
  if plugin.kind == "classifier" then
    print("\n  Like every classifier it takes tune (default true) and folds (default 5).")
  end
end

local function describe_preset(name)
  local example = brink.problem{
    inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}},
    event = brink.at_most(0),
  }
  local texts = methods.texts(methods.resolve(name, example, {}))
  print(name .. " (preset, as for two normal inputs)")
  print(fold(core.presets()[name], "  "))
  for _, kind in ipairs(methods.kinds) do
    if texts[kind] then print(("  %-11s %s"):format(kind, texts[kind])) end
  end
end

local function describe_inversion(name)
  local problem = brink.problems.qsi_f1()
  local presets = require "brink.question.inversion.presets"
  local texts = methods.texts(methods.resolve(name, problem, {}, presets))
  print(name .. " (preset of brink.invert)")
  for _, kind in ipairs(methods.kinds) do
    if texts[kind] and kind ~= "estimator" then print(("  %-11s %s"):format(kind, texts[kind])) end
  end
end

local function describe_problem(name)
  local problem = brink.problems[name]()
  print(name .. " (built-in problem)")
  if not require("brink.problem.problem").is_problem(problem) then
    return print("  Labelled data, with no model.")
  end
  print(fold("Event: " .. tostring(problem.event), "  "))
  if problem.reference then print(("  Reference: %.5g"):format(problem.reference)) end
  for _, group in ipairs{problem.design or {}, problem.inputs} do
    for _, input in ipairs(group) do print("  " .. tostring(input)) end
  end
end

---Describes every plugin, preset and problem of this name.
---@param name string
---@return string?
function catalogue.describe(name)
  local names, found = {}, false
  for _, plugin in ipairs(core.plugins()) do
    names[#names + 1] = plugin.name
    if plugin.name == name then
      if found then print() end
      describe_plugin(plugin)
      found = true
    end
  end
  for _, group in ipairs{{core.presets(), describe_preset},
    {require "brink.question.inversion.presets", describe_inversion},
    {brink.problems, describe_problem}} do
    for key in pairs(group[1]) do names[#names + 1] = key end
    if group[1][name] then
      if found then print() end
      group[2](name)
      found = true
    end
  end
  table.sort(names)
  if not found then return core.unknown("plugin or preset", name, names) end
end

return catalogue
