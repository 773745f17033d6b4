-- brink/call.h, from C programs that are built as a user's would be.
local check = require "check"
local compile = require "compile"
local seeds = require "seeds"

local function run(program, words)
  return check.shell(("cd %s && %s %s 2>&1"):format(check.quote(check.directory()), program, words or ""))
end

check.slow_test("C and Lua make the same runs for each question", function()
  local seed = 3 + seeds.shift
  local from_c = run(compile.program("tests/core/door/questions.c", "brink-call"), seed)
  local script = check.quote(check.source .. "/tests/core/door/questions.lua")
  check.equal(from_c, (run(check.brink .. " run " .. script, seed)))
  check.equal(select(2, from_c:gsub("%a+ [-%d][^\n]+\n", "")), 6)
end)

check.test("failures, hooks, gradients, journals and ownership are as the header says", function()
  check.equal({run(compile.program("tests/core/door/contract.c", "brink-call"))}, {"", 0})
end)

check.test("an executor's slots are kept full, and its tickets all end", function()
  check.equal({run(compile.program("tests/core/door/executor.c", "brink-call"))}, {"", 0})
end)

check.test("the manual's program estimates a probability", function()
  local folder = check.directory()
  check.write(folder .. "/study.c", check.read(check.source .. "/share/doc/c-api.md"):match("```c\n(.-)```"))
  local output = check.shell(("cd %s && export %s && cc %s study.c $(pkg-config --cflags --libs brink-call) "
    .. "-Wl,-rpath,$(pkg-config --variable=libdir brink-call) && ./a.out"):format(folder,
    compile.environment, compile.flags))
  local brink = require "brink"
  seeds.with_shift(0, function()
    check.equal(output, ("P = %g\n"):format(
      brink.estimate(brink.problems.circle(), {method = "monte_carlo", budget = 4096, quiet = true}).p))
  end)
end)

check.test("the library exports what call.h declares", function()
  local exported, declared = {}, {}
  local library = check.quote(check.build .. "/.libs/libbrink-call.so")
  local symbols = check.shell("nm -D --defined-only " .. library)
  for name in symbols:gmatch(" (%S+)\n") do exported[name] = true end
  for name in check.read(check.source .. "/core/include/brink/call.h")
    :gmatch("\nBRINK_EXPORT [^(]-([%w_]+)%(") do
    declared[name] = true
  end
  check.equal(exported, declared)
end)

check.done()
