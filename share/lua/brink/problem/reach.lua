-- A digest of all that some Lua functions can reach: upvalues, globals, methods, modules, the script's
-- arguments and environment variables. It also tells what it cannot see into.
local bytecode = require "brink.problem.bytecode"
local core = require "brink.core"
local hosted = require "brink.problem.hosted"

local reach = {}

local MAX_VALUES = 200000

-- Lua's own libraries count only by the fields that a function names.
local libraries, own_functions = {[_G] = true}, {}
for name in ("coroutine debug io math os package string table utf8"):gmatch("%S+") do
  libraries[package.loaded[name] or _G] = true
end
libraries[package.loaded] = true
for library in pairs(libraries) do
  for _, value in pairs(library) do
    if type(value) == "function" then own_functions[value] = true end
  end
end

local READS, RUNS, LOADS = "opens files", "runs other programs", "loads code by a name that it works out"
local opaque = {[io.open] = READS, [io.lines] = READS, [io.input] = READS, [io.read] = READS,
  [io.popen] = RUNS, [os.execute] = RUNS, [require] = LOADS, [dofile] = LOADS, [loadfile] = LOADS}

local function is_brinks(lua_function)
  local folder = "@" .. core.share .. "/lua/"
  return debug.getinfo(lua_function, "S").source:sub(1, #folder) == folder
end

-- What a global stands for, given the constant that follows it. A module is loaded now, so that the
-- digest is the same before and after the model's first run.
local function resolve(global)
  local value, key = rawget(_G, global.name), global.key
  if value == require and type(key) == "string" then
    local loaded, module = pcall(require, key)
    return loaded and module or nil
  elseif (value == dofile or value == loadfile) and type(key) == "string" then
    return (loadfile(key))
  end
  return global.name == "arg" and type(value) == "table" and math.type(key) and {value[key]} or value
end

local Walk = {}
Walk.__index = Walk

function Walk:add(text)
  self.pieces[#self.pieces + 1] = string.pack("<s4", text)
end

function Walk:table(value, code)
  local metatable = debug.getmetatable(value)
  local class = metatable and rawget(metatable, "__name")
  if type(class) == "string" and class:find("^brink%.") then
    self.doubt = self.doubt or class == "brink.Command" and RUNS or nil
    return self:visit(rawget(value, "model"), code)
  end
  for _, key in ipairs(bytecode.ordered_keys(value)) do
    if not rawequal(value, rawget(_G, "arg")) or math.type(key) and key > 0 then
      self:visit(key, code)
      self:visit(rawget(value, key), code)
    end
  end
  self:visit(metatable, code)
end

function Walk:lua_function(value)
  local code = bytecode.read(value)
  self:add(code.code)
  for _, text in ipairs(code.strings) do self.strings[text] = true end
  for i = 1, debug.getinfo(value, "u").nups do
    local name, upvalue = debug.getupvalue(value, i)
    if name ~= "_ENV" or not rawequal(upvalue, _G) or code.any_global then self:visit(upvalue, code) end
  end
  for _, global in ipairs(code.globals) do self:visit(resolve(global), code) end
end

-- `code` is that of the function from which the value was reached.
function Walk:visit(value, code)
  local kind = type(value)
  self.left = self.left - 1
  if kind == "number" then return self:add(string.pack("<d", value)) end
  if kind == "string" or kind == "boolean" then return self:add(tostring(value)) end
  if self.left < 0 then self.doubt = self.doubt or "reaches more values than brink follows" end
  if self.left < 0 or value == nil then return end
  local seen = (libraries[value] or value == os.getenv) and code or self.seen
  if seen[value] then return end
  seen[value] = true
  if libraries[value] then
    for _, name in ipairs(code.strings) do self:visit(rawget(value, name), code) end
  elseif value == os.getenv then
    for _, name in ipairs(code.strings) do self:visit(os.getenv(name), code) end
  elseif kind == "table" then
    self:table(value, code)
  elseif hosted.of(value) then
    local digest, doubt = hosted.fingerprint(value)
    self:add(digest or "")
    self.doubt = self.doubt or doubt
    self.hosts_doubt = self.hosts_doubt or doubt ~= READS and doubt or nil
  elseif kind == "function" and debug.getinfo(value, "S").what ~= "C" then
    if not is_brinks(value) then self:lua_function(value) end
  elseif opaque[value] or not own_functions[value] and value ~= io.stdout and value ~= io.stderr then
    self.doubt = self.doubt or opaque[value] or io.type(value) and READS or "calls compiled code"
  end
end

---@param roots table
---@return string digest
---@return string? doubt completes "the model ...", if it has a part that the digest misses
---@return table<string, true> strings those that occur in its code
---@return string? hosts_doubt that of a function of the calling program's, other than of opening files
function reach.of(roots)
  local walk = setmetatable({pieces = {}, strings = {}, left = MAX_VALUES,
    seen = {[package.loaded.brink or core] = true, [core] = true}}, Walk)
  walk:visit(roots, {strings = {}})
  return core.files.digest_text(table.concat(walk.pieces)), walk.doubt, walk.strings, walk.hosts_doubt
end

return reach
