-- Finding and reading a command's files.
local arguments = require "brink.base.arguments"
local core = require "brink.core"

local files = arguments.merge(core.files)

files.LIMIT = 256 << 20

---@param path string
---@return string? text
---@return string? fault completes a sentence about the file
function files.read(path)
  local facts = files.facts(path)
  if not facts then return nil, "does not exist" end
  if not facts.regular then return nil, "is not a file" end
  if facts.size > files.LIMIT then return nil, "is past the limit of 256 MiB" end
  local file <close>, reason = io.open(path, "rb")
  if not file then return nil, "cannot be read: " .. reason end
  return file:read(facts.size) or ""
end

---@param directory string
---@param path string
---@return string
function files.resolve(directory, path)
  return path:find("^/") and path or directory .. "/" .. path:gsub("^%./", "")
end

local script_endings = {
  awk = true, bash = true, jar = true, jl = true, js = true, lua = true, m = true, pl = true,
  py = true, R = true, r = true, rb = true, sh = true, tcl = true,
}

---@param path string
---@return boolean?
function files.is_script(path)
  local facts = files.facts(path)
  if not facts or not facts.regular then return false end
  local file <close> = io.open(path, "rb")
  return script_endings[path:match("%.(%a+)$")] or file and file:read(2) == "#!"
end

---Such a file changes with any upgrade, so it is known by its name alone.
---@param path string absolute
---@return boolean
function files.is_of_system(path)
  for _, root in ipairs{"/usr/", "/bin/", "/etc/", "/proc/", "/sys/", "/dev/"} do
    if path:sub(1, #root) == root then return true end
  end
  return false
end

---A name within a run's directory, without "./". Nil if it would lead outside.
---@param name string
---@return string?
function files.inner(name)
  local parts = {}
  for part in name:gmatch("[^/]+") do
    if part == ".." then return nil end
    parts[#parts + 1] = part ~= "." and part or nil
  end
  return #parts > 0 and not name:find("^/") and not name:find("%z") and table.concat(parts, "/")
    or nil
end

---The directory and the name of the user's script that is calling; for code from no file, the
---current directory.
---@return string directory
---@return string name without .lua
function files.script()
  local library = debug.getinfo(1, "S").source:match("^(.*/)command/files%.lua$")
  for level = 2, math.huge do
    local frame = debug.getinfo(level, "S")
    if not frame then break end
    local path = frame.source:sub(1, #library) ~= library and frame.source:match("^@(.*)")
    local facts = path and not path:find("^/dev/") and files.facts(path:match("^.*/") or ".")
    if facts then return facts.path, (path:match("[^/]*$"):gsub("%.lua$", "")) end
  end
  return files.facts(".").path, "brink"
end

return files
