-- brink.command: an external simulator as a model.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local files = require "brink.command.files"
local includes = require "brink.command.includes"
local reader = require "brink.command.reader"
local setup = require "brink.command.setup"
local template = require "brink.command.template"

local module = {}

---@class brink.CommandOptions
---@field run (string|number)[] the program and its arguments, which may hold {{name}}; no shell
---@field templates table<string|integer, string>|string|nil files to fill in for each run
---@field copy table<string|integer, string>|string|nil files and directories to copy to each run
---@field output string|function|brink.Output|brink.Output[]|nil by default the last number printed
---@field gradient string|function|brink.Output|brink.Output[]|nil
---@field timeout number? seconds for each attempt
---@field retries integer? further attempts at a run that gives no value
---@field directory string? where the runs' directories go
local option_types = {
  run = "table|string", templates = "table|string", copy = "table|string",
  output = "table|string|function", gradient = "table|string|function", timeout = "real",
  retries = "count", directory = "string",
}

---@class brink.Command
local Command = {__name = "brink.Command"}

local function identity_of(list, field)
  local texts = {}
  for i, item in ipairs(list or {}) do texts[i] = item[field] end
  return files.digest_text(table.concat(texts, "\0"))
end

-- Journals hold these lines, so their wording is fixed. Programs of the system are known by name
-- alone, since any upgrade changes them.
local function fingerprint(command)
  local lines = {
    "the command line: " .. identity_of(command.words, "typed"),
    "the reading of the output: " .. identity_of(command.output, "identity"),
    "the reading of the gradient: " .. identity_of(command.gradient, "identity"),
  }
  local function add(what, name, path)
    lines[#lines + 1] = ("the %s %s: %s"):format(what, name:gsub("[:\n]", "?"),
      files.digest_path(path))
  end
  local scanned = {}
  for _, entry in ipairs(command.templates) do
    add("template for", entry.name, entry.path)
    scanned[#scanned + 1] = entry.path
  end
  for _, entry in ipairs(command.copies) do add("copied file", entry.name, entry.path) end
  for _, word in ipairs(command.words) do
    local facts = word.path and files.facts(word.path)
    local of_system = facts and (facts.path:find("^/usr/") or facts.path:find("^/bin/"))
    if facts and facts.regular and not of_system then
      add("program", word.typed, word.path)
      scanned[#scanned + 1] = word.path
    end
  end
  for _, path in ipairs(includes.of(scanned, {command.script})) do
    add("included file", path:sub(1, #command.home + 1) == command.home .. "/"
      and path:sub(#command.home + 2) or path, path)
  end
  return table.concat(lines, "\n")
end

local function compile(command, inputs)
  local used = {}
  for _, entry in ipairs(command.templates) do
    local text, fault = files.read(entry.path)
    if not text then arguments.fail("the template %s %s", entry.path, fault) end
    entry.pieces = template.compile(text, inputs, entry.source, used, command.warn)
    entry.mode = files.facts(entry.path).mode
  end
  for i, word in ipairs(command.words) do
    word.pieces = word.path and {word.path}
      or template.compile(word.text, inputs, ("run[%d]"):format(i), used, command.warn)
  end
  return used
end

-- The kernel would look for an interpreter whose name ends in a carriage return.
local function check_first_line(command)
  local program = command.words[1]
  local path = program.path
  for _, entries in ipairs{command.templates, command.copies} do
    for _, entry in ipairs(entries) do
      path = entry.name == files.inner(program.typed) and entry.path or path
    end
  end
  local file <close> = path and io.open(path, "rb") or nil
  if file and (file:read(256) or ""):find("^#![^\n]*\r\n") then
    arguments.fail("the #! line of %s ends in CRLF, as Windows saves it: convert the file with dos2unix",
      path)
  end
end

local function bind(command, list, outputs)
  check_first_line(command)
  for _, option in ipairs{"output", "gradient"} do
    local sources = command[option]
    if sources and #sources > 1 and #sources ~= outputs and not command.all_read then
      arguments.fail("the command's '%s' lists %d outputs, but the event is about %d", option,
        #sources, outputs)
    end
  end
  local inputs, unused = {}, {}
  for _, input in ipairs(list) do inputs[input.name] = input end
  for name, field in pairs(command.fields) do inputs[name] = field.spread end
  local used = compile(command, inputs)
  for name, field in pairs(command.fields) do
    for _, term in ipairs(field.terms) do used[term.name] = used[term.name] or used[name] end
  end
  for _, input in ipairs(list) do
    unused[#unused + 1] = not used[input.name] and "{{" .. input.name .. "}}" or nil
  end
  if unused[1] then
    command.warn("the command never receives some inputs: no template or argument holds "
      .. table.concat(unused, ", "))
  end
  return fingerprint(command) .. require("brink.problem.inputs.field").identity(command.fields)
end

local function write(command, values, directory)
  for name, field in pairs(command.fields) do values[name] = field:values(values) end
  if directory then
    for _, entry in ipairs(command.copies) do
      files.copy(entry.path, directory .. "/" .. entry.name)
    end
    for _, entry in ipairs(command.templates) do
      files.write(directory .. "/" .. entry.name, template.fill(entry.pieces, values), entry.mode)
    end
  end
  local words = {}
  for i, word in ipairs(command.words) do words[i] = template.fill(word.pieces, values) .. "\0" end
  return table.concat(words)
end

local function read(command, directory, outputs, slopes)
  if command.all_read then
    local values, fault = reader.read(command.output, directory, nil, command.warn)
    command.all_read = values or command.all_read
    return values, fault or {}
  end
  local values, fault = reader.read(command.output, directory, outputs, command.warn)
  if not values or slopes == 0 then return values, fault or {} end
  local gradient, reason = reader.read(command.gradient, directory, slopes, command.warn)
  return gradient and values, gradient or "for the gradient, " .. reason
end

-- Problems of one script that would share a journal's name, but not its runs, are numbered.
local claims = {}

local function default_journal(command, stem, problem)
  local facts = {
    identity_of(command.words, "typed"), identity_of(command.output, "identity"),
    identity_of(command.templates, "path"), identity_of(command.copies, "path"),
  }
  for j, name in ipairs(problem.names) do
    local low, high = problem._handle:quantile(j, 0.1), problem._handle:quantile(j, 0.9)
    facts[#facts + 1] = ("%q %a %a"):format(name, low, high)
  end
  if problem.name ~= "problem" then
    stem = stem .. "-" .. problem.name:gsub("[^%w_.\128-\255-]", "_"):sub(1, 80)
  end
  local key, claimed = table.concat(facts, "\n"), claims[stem] or {count = 0}
  claims[stem] = claimed
  if not claimed[key] then
    claimed.count = claimed.count + 1
    claimed[key] = stem .. (claimed.count > 1 and "-" .. claimed.count or "") .. ".journal"
  end
  return claimed[key]
end

local function read_options(options, home)
  if not options.run then
    arguments.fail("brink.command: 'run' is missing, such as run = {\"solver\", \"deck.inp\"}")
  end
  if options.timeout and options.timeout <= 0 then
    arguments.fail("brink.command: 'timeout' must be a positive number of seconds")
  end
  local command = {
    templates = setup.entries(options.templates, "templates", home),
    copies = setup.entries(options.copy, "copy", home),
    output = reader.new(options.output or {}, "brink.command: output"),
    gradient = options.gradient and reader.new(options.gradient, "brink.command: gradient"),
  }
  for _, source in ipairs(command.output) do
    if setup.provides(command.copies, source.file) and files.facts(home .. "/" .. source.file) then
      arguments.fail("brink.command: the output '%s' is among the copied files, so a run that "
        .. "failed to write it would be read as a success", source.file)
    end
  end
  local run = type(options.run) == "string" and {options.run} or options.run
  command.words = setup.words(run, home, function(word)
    return setup.provides(command.templates, word) or setup.provides(command.copies, word)
  end)
  return command
end

local function new_command(options, home, script, fields)
  local command = read_options(options, home)
  command.fields = fields
  local warnings = {}
  command.home, command.script = home, ("%s/%s.lua"):format(home, script)
  function command.warn(text) warnings[#warnings + 1] = text end
  local definition = {
    next_warning = function() return table.remove(warnings, 1) end,
    bind = function(...) return bind(command, ...) end,
    write = function(...) return write(command, ...) end,
    read = function(...) return read(command, ...) end,
  }
  local stem = home .. "/" .. script
  return setmetatable({
    _handle = core.command(definition, options.directory and files.resolve(home, options.directory),
      options.timeout or 0, options.retries or 0, command.gradient ~= nil),
    -- Gives all the outputs that a run made in `body` has, however many its problem expects.
    _read_all = function(body)
      command.all_read = {}
      local _ <close> = setmetatable({}, {__close = function() command.all_read = nil end})
      body()
      return command.all_read
    end,
    _journal = function(problem) return default_journal(command, stem, problem) end,
    _with_fields = function(given) return new_command(options, home, script, given) end,
  }, Command)
end

---A model that runs a program, in a fresh directory each time. Paths are relative to the script.
---@param given brink.CommandOptions
---@return brink.Command
function module.command(given)
  local home, script = files.script()
  return new_command(arguments.options(given, option_types, "brink.command"), home, script, {})
end

return module
