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

check.test("it overwrites no folder and takes no name that is in use", function()
  local new = ("cd %s && %s new-plugin "):format(folder, check.brink)
  check.contains(check.shell(("mkdir %s/taken && %s model taken"):format(folder, new)), "File exists")
  check.contains(check.shell(new .. "sampler sobol"), "exists already")
end)

check.done()
