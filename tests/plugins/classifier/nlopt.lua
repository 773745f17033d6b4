-- Failures inside NLopt, from a stand-in for one of its functions.
local check = require "check"

local directory = check.directory()
local script = check.write(directory .. "/study.lua", [[
  local brink = require "brink"
  brink.fit("gp", brink.sample("sobol", brink.problems.R_minus_S(), 10))]])

local function fit_when(name, result)
  local source = check.write(directory .. "/failing.c", ("int %s(void) { return %d; }"):format(name, result))
  local library = check.quote(directory .. "/failing.so")
  return check.shell(("cc -shared -fPIC -o %s %s && LD_PRELOAD=%s %s run %s"):format(
    library, check.quote(source), library, check.brink, check.quote(script)))
end

local FAILURE, INVALID_ARGS, OUT_OF_MEMORY = -1, -2, -3

-- The sanitizers, which leave out slow tests, refuse a preloaded library.
check.slow_test("refused arguments and a lack of memory are errors", function()
  check.contains(fit_when("nlopt_optimize", INVALID_ARGS), "NLopt")
  check.contains(fit_when("nlopt_set_lower_bounds", INVALID_ARGS), "NLopt")
  check.contains(fit_when("nlopt_optimize", OUT_OF_MEMORY), "out of memory")
  check.equal({fit_when("nlopt_optimize", FAILURE)}, {"", 0})
end)

check.done()
