-- brink.command: an external simulator as a model.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local derived = require "brink.command.derived"
local files = require "brink.command.files"
local identity = require "brink.command.identity"
local reader = require "brink.command.reader"
local setup = require "brink.command.setup"
local steps = require "brink.command.steps"
local template = require "brink.command.template"

local module = {}

---@class brink.CommandOptions
---@field run (string|number)[]? the program and its arguments, which may hold {{name}}; no shell
---@field steps (string|number)[][]? in place of `run`: several such programs, one after another
---@field derived table<string, fun(x: table): number|string|table>? further values for {{name}}
---@field keep boolean|"failed"|string[]|nil which runs' directories stay, or which files of every run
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
  retries = "count", directory = "string", steps = "table", derived = "table",
  keep = "boolean|string|table",
}

---@class brink.Command
local Command = {__name = "brink.Command"}

local function compile(command, inputs)
  local used = {}
  for _, entry in ipairs(command.templates) do
    local text, fault = files.read(entry.path)
    if not text then arguments.fail("the template %s %s", entry.path, fault) end
    entry.pieces = template.compile(text, inputs, entry.source, used, command.warn)
    entry.mode = files.facts(entry.path).mode
  end
  for _, word in ipairs(command.words) do
    word.pieces = word.path and {word.path}
      or template.compile(word.text, inputs, word.where, used, command.warn)
  end
  return used
end

-- The kernel would look for an interpreter whose name ends in a carriage return.
local function check_first_line(command, program)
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

