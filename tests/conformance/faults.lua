-- The suites must find what is wrong with a plugin, and say it plainly.
local check = require "check"
local compile = require "compile"

local folder = check.directory()
local SCORE = "scores[i] = votes / total;"

for _, case in ipairs{
  {"classifier", SCORE, "signal(SIGSEGV, SIG_DFL); raise(SIGSEGV);", "crashed: Segmentation fault"},
  {"classifier", SCORE, "for (;;) {}", "hangs", seconds = 2},
  {"classifier", SCORE, "exit(0);", "called exit"},
  {"classifier", SCORE, "scores[i] = NAN;", "NaN"},
  {"classifier", SCORE, "", "NaN"},
  {"classifier", SCORE, "scores[i] = -votes;", "of a half-space right"},
  {"classifier", SCORE, "scores[i] = votes / total + 1e-16 * rand();", "vary from run to run"},
  {"classifier", "destroy(self);", 'destroy(self); puts("hello");', "it printed: hello"},
  {"sampler", "*count = 1;", "*count = 1; x[0] = 7;", "not in [0, 1]"},
  {"edited_set", ".inside = i, .outside = j", ".inside = j, .outside = i", "is not a row inside"},
  {"criterion", "free(work);", "free(work); advice->count = 0;", "no new point"},
  {"estimator", "margin[i] >= 0", "margin[i] < 0", "it gave 0.9"},
  {"model", "point[0] / 2;", "point[0];", "finite differences give"},
  {"executor", '? NULL : "failed"', "? NULL : NULL", "passed as good"},
} do
  local kind, old, new, complaint = table.unpack(case)
  check.test(("%s with `%s`: %s"):format(kind, new, complaint), function()
    local path = compile.plugin(folder .. "/faulty.so", compile.template(kind, {old, new}),
      compile.flags)
    local output, status =
      check.shell(("%s check-plugin %s %d"):format(check.brink, path, case.seconds or 100))
    check.contains(output, complaint)
    check.equal(status, 1)
  end)
end

check.test("a file that does not load fails with the cause", function()
  local output, status = check.shell(check.brink .. " check-plugin " .. folder .. "/none.so")
  check.contains(output, "No such file")
  check.equal(status, 1)
end)

check.done()
