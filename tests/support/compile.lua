-- Building plugins in tests, as a third party would.
local check = require "check"

local compile = {}

compile.environment = "PKG_CONFIG_PATH=" .. check.quote(check.build .. "/brink-uninstalled")

-- The scaffold of a kind, with each plain {old, new} replacement made.
function compile.template(kind, ...)
  -- The criterion's scaffold is only a merit, which leaves few ways to go wrong.
  local path = kind == "criterion" and "tests/support/own_step_criterion" or "share/template/" .. kind
  local source = check.read(("%s/%s.c"):format(check.source, path))
  for _, change in ipairs{...} do
    local first, last = source:find(change[1], 1, true)
    check.that(first, "the template has no %q", change[1])
    source = source:sub(1, first - 1) .. change[2] .. source:sub(last + 1)
  end
  return "#include <stdio.h>\n#include <stdlib.h>\n#include <signal.h>\n" .. source
end

-- Gives the path of the built file.
function compile.plugin(path, source, flags)
  check.write(path .. ".c", source)
  local output, status = check.shell(
    ("cc -shared -o %s %s $(%s pkg-config --cflags --libs brink-plugin) %s"):format(
      check.quote(path), check.quote(path .. ".c"), compile.environment, flags or ""))
  check.that(status == 0, "%s", output)
  return path
end

-- Builds a file of the checkout against libbrink or another package, and gives the program's quoted path.
function compile.program(source, package)
  local program = check.quote(check.directory() .. "/program")
  local output, status = check.shell(("export %s && cc %s -o %s %s $(pkg-config --cflags --libs %s) "
    .. "-lm -ldl -Wl,-rpath,$(pkg-config --variable=libdir brink)"):format(compile.environment,
    compile.flags, program, check.quote(check.source .. "/" .. source), package or "brink"))
  check.that(status == 0, "%s", output)
  return program
end

-- Plugins that use the static kernels need the sanitizers that those were built with.
compile.flags = os.getenv("BRINK_CFLAGS") or ""

return compile
