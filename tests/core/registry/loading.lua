local check = require "check"
local compile = require "compile"

local folder = check.directory()
local function plugin(name, flags, ...)
  return compile.plugin(("%s/%s.so"):format(folder, name), compile.template("model", ...), flags)
end
local function list(environment)
  return check.shell(("%s %s list"):format(environment, check.brink))
end

local good = plugin("a_good")
plugin("b_twin")
plugin("future", nil, {"BRINK_PLUGIN_HEAD", ".abi = 99"})
plugin("no_entry", nil, {"const brink_plugin brink_entry", "const brink_plugin other"})
plugin("undefined", "-Wl,-z,undefs", {"(void)self;", "void absent_function(); absent_function();"})
plugin("no_method", nil, {", .evaluate = evaluate", ""})
plugin("no_state", nil, {".state_size = sizeof(state),", ""})
plugin("odd_kind", nil, {'"model"', '"modle"'})
check.write(folder .. "/text.so", ("not a library\n"):rep(20))
check.write(folder .. "/cut.so", check.read(good):sub(1, 5000))
check.write(folder .. "/README.txt", "ignored")
local gone = compile.plugin(check.directory() .. "/libgone.so", "int gone;", "-Wl,-soname,libgone.so")
plugin("orphan", "-Wl,--no-as-needed " .. gone)

check.test("each bad file is reported with its real cause, and the others still load", function()
  local output, status = list("BRINK_PLUGIN_PATH=" .. folder)
  check.equal(status, 0)
  for file, cause in pairs{
    b_twin = "repeats the name of the model 'my_plugin', already loaded from " .. good,
    future = "ABI version 99", no_entry = "lacks the symbol brink_entry",
    undefined = "undefined symbol: absent_function", no_method = "lacks 'evaluate'",
    no_state = "state_size", odd_kind = "did you mean 'model'", text = "not a shared library",
    cut = "truncated", orphan = "libgone.so",
  } do
    check.contains(output:match(file .. "%.so: [^\n]*") or file .. " is not reported", cause)
  end
  check.contains(output, "A parabola in two inputs")
  check.contains(output, "  sobol ")
  check.that(not output:find("README"))
end)

check.test("the search path wins over the user's folder, and neither is the current one", function()
  local home = check.directory()
  os.execute("mkdir -p " .. home .. "/brink/plugins")
  compile.plugin(home .. "/brink/plugins/mine.so", compile.template("model", {"A parabola", "Mine"}))
  check.contains(list("XDG_DATA_HOME=" .. home), "Mine in two inputs")
  check.contains(list(("XDG_DATA_HOME=%s BRINK_PLUGIN_PATH=%s"):format(home, folder)),
    "A parabola in two inputs")
  check.that(not list(("cd %s && BRINK_PLUGIN_PATH=::"):format(folder)):find("my_plugin"))
end)

check.test("a missing folder on the search path is named", function()
  check.contains(list("BRINK_PLUGIN_PATH=/no/such/folder"), "/no/such/folder: No such file")
end)

check.test("brink.load takes a file twice", function()
  local brink = require "brink"
  check.equal({brink.load(good), brink.load(good)}, {"my_plugin", "my_plugin"})
end)

check.done()
