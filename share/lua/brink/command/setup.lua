-- What a run starts with: its program's words, and the files in its directory.
local arguments = require "brink.base.arguments"
local files = require "brink.command.files"

local setup = {}

local function fail(format, ...)
  arguments.fail("brink.command: " .. format, ...)
end

local function read_entry(key, source, option, home)
  arguments.check(source, "string", ("brink.command: %s[%s]"):format(option, key))
  local name = key
  if type(key) ~= "string" then
    name = files.inner(source) or source:match("([^/]*)/*$")
    name = option == "templates" and name:gsub("%.in$", "") or name
  end
  local entry = {name = files.inner(name), source = source, path = files.resolve(home, source)}
  if not entry.name then fail("%s: '%s' is no name inside a run's directory", option, name) end
  if entry.name == files.STDOUT or entry.name == files.STDERR then
    fail("%s: the name '%s' is taken by the program's output", option, name)
  end
  local facts, reason = files.facts(entry.path)
  if not facts then fail("%s: cannot find %s", option, reason) end
  if (home .. "/"):sub(1, #facts.path + 1) == facts.path .. "/" then
    fail("%s: '%s' holds the script, and so its runs too; list the files instead", option, source)
  end
  return entry
end

---Reads `templates` or `copy`: a path, or a table of paths, perhaps under their names in a run.
---@param given string|table|nil
---@param option string
---@param home string the script's directory
---@return {name: string, source: string, path: string}[]
function setup.entries(given, option, home)
  local entries, names = {}, {}
  for key, source in pairs(type(given) == "string" and {given} or given or {}) do
    local entry = read_entry(key, source, option, home)
    if names[entry.name] then fail("%s: two files would be named '%s'", option, entry.name) end
    entries[#entries + 1], names[entry.name] = entry, true
  end
  table.sort(entries, function(a, b) return a.name < b.name end)
  return entries
end

---Whether the word names a file that these entries put in the run's directory.
---@param entries table[]
---@param word string
---@return boolean
function setup.provides(entries, word)
  local name = (files.inner(word) or "") .. "/"
  for _, entry in ipairs(entries) do
    if name:sub(1, #entry.name + 1) == entry.name .. "/" then return true end
  end
  return false
end

---Whether the copies bring a file of this name.
---@param copies table[]
---@param name string within a run's directory
---@return boolean
function setup.copied(copies, name)
  for _, entry in ipairs(copies) do
    if setup.provides({entry}, name) and files.facts(entry.path .. name:sub(#entry.name + 1)) then
      return true
    end
  end
  return false
end

local function find_on_path(program)
  for directory in (os.getenv("PATH") or "/usr/bin:/bin"):gmatch("[^:]+") do
    local facts = directory:find("^/") and files.facts(directory .. "/" .. program)
    if facts and facts.runnable then return facts.path end
  end
end

-- The program, and scripts among its arguments, are found beside the user's script. Any other word
-- is left alone: it may name a file that the run is to write, and runs must not share one. A later
-- step's program may be one that an earlier step makes.
local function locate(word, first, home, later)
  local path = files.resolve(home, word)
  if not first then return files.is_script(path) and path end
  local facts = files.facts(path)
  if word:find("/") and (facts or not later) or facts and facts.regular and not find_on_path(word) then
    return path
  end
end

---@class brink.Word
---@field typed string
---@field text string what is filled in for each run, unless there is a `path`
---@field where string
---@field path string? of the program or script that it names
---@field on_path string? where PATH has the program

local function read_words(run, option, later, home, provided)
  local words = {}
  for key in pairs(run) do
    if math.type(key) ~= "integer" or key < 1 or key > #run then
      fail("'%s' must be a plain list of words, and has the key '%s'", option, key)
    end
  end
  for i = 1, #run do
    local where = ("%s[%d]"):format(option, i)
    local typed = tostring(arguments.check(run[i], "string|real", "brink.command: " .. where))
    if typed:find("%z") then fail("%s holds a zero byte", where) end
    local word = {typed = typed, text = typed, where = where}
    if not provided(typed) and not typed:find("{{", 1, true) then
      word.path = locate(typed, i == 1, home, later) or nil
      word.on_path = i == 1 and not word.path and find_on_path(typed) or nil
    elseif i == 1 and not typed:find("/") and provided(typed) then
      word.text = "./" .. typed
    end
    words[i] = word
  end
  if not words[1] or words[1].typed == "" then fail("'%s' must start with a program", option) end
  if words[1].typed:find("%s") and not files.facts(files.resolve(home, words[1].typed))
    and not provided(words[1].typed) then
    fail("there is no program '%s'. No shell splits it: give each word apart", words[1].typed)
  end
  return words
end

---Reads `run` or `steps`.
---@param options brink.CommandOptions
---@param home string
---@param provided fun(word: string): boolean
---@return brink.Word[][] steps
function setup.steps(options, home, provided)
  if options.run and options.steps then fail("give 'run' or 'steps', not both") end
  local given, steps = options.steps or {options.run}, {}
  if next(given) == nil then fail("'run' is missing, such as run = {\"solver\", \"deck.inp\"}") end
  for k = 1, #arguments.keys(given) do
    if options.steps and type(given[k]) ~= "table" then
      fail("'steps' must be a plain list of lists of words, such as {{\"mesher\", \"part.geo\"}, "
        .. "{\"solver\", \"deck\"}}")
    end
    steps[k] = read_words(type(given[k]) == "string" and {given[k]} or given[k],
      options.steps and ("steps[%d]"):format(k) or "run", k > 1, home, provided)
  end
  return steps
end

---Reads `keep`.
---@param given boolean|string|string[]|nil
---@return "failed"|"none"|"all"
---@return string? patterns each ended by a zero byte
function setup.keep(given)
  if given == nil or given == "failed" then return "failed" end
  if type(given) == "boolean" then return given and "all" or "none" end
  local patterns = {}
  for i = 1, type(given) == "table" and #arguments.keys(given) or 0 do
    patterns[i] = type(given[i]) == "string" and files.inner(given[i])
      or fail("keep[%d] must be a pattern for files in the run's directory, such as \"*.dat\"", i)
  end
  if not patterns[1] then
    fail("'keep' must be true, false, \"failed\" or a list of patterns such as {\"*.dat\"}")
  end
  return "all", table.concat(patterns, "\0") .. "\0"
end

return setup
