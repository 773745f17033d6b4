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

local rank = {include = 0, base = 1, numeric = 2, posterior = 3, registry = 3, inputs = 3,
  problem = 4, evaluate = 5, table = 5, study = 6, analysis = 7, question = 8, lua = 9, api = 9, cli = 10,
  door = 10}

-- For each folder below `root`, the other folders that it includes, each with a file that does.
local function includes(root)
  local graph = {}
  for path, text in pairs(sources(root)) do
    local own = path:match("^[^/]+/(.*)/")
    graph[own] = graph[own] or {}
    for folder in text:gmatch('#include "([^"]+)/') do
      if folder ~= own then graph[own][folder] = path end
    end
  end
  return graph
end

local function find_circle(graph, folder, trail)
  if trail[folder] then return folder end
  trail[folder] = true
  for other in pairs(graph[folder] or {}) do
    local circle = find_circle(graph, other, trail)
    if circle then return folder .. " -> " .. circle end
  end
  trail[folder] = nil
end

check.test("includes in the core point one way, and only the binding sees Lua", function()
  for own, folders in pairs(includes("core")) do
    for folder, path in pairs(folders) do
      local from, to = own:match("[^/]+"), folder:match("[^/]+")
      check.that(from == to and from ~= "question" or rank[to] < rank[from], "%s includes %s", path, folder)
    end
  end
  for path, text in pairs(sources("core")) do
    local binds = path:find("^core/lua/") or path:find("^core/door/")
    check.that(binds or not text:find("lua_State"), "%s sees Lua", path)
  end
end)

check.test("no folders include each other in a circle", function()
  check.equal(find_circle({a = {b = 1}, b = {a = 1}}, "a", {}), "a -> b -> a")
  for _, root in ipairs{"core", "plugins"} do
    local graph = includes(root)
    for folder in pairs(graph) do check.equal(find_circle(graph, folder, {}), nil) end
  end
end)

check.test("a plugin includes no private header but the posterior's, and none of another kind", function()
  for path, text in pairs(sources("plugins share/template")) do
    for layer in text:gmatch('#include [<"]([^/">]+)/') do
      local linked_in = layer == "posterior" and path:find("^plugins/")
      check.that(linked_in or not rank[layer] and layer ~= ".." and layer ~= "core", "%s includes %s",
        path, layer)
    end
    for kind in text:gmatch('#include "([^/"]+)/') do
      check.that(kind == "common" or kind == "posterior" or kind == path:match("^plugins/([^/]+)"),
        "%s includes %s", path, kind)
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
