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

local function is_on_path(program)
  for directory in (os.getenv("PATH") or "/usr/bin:/bin"):gmatch("[^:]+") do
    local facts = directory:find("^/") and files.facts(directory .. "/" .. program)
    if facts and facts.runnable then return true end
  end
  return false
end

-- The program, and scripts among its arguments, are found beside the user's script. Any other word
-- is left alone: it may name a file that the run is to write, and runs must not share one.
local function locate(word, first, home)
  local path = files.resolve(home, word)
  if not first then return files.is_script(path) and path end
  local facts = files.facts(path)
  if word:find("/") or facts and facts.regular and not is_on_path(word) then return path end
end

---@param run table
---@param home string
---@param provided fun(word: string): boolean
---@return {typed: string, path: string?, text: string?}[] words with a `path` if one was found
function setup.words(run, home, provided)
  local words = {}
  for key in pairs(run) do
    if math.type(key) ~= "integer" or key < 1 or key > #run then
      fail("'run' must be a plain list of words, and has the key '%s'", key)
    end
  end
  for i = 1, #run do
    arguments.check(run[i], "string|real", ("brink.command: run[%d]"):format(i))
    local typed = tostring(run[i])
    if typed:find("%z") then fail("run[%d] holds a zero byte", i) end
    local word = {typed = typed, text = typed}
    if not provided(typed) and not typed:find("{{", 1, true) then
      word.path = locate(typed, i == 1, home) or nil
    elseif i == 1 and not typed:find("/") and provided(typed) then
      word.text = "./" .. typed
    end
    words[i] = word
  end
  if not words[1] or words[1].typed == "" then fail("'run' must start with a program") end
  if words[1].typed:find("%s") and not files.facts(files.resolve(home, words[1].typed))
    and not provided(words[1].typed) then
    fail("there is no program '%s'. No shell splits it: give each word apart", words[1].typed)
  end
  return words
end

return setup
