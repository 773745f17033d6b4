-- Which model a command is: its fingerprint for the journal, and the watch that keeps it one model while
-- a study lasts. Templates are held in memory and copies in a snapshot; any other file must not change.
local arguments = require "brink.base.arguments"
local checksum = require "brink.command.checksum"
local files = require "brink.command.files"
local includes = require "brink.command.includes"
local named = require "brink.command.named"

local identity = {}

---@class brink.Dependency
---@field what string
---@field name string
---@field path string
---@field digest string for the journal
---@field sha256 string? for people, unless it is too large
---@field directory boolean
---@field stamp string? as files.stamp gives it, if the runs read the file where it lies

---@class brink.Identity
---@field files brink.Dependency[]
---@field proven boolean? whether a run has succeeded, and so shown which files the runs write
---@field doubt string? completes "the model ...", if it has a part that cannot be followed
local Identity = {}
Identity.__index = Identity

---@param list table[]?
---@param field string
---@return string
function identity.digest(list, field)
  local texts = {}
  for i, item in ipairs(list or {}) do texts[i] = item[field] end
  return files.digest_text(table.concat(texts, "\0"))
end

local function changed(file)
  arguments.fail("the %s %s has changed during the study, which runs one model from start to end. Restore "
    .. "the file to resume, or move the journal away to start afresh", file.what, file.name)
end

function Identity:add(what, name, path, watched)
  local stamp, home = watched and files.stamp(path) or nil, self.command.home .. "/"
  local digest = files.digest_path(path)
  self.files[#self.files + 1] = {what = what, path = path, stamp = stamp, digest = digest,
    sha256 = checksum.of(path, digest), directory = files.facts(path).directory,
    name = name or path:sub(1, #home) == home and path:sub(#home + 1) or path}
end

-- Programs of the system are known by name alone, since any upgrade changes them.
function Identity:add_programs(command)
  local own, on_path = {}, {}
  for _, word in ipairs(command.words) do
    local facts = word.path and files.facts(word.path)
    if facts and facts.regular and not facts.path:find("^/usr/") and not facts.path:find("^/bin/") then
      self:add("program", word.typed, word.path, true)
      own[#own + 1] = word.path
    end
    on_path[#on_path + 1] = word.on_path
  end
  return own, on_path
end

---Reads the command's files as they are now.
---@param command table
---@param versioned boolean whether the user's `version` stands for the files that it merely names
---@return brink.Identity
function identity.take(command, versioned)
  local self = setmetatable({files = {}, command = command, versioned = versioned}, Identity)
  local decks, scanned, known = {}, {}, {command.script}
  for _, entry in ipairs(command.templates) do
    self:add("template for", entry.name, entry.path)
    decks[#decks + 1] = entry.path
  end
  for _, entry in ipairs(command.copies) do self:add("copied file", entry.name, entry.path) end
  local programs, words = self:add_programs(command)
  table.move(programs, 1, #programs, #decks + 1, decks)
  for _, path in ipairs(includes.of(decks, known)) do self:add("included file", nil, path, true) end
  if versioned then return self end
  for i, file in ipairs(self.files) do
    scanned[i], known[#known + 1] = file.path, file.what ~= "copied file" and file.path or nil
  end
  for _, word in ipairs(command.words) do words[#words + 1] = not word.path and word.text or nil end
  local paths
  paths, self.doubt = named.of(words, scanned, known)
  for _, path in ipairs(paths) do self:add("file", nil, path, true) end
  return self
end

---Journals hold these lines, so their wording is fixed: see core/evaluate/journal/identity.h.
---@return string
function Identity:fingerprint()
  local command, sizes = self.command, {}
  for k, words in ipairs(command.steps) do sizes[k] = #words end
  local lines = {
    "the command line: " .. identity.digest(command.words, "typed")
      .. (sizes[2] and " " .. table.concat(sizes, " ") or ""),
    "the reading of the output: " .. identity.digest(command.output, "identity"),
    "the reading of the gradient: " .. identity.digest(command.gradient, "identity"),
  }
  for _, file in ipairs(self.files) do
    lines[#lines + 1] = ("the %s %s: %s"):format(file.what, file.name:gsub("[:\n]", "?"), file.digest)
  end
  return table.concat(lines, "\n") .. require("brink.problem.inputs.field").identity(command.fields)
end

local function has_changed(file)
  local stamp = file.stamp and files.stamp(file.path)
  if stamp == file.stamp then return false end
  local read, digest = pcall(files.digest_path, file.path)
  file.stamp = read and digest == file.digest and stamp or file.stamp
  return file.stamp ~= stamp
end

---Call it as each run ends. A file that is only named, and changes before any run has succeeded, is taken
---for one that the runs write.
---@param succeeded boolean
function Identity:verify(succeeded)
  for i = #self.files, 1, -1 do
    local file = self.files[i]
    if has_changed(file) then
      if self.proven or file.what ~= "file" then changed(file) end
      table.remove(self.files, i)
      self.command.warn(("the file %s changed during the first run, so brink takes it for one that the runs "
        .. "write, and no part of the model. If you edited it, start afresh. A `version` for the problem "
        .. "ends this warning"):format(file.name))
    end
  end
  self.proven = self.proven or succeeded
end

---Fills a run's directory with the copies, as they were when the study began.
---@param directory string
function Identity:copy_to(directory)
  local snapshot = directory:match("^.*/") .. files.SNAPSHOT
  for i, file in ipairs(self.files) do
    if file.what == "copied file" then
      local held = ("%s/%d"):format(snapshot, i)
      if not files.facts(held) then
        files.copy(file.path, held)
        if files.digest_path(held) ~= file.digest then changed(file) end
      end
      files.copy(held, directory .. "/" .. file.name)
    end
  end
end

return identity
