-- The rules of share/doc/architecture.md.
require "brink"
local check = require "check"

local function sources(folder)
  local files = {}
  local found = check.shell(("cd %s && find %s -name '*.[ch]'"):format(check.quote(check.source),
    folder))
  for path in found:gmatch("[^\n]+") do files[path] = check.read(check.source .. "/" .. path) end
  check.that(next(files), "no sources in %s", folder)
  return files
end

local rank = {include = 0, base = 1, numeric = 2, registry = 3, inputs = 3, study = 4, lua = 5,
  api = 5, cli = 6}

check.test("includes in the core point one way, and only the binding sees Lua", function()
  for path, text in pairs(sources("core")) do
    local own = path:match("^core/([^/]+)/")
    for layer in text:gmatch('#include "([^/"]+)/') do
      check.that(layer == own or rank[layer] < rank[own], "%s includes %s", path, layer)
    end
    check.that(own == "lua" or not text:find("lua_State"), "%s sees Lua", path)
  end
end)

check.test("no plugin includes a private header", function()
  for path, text in pairs(sources("plugins share/template")) do
    for layer in text:gmatch('#include [<"]([^/">]+)/') do
      check.that(not rank[layer] and layer ~= ".." and layer ~= "core", "%s includes %s", path, layer)
    end
  end
end)

check.test("the core names no plugin", function()
  -- These are also words of the core's own: fields of the tables that it gives to Lua.
  local words = {importance = true, margin = true, posterior = true}
  for path, text in pairs(sources("core")) do
    local code = text:gsub("/%*.-%*/", "")
    for _, plugin in ipairs(require("brink.core").plugins()) do
      check.that(words[plugin.name] or not code:find('"' .. plugin.name .. '["(]'), "%s names %s",
        path, plugin.name)
    end
  end
end)

check.test("the library exports what brink.h declares, and a plugin its entry", function()
  local function exported(path)
    local names = {}
    for name in check.shell("nm -D --defined-only " .. check.quote(path)):gmatch(" (%S+)\n") do
      if not name:find("^__") then names[name] = true end -- the sanitizers add some
    end
    return names
  end
  local declared = {}
  for name in check.read(check.source .. "/core/include/brink/brink.h")
    :gmatch("\nBRINK_EXPORT [^(]-([%w_]+)%(") do
    declared[name] = true
  end
  check.equal(exported(check.build .. "/.libs/libbrink.so"), declared)
  for _, plugin in ipairs(require("brink.core").plugins()) do
    check.equal(exported(plugin.path), {brink_entry = true})
  end
end)

check.done()
