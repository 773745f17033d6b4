-- Allocations that fail. Under the sanitizers this also finds what the failures leak.
local check = require "check"
local compile = require "compile"

check.test("each failed allocation gives an error, and none a crash", function()
  local output, status = check.shell("BRINK_THREADS=1 " .. compile.program("tests/core/api/no_memory.c"))
  check.that(status == 0, "%s", output:sub(-3000))
  local errors, survived = 0, 0
  for line in output:gmatch("[^\n]+") do
    check.that(line == "went on" or line:find("out of memory"), "a failure said: %s", line)
    errors, survived = errors + (line == "went on" and 0 or 1), survived + (line == "went on" and 1 or 0)
  end
  -- Only a row of the history, a warning or a detail may be given up.
  check.that(errors > 150 and survived <= 9, "%d errors, and %d studies went on", errors, survived)
end)

check.done()
