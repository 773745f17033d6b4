local check = require "check"
local compile = require "compile"

local folder = check.directory()

for _, kind in ipairs{"sampler", "edited_set", "classifier", "criterion", "estimator", "model",
  "executor", "presets"} do
  check.slow_test(("a new %s builds, passes its suite and runs in a study"):format(kind), function()
    local output, status = check.shell((
      "cd %s && brink=%s && $brink new-plugin %s own_%s && make -s -C own_%s CFLAGS=%s "
      .. "&& $brink check-plugin own_%s/own_%s.so 100 && echo study && $brink run own_%s/compare.lua"
    ):format(folder, check.brink, kind, kind, kind,
      check.quote(compile.flags .. " -Wall -Wextra -Werror"), kind, kind, kind))
    check.that(status == 0, "%s", output)
    check.contains(output:match("\nstudy\n.*"), "own_" .. kind)
    check.that(not output:match("\nstudy\n.*"):find("fail", 1, true), "%s", output)
  end)
end

check.slow_test("after make install, compare.lua runs the file beside it and not the older copy", function()
  local output, status = check.shell((
    "cd %s && brink=%s && export XDG_DATA_HOME=$PWD/data && $brink new-plugin sampler again && cd again "
    .. "&& make -s install CFLAGS=%s && $brink run compare.lua"
  ):format(folder, check.brink, check.quote(compile.flags)))
  check.that(status == 0, "%s", output)
  local source = folder .. "/again/again.c"
  check.write(source, (check.read(source):gsub('%.summary = "', "%0Edited. ")))
  local script = check.write(folder .. "/which.lua", [[
    local brink = require "brink"
    local function edited() return require("brink.core").find("sampler", "again").summary:find("Edited") end
    assert(not edited())
    brink.load("./again.so")
    assert(edited())]])
  output, status = check.shell(("cd %s/again && make -s -B CFLAGS=%s && XDG_DATA_HOME=%s/data %s run %s")
    :format(folder, check.quote(compile.flags), folder, check.brink, script))
  check.that(status == 0, "%s", output)
end)

check.test("it overwrites no folder and takes no name that is in use", function()
  local new = ("cd %s && %s new-plugin "):format(folder, check.brink)
  check.contains(check.shell(("mkdir %s/taken && %s model taken"):format(folder, new)), "File exists")
  check.contains(check.shell(new .. "sampler sobol"), "exists already")
end)

check.done()
