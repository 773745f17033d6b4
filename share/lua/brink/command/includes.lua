-- The files that a script or a deck brings in: a model changes when they do.
local files = require "brink.command.files"

local includes = {}

local MOST_FILES, LARGEST_SCANNED = 500, 4 << 20
local ENDINGS = {"", ".py", "/__init__.py", ".lua", ".pm", ".rb", ".js", ".m", ".jl", ".R"}
local KEYWORDS = {}
for word in ("import from require require_relative dofile loadfile source include inc lib use using input")
  :gmatch("%S+") do
  KEYWORDS[word] = true
end

local function brings_in(line)
  if line:find("^%s*%.%s") then return true end
  for word in line:gmatch("[%a_]+") do
    if KEYWORDS[word:lower()] and (word:lower() ~= "input" or line:find("^%s*[/*\\]")) then return true end
  end
  return false
end

-- A word may be a path, the end of one as in "$(dirname "$0")/lib.sh", or a module.
local function candidates(word, directory, as_module)
  local list = {word:find("^/") and word or nil}
  local stems = {word, as_module and word:gsub("^%.+", ""):gsub("%.", "/") or nil, word:match("^[^/]*/(.+)")}
  for i = 1, 3 do
    for k = 1, not stems[i] and 0 or as_module and #ENDINGS or 1 do
      list[#list + 1] = directory .. "/" .. stems[i] .. ENDINGS[k]
    end
  end
  return list
end

local function scan(path, found, seen)
  local facts, directory = files.facts(path), path:match("^(.*)/")
  local text = facts and facts.regular and facts.size <= LARGEST_SCANNED and files.read(path)
  if not text or text:find("\0", 1, true) then return end
  for line in text:gmatch("[^\n]*%a[^\n]*") do
    local including = brings_in(line)
    local package = line:match("^%s*from%s+%.*([%w_.]+)%s+import")
    for word in line:gmatch("[%w_./+\128-\255-]+") do
      local paths = (including or word:find("%.%a+$")) and candidates(word, directory, including) or {}
      paths[#paths + 1] = package and ("%s/%s/%s.py"):format(directory, package:gsub("%.", "/"), word)
      for _, candidate in ipairs(paths) do
        local other = #found < MOST_FILES and files.facts(candidate)
        local own = other and other.regular and not seen[other.path] and not files.is_of_system(other.path)
        if own and (files.is_script(other.path) or including and not line:find(">", 1, true)) then
          seen[other.path], found[#found + 1] = true, other.path
          scan(other.path, found, seen)
        end
      end
    end
  end
end

---The absolute paths of the files that these name in an import, an include or a call of a script,
---and so on from those. `skipped` are none of them.
---@param paths string[]
---@param skipped string[]
---@return string[]
function includes.of(paths, skipped)
  local found, seen = {}, {}
  for _, list in ipairs{paths, skipped} do
    for _, path in ipairs(list) do seen[(files.facts(path) or {}).path or path] = true end
  end
  for _, path in ipairs(paths) do scan(path, found, seen) end
  return found
end

return includes
