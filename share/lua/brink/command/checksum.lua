-- The SHA-256 of a command's file or directory, as sha256sum gives it.
local files = require "brink.command.files"

local checksum = {}

---What gives a directory's checksum, in that directory.
checksum.OF_DIRECTORY = "find -L . -type f -print0 | LC_ALL=C sort -z | xargs -0r sha256sum -z | sha256sum"

-- Every study reads its command's files anew, and most find them unchanged.
local known = {}

-- Adds the names of the files under root/name, and gives their size.
local function gather(root, name, names)
  local facts, size = files.facts(root .. "/" .. name) or {}, 0
  if facts.regular then
    names[#names + 1] = name
    return facts.size
  end
  for _, inner in ipairs(files.list(root .. "/" .. name)) do
    size = size + gather(root, name .. "/" .. inner, names)
  end
  return size
end

local function of_file(path)
  local text = files.read(path)
  return text and files.sha256(text)
end

local function of_directory(path)
  local names, lines = {}, {}
  if gather(path, ".", names) > files.LIMIT then return nil end
  table.sort(names)
  for i, name in ipairs(names) do
    local sum = of_file(path .. "/" .. name)
    if not sum then return nil end
    lines[i] = sum .. "  " .. name .. "\0"
  end
  return files.sha256(table.concat(lines))
end

---@param path string
---@param digest string what files.digest_path has just given for it
---@return string? sum nil past files.LIMIT
function checksum.of(path, digest)
  local sum = files.facts(path).directory and of_directory or of_file
  known[digest .. path] = known[digest .. path] or sum(path)
  return known[digest .. path]
end

return checksum
