-- The examples in C, C++ and Fortran.
local check = require "check"
local compile = require "compile"

local folder = check.directory()
local function make(targets)
  local output, status = check.shell(("cp %s/scripts/examples/native/* %s && %s make -s -C %s %s")
    :format(check.quote(check.source), folder, compile.environment, folder,
      targets .. " CFLAGS=" .. check.quote(compile.flags .. " -Wall -Wextra -Werror")))
  check.that(status == 0, "%s", output)
  os.execute("chmod -R u+w " .. folder)
end

check.slow_test("a C program runs a study through brink.h", function()
  make("study")
  local output, status = check.shell(folder .. "/study")
  check.that(status == 0, "%s", output)
  check.near(tonumber(output:match("P = (%S+)")), 0.0786, 0.002)
end)

if select(2, check.shell("command -v g++ && command -v gfortran")) ~= 0 then
  check.skip("the C++ and Fortran models", "g++ or gfortran is missing")
else
  check.slow_test("the C++ and Fortran models give their closed forms, and conform", function()
    make("cantilever.so column.so")
    local output, cases = check.shell(("%s run %s/models.lua"):format(check.brink, folder)), 0
    for name, beta, exact in output:gmatch("(%a+): beta = (%S+) from %d+ runs, exact (%S+)") do
      check.near(tonumber(beta), tonumber(exact), 0.02)
      check.contains(check.shell(("%s check-plugin %s/%s.so"):format(check.brink, folder, name)),
        " 0 failed")
      cases = cases + 1
    end
    check.that(cases == 2, "%s", output)
  end)
end

check.done()
