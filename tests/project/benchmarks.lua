-- scripts/bench/pages.py, on a small checkout whose benchmarks count their own runs.
local check = require "check"

local PAGE = "share/doc/benchmarks/one.md"
local OLD = "| old |\n|---|\n| 0 |\n"

local function script(name, figure)
  return ([[
io.open("../../ran", "a"):write("%s "):close()
print("noise\n| family | runs | holds |\n|---|---|---|\n| first | 1 | 2 |\n| all | " .. (%s) .. " | 95 |")
]]):format(name, figure)
end

local function command(words) return "    build/brink run scripts/bench/" .. words .. "\n" end

local function checkout()
  local top = check.directory()
  check.shell(("cd %s && mkdir -p build core scripts/bench share/doc/benchmarks && ln -s %s build/brink")
    :format(check.quote(top), check.brink))
  local files = setmetatable({}, {__index = function(_, path) return check.read(top .. "/" .. path) end,
    __newindex = function(_, path, text) check.write(top .. "/" .. path, text) end})
  files["core/a.c"] = "1"
  files["scripts/bench/a.lua"] = script("a", "arg[1]")
  files["scripts/bench/b.lua"] = script("b", "7") .. '-- require "shared"\n'
  files["scripts/bench/shared.lua"] = ""
  files[PAGE] = ("# One\n\n%s\n%s\nProse.\n\n%s\n%s\n## Fixed\n\n%s"):format(command("a.lua 5  # timed"), OLD,
    command("b.lua"), OLD, OLD)
  -- Gives the benchmarks that ran, the tool's status and its output.
  local function run(names)
    files.ran = ""
    local output, status = check.shell(("cd %s && python3 %s %s"):format(check.quote(top),
      check.quote(check.source .. "/scripts/bench/pages.py"), names or ""))
    return files.ran, status, output
  end
  return files, run
end

local function test(name, body)
  if select(2, check.shell("command -v python3")) ~= 0 then return check.skip(name, "python3 is missing") end
  check.test(name, function() body(checkout()) end)
end

test("a command's table is replaced, and the rest of the page stays", function(files, run)
  local before, figures = files[PAGE], {5, 7}
  check.equal(select(2, run()), 0)
  check.equal(files[PAGE], (before:gsub("| old |\n|%-%-%-|\n| 0 |\n", function()
    return ("| family | runs | holds |\n|---|---|---|\n| first | 1 | 2 |\n| all | %d | 95 |\n")
      :format(table.remove(figures, 1))
  end, 2)))
end)

test("an output is used until the product, its script or its arguments change", function(files, run)
  check.equal(run("b"), "b ")
  check.equal(run(), "a ")
  check.equal(run("one"), "")
  files["scripts/bench/b.lua"] = files["scripts/bench/b.lua"]:gsub("7", "8")
  check.equal(run(), "b ")
  check.contains(files[PAGE], "| all | 8 |")
  files["scripts/bench/shared.lua"] = "return 1"
  check.equal(run(), "b ")
  files[PAGE] = files[PAGE]:gsub("a.lua 5", "a.lua 6")
  check.equal(run(), "a ")
  files["core/a.c"] = "2"
  check.equal(run(), "a b ")
end)

test("a benchmark that fails is listed and run again, and the others go on", function(files, run)
  files["scripts/bench/a.lua"] = script("a", "3") .. "os.exit(1)"
  local ran, status, output = run()
  check.equal(ran, "a b ")
  check.equal(status, 1)
  check.contains(output, "FAILED: build/brink run scripts/bench/a.lua 5")
  check.contains(files[PAGE], "# timed\n\n" .. OLD)
  check.contains(files[PAGE], "| all | 7 |")
  check.equal(run(), "a ")
end)

test("a missing table and an unknown name are errors", function(files, run)
  files["scripts/bench/a.lua"] = ""
  check.contains(select(3, run()), "it prints 0 tables for 1 in the page")
  check.contains(select(3, run("two")), "No page or benchmark is called two")
end)

test("a summary takes its rows from the same outputs", function(files, run)
  local head = ("<!-- cells: {holds}%% | {runs}\n%s%s-->\n\n| set | held | n |\n|---|---|---|\n")
    :format(command("a.lua 5"), command("b.lua"))
  files["README.md"] = head .. "| A | | |\n| B | | |\n"
  check.equal(run(), "a b ")
  check.equal(files["README.md"], head .. "| A | 95% | 5 |\n| B | 95% | 7 |\n")
end)

check.done()
