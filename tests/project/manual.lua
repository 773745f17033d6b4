-- Runs every Lua example of the README and the manual, and follows their links.
local check = require "check"

local function listing(pattern)
  return check.shell(("cd %s && find README.md share/doc -name '%s' | sort"):format(
    check.quote(check.source), pattern)):gmatch("[^\n]+")
end

local function needs_missing_program(code)
  for _, program in ipairs{"ngspice", "ccx"} do
    if code:find('"' .. program .. '"', 1, true) then
      return select(2, check.shell("command -v " .. program)) ~= 0 and program
    end
  end
end

for page in listing("*.md") do
  local text = check.read(check.source .. "/" .. page)
  for at, mark, code in text:gmatch("()```lua([^\n]*)\n(.-)```") do
    local name = ("%s:%d"):format(page, select(2, text:sub(1, at):gsub("\n", "")) + 1)
    if mark == " fragment" then
      check.test(name .. " is valid Lua", function()
        check.that(load(code) or load("return {" .. code .. "}"), "%s", select(2, load(code)))
      end)
    elseif needs_missing_program(code) then
      check.skip(name, needs_missing_program(code) .. " is missing")
    else
      check.slow_test(name .. " runs", function()
        local folder = check.directory()
        check.write(folder .. "/example.lua", code)
        local output, status = check.shell(("cd %s && %s example.lua"):format(folder, check.run()))
        check.that(status == 0, "%s", output)
      end)
    end
  end
  check.test(page .. " links only to files that exist", function()
    for target in text:gsub("```.-```", ""):gsub("`[^`\n]*`", ""):gmatch("%]%(([^)#]+)[^)]*%)") do
      local file <close> = io.open(("%s/%s%s"):format(check.source, page:match(".*/") or "", target))
      check.that(file, "%s does not exist", target)
    end
  end)
end

check.test("the plugin reference is up to date", function()
  local stored = check.read(check.source .. "/share/doc/plugin-reference.md")
  local fresh = check.shell(("%s run %s/scripts/plugin_reference.lua"):format(check.brink,
    check.quote(check.source)))
  -- Line by line, since a build may have skipped some plugins.
  for line in fresh:gmatch("[^\n]+") do
    check.that(stored:find(line, 1, true), "run scripts/plugin_reference.lua; the page lacks: %s",
      line)
  end
end)

check.test("the Lua reference names the whole API", function()
  local page = check.read(check.source .. "/share/doc/lua.md")
  local brink, is_family = require "brink", {}
  for _, family in ipairs(require("brink.core").distributions) do is_family[family.name] = true end
  for name in pairs(brink) do
    if not is_family[name] then check.contains(page, "brink." .. name) end
  end
end)

check.test("the README's first command gives an estimate beside the reference", check.random(0.05, function()
  local output = check.shell(("%s %s/scripts/examples/brusselator.lua"):format(check.run(),
    check.quote(check.source)))
  check.near(tonumber(output:match("P%b() = (%S+)")), tonumber(output:match("reference +(%S+)")),
    0.02)
end))

check.done()