-- Compiles the templates, and warns of the inputs and derived values that reach none.
local function connect(command, list)
  local inputs, sources = {}, {}
  command.names = {}
  for k, input in ipairs(list) do inputs[input.name], command.names[k] = input, input.name end
  for name, field in pairs(command.fields) do inputs[name] = field.spread end
  for _, name in ipairs(arguments.keys(command.derived)) do
    if inputs[name] then arguments.fail("brink.command: derived '%s' has the name of an input", name) end
    inputs[name], sources[name] = derived.survey(command, name, list)
  end
  command.placed = compile(command, inputs)
  local used, unused = arguments.merge(command.placed), {}
  for name, read in pairs(sources) do used = arguments.merge(used, command.placed[name] and read or {}) end
  for name, field in pairs(command.fields) do
    for _, term in ipairs(field.terms) do used[term.name] = used[term.name] or used[name] end
  end
  for _, names in ipairs{command.names, arguments.keys(command.derived)} do
    for _, name in ipairs(names) do unused[#unused + 1] = not used[name] and "{{" .. name .. "}}" or nil end
  end
  if unused[1] then
    command.warn("the command never receives some inputs: no template or argument holds "
      .. table.concat(unused, ", "))
  end
end

local function bind(command, list, outputs, versioned)
  for _, words in ipairs(command.steps) do check_first_line(command, words[1]) end
  for _, option in ipairs{"output", "gradient"} do
    local sources = command[option]
    if sources and #sources > 1 and #sources ~= outputs and not command.counted then
      arguments.fail("the command's '%s' lists %d outputs, but the event is about %d", option,
        #sources, outputs)
    end
  end
  command.identity = identity.take(command, versioned)
  connect(command, list)
  return command.identity:fingerprint()
end

local function object(command, values)
  local x = next(command.derived) and derived.point(command, values)
  for _, name in ipairs(arguments.keys(command.derived)) do
    local computed, fault = pcall(function() return command.placed[name] and x[name] end)
    if not computed then return tostring(fault) end
  end
  return ""
end

local function verify(command, succeeded)
  command.identity:verify(succeeded)
  return command.identity.proven and not command.identity.versioned and command.identity:fingerprint() or ""
end

local function result_files(command)
  local names = {}
  for _, sources in ipairs{command.output, command.gradient} do
    for _, source in ipairs(sources) do names[source.file] = true end
  end
  return names
end

-- No result is there before the run: a copy's is left out, and a template is marked until it is rewritten.
local function write(command, values, directory)
  local x, results = derived.point(command, values), result_files(command)
  if directory then
    command.identity:copy_to(directory)
    for name in pairs(results) do os.remove(directory .. "/" .. name) end
    for _, entry in ipairs(command.templates) do
      files.write(directory .. "/" .. entry.name, template.fill(entry.pieces, x), entry.mode)
      if results[entry.name] then assert(files.backdate(directory .. "/" .. entry.name)) end
    end
  end
  local words = steps.launcher(command.steps)
  for _, word in ipairs(command.words) do
    words[#words + 1] = template.fill(word.pieces, x)
    if words[#words]:find("%z") then arguments.fail("%s would hold a zero byte", word.where) end
  end
  return table.concat(words, "\0") .. "\0"
end

local function read_sources(command, sources, directory, count)
  for _, source in ipairs(sources) do
    local facts = files.facts(directory .. "/" .. source.file)
    if facts and facts.backdated then
      return nil, ("the program did not write %s, which is a template"):format(source.label)
    elseif not facts and setup.copied(command.copies, source.file) then
      return nil, ("the program did not write %s; the one among the copied files is no result of this run")
        :format(source.label)
    end
  end
  return reader.read(sources, directory, count, command.warn)
end

local function read(command, directory, outputs, slopes)
  local count = not command.counted and outputs or nil
  local values, fault = read_sources(command, command.output, directory, count)
  if command.counted then command.counted.outputs = values end
  if not values or slopes == 0 or command.counted then return values, fault or {} end
  local gradient, reason = read_sources(command, command.gradient, directory, slopes)
  return gradient and values, gradient or "for the gradient, " .. reason
end

-- Problems of one script that would share a journal's name, but not its runs, are numbered.
local claims = {}

local function default_journal(command, stem, problem)
  local facts = {
    identity.digest(command.words, "typed"), identity.digest(command.output, "identity"),
    identity.digest(command.templates, "path"), identity.digest(command.copies, "path"),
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
  if options.timeout and options.timeout <= 0 then
    arguments.fail("brink.command: 'timeout' must be a positive number of seconds")
  end
  local command = {
    templates = setup.entries(options.templates, "templates", home),
    copies = setup.entries(options.copy, "copy", home),
    output = reader.new(options.output or {}, "brink.command: output"),
    gradient = options.gradient and reader.new(options.gradient, "brink.command: gradient"),
    derived = derived.read(options.derived), words = {},
  }
  for _, source in ipairs(command.output) do
    if setup.provides(command.copies, source.file) and files.facts(home .. "/" .. source.file) then
      arguments.fail("brink.command: the output '%s' is among the copied files, so a run that "
        .. "failed to write it would be read as a success", source.file)
    end
  end
  command.steps = setup.steps(options, home, function(word)
    return setup.provides(command.templates, word) or setup.provides(command.copies, word)
  end)
  for _, words in ipairs(command.steps) do table.move(words, 1, #words, #command.words + 1, command.words) end
  return command
end

-- The user's Lua code, which decides Q as much as the program does.
local function functions_of(command)
  local functions = {derived = command.derived}
  for _, sources in ipairs{command.output, command.gradient} do
    for _, source in ipairs(sources) do functions[#functions + 1] = source.parse end
  end
  return functions
end

-- `counted`, if given, receives all the outputs that a run has, however many its problem expects.
local function new_command(options, home, script, fields, counted)
  local command, warnings = read_options(options, home), {}
  command.fields, command.counted = fields, counted
  command.home, command.script = home, ("%s/%s.lua"):format(home, script)
  function command.warn(text) warnings[#warnings + 1] = text end
  local definition = {
    directory = options.directory and files.resolve(home, options.directory),
    timeout = options.timeout, retries = options.retries, gradient = command.gradient and not counted,
    next_warning = function() return table.remove(warnings, 1) end,
    blame = function(directory) return steps.blame(command.steps, directory) end,
  }
  definition.keep, definition.patterns = setup.keep(options.keep)
  for name, method in pairs{bind = bind, object = object, write = write, verify = verify, read = read} do
    definition[name] = function(...) return method(command, ...) end
  end
  local stem = home .. "/" .. script
  return setmetatable({
    _handle = core.command(definition),
    _functions = functions_of(command),
    _keeps = options.keep and true,
    _identity = function() return command.identity end,
    _journal = function(problem) return default_journal(command, stem, problem) end,
    _with_fields = function(given) return new_command(options, home, script, given, counted) end,
    _counting = function(found) return new_command(options, home, script, fields, found) end,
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
