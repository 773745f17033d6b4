-- The files that a command names by an absolute path, in its arguments, decks and scripts.
local files = require "brink.command.files"
local includes = require "brink.command.includes"

local named = {}

local MOST_FILES, LONGEST_PATH = 500, 4096
local COMMENTS = {"^%s*%*%*", "^%s*%*%s", "^%s*[$!%%;]%s", "^%s*//", "^%s*#[%s!#]"}

local function is_comment(line)
  for _, mark in ipairs(COMMENTS) do
    if line:find(mark) then return true end
  end
  return false
end

-- What stands for the start of a path whose first slash follows `before`: nothing, or a folder that
-- the environment gives. Nil if that slash is in the middle of a word.
local function root_after(before)
  local tail = before:sub(-80)
  local variable = tail:match("%${?([%a_][%w_]*)}?$") or tail:find("~$") and "HOME"
  if variable then return os.getenv(variable) end
  return (not tail:find("[%w_./)}*-]$") or tail:find("%f[%S]%-%a$")) and "" or nil
end

local Search = {}
Search.__index = Search

-- A path may end at the first space, at a quote, or with its line.
function Search:consider(before, rest)
  local root = root_after(before)
  for _, form in ipairs(root and {"^[^%s\"',;:()<>|&]+", "^[^\"']+", "^.*%S"} or {}) do
    local text = rest:match(form)
    local facts = files.facts(root .. text)
    if facts and not files.is_of_system(facts.path) and facts.path ~= "/" and facts.path ~= "/tmp" then
      local is_output = before:find(">%s*[\"']?$") or text:find("%.log$") or text:find("%.journal$")
        or rest:find("^[\"']%s*,%s*[\"'][aw]", #text + 1)
      self.written[facts.path] = self.written[facts.path] or is_output
      return self:add(facts)
    end
  end
end

function Search:read(text)
  local at = text:find("/", 1, true)
  while at do
    local first = math.max(1, at - LONGEST_PATH)
    local before = text:sub(first, at - 1):match(".*\n(.*)") or text:sub(first, at - 1)
    local rest = text:sub(at, at + LONGEST_PATH):match("^[^\r\n]*")
    if not is_comment(before) then self:consider(before, rest) end
    at = text:find("/", at + #rest:match("^/[%w_./+-]*"), true)
  end
end

function Search:scan(path)
  local facts = files.facts(path)
  for _, name in ipairs(facts and facts.directory and files.list(path) or {}) do
    self:scan(path .. "/" .. name)
  end
  local file <close> = facts and facts.regular and io.open(path, "rb") or nil
  if not file or (file:read(LONGEST_PATH) or "\0"):find("\0", 1, true) then return end
  local text = files.read(path)
  self.doubt = self.doubt or not text and ("has a file too large to search, %s"):format(path) or nil
  self:read(text or "")
end

-- An empty file is a flag or a lock, and no part of a model.
function Search:add(facts)
  if self.seen[facts.path] then return end
  self.seen[facts.path] = true
  if facts.directory then
    self.doubt = self.doubt or ("names the directory %s"):format(facts.path)
  elseif #self.found == MOST_FILES or facts.size > files.LIMIT then
    self.doubt = self.doubt or ("names too many or too large files, such as %s"):format(facts.path)
  elseif facts.regular and facts.size > 0 and not self.written[facts.path] then
    self.found[#self.found + 1] = facts.path
    self:scan(facts.path)
    for _, path in ipairs(includes.of({facts.path}, {})) do self:add(files.facts(path)) end
  end
end

---@param words string[]
---@param scanned string[] files and directories to search
---@param known string[] files that are not wanted
---@return string[] paths without those that a redirection or their name shows to be written
---@return string? doubt completes "the model ...", if it names something that cannot be followed
function named.of(words, scanned, known)
  local search = setmetatable({found = {}, seen = {}, written = {}}, Search)
  for _, path in ipairs(known) do search.seen[(files.facts(path) or {}).path or path] = true end
  for _, word in ipairs(words) do search:read(word) end
  for _, path in ipairs(scanned) do search:scan(path) end
  local paths = {}
  for _, path in ipairs(search.found) do paths[#paths + 1] = not search.written[path] and path or nil end
  table.sort(paths)
  return paths, search.doubt
end

return named
