-- Units and outputs' names in a header, as an export writes them.
local brink = require "brink"
local arguments = require "brink.base.arguments"
local check = require "check"

local path = check.directory() .. "/runs.csv"

-- Each input is {name, unit}.
local function problem_of(inputs, outputs, output_names)
  local laws = {}
  for k, input in ipairs(inputs) do laws[k] = brink.normal{input[1], mean = 0, sd = 1, unit = input[2]} end
  return brink.problem{inputs = laws, outputs = outputs, event = brink.anywhere(brink.at_most(0)),
    quantity = output_names}
end

-- Gives the points, the values and the warnings.
local function read(text, problem, options)
  local warn, warnings = arguments.warn, {}
  arguments.warn = function(_, _, warning) warnings[#warnings + 1] = warning end
  local ok, data = pcall(brink.read_csv, check.write(path, text), problem, options)
  arguments.warn = warn
  if not ok then error(data, 0) end
  return {data.x, data.value, warnings}
end

check.test("any name with any unit is read, whether or not the problem declares it", function()
  for _, name in ipairs{"E", "x[1]", "f (x)", "L\228nge"} do
    for _, unit in ipairs{"GPa", "kN m", "kg/(m s)", "mol/[L]", "%", "µm", "\176C", "a,b", 'in"'} do
      local text = ('"%s [%s]",x,"u [%s]"\n1,2,3\n'):format(name, unit:gsub('"', '""'), unit:gsub('"', '""'))
      check.equal(read(text, problem_of({{"x"}, {name, unit}}, 1, {"u"})), {{{2, 1}}, {3}, {}})
      check.equal(read(text, problem_of({{"x"}, {name}}, 1)), {{{2, 1}}, {3}, {}})
    end
  end
  check.equal(read("a [kN m] b (m / s) g\n1 2 3\n", problem_of({{"a", "kN m"}, {"b", "m/s"}}, 1)),
    {{{1, 2}}, {3}, {}})
end)

check.test("an input with a unit does not take a column of a like name", function()
  check.equal(read("E [GPa],e\n1,2\n", problem_of({{"E"}}, 1)), {{{1}}, {2}, {}})
  check.equal(read("E [GPa],e [mm],g\n1,2,3\n", problem_of({{"e"}, {"E"}}, 1)), {{{2, 1}}, {3}, {}})
  check.equal(read("E [GPa],E\n1,2\n", problem_of({{"E", "GPa"}}, 1)), {{{1}}, {2}, {}})
end)

check.test("outputs are found by the problem's names, in any order", function()
  local problem = problem_of({{"a"}}, 2, {"sag", "stress"})
  check.equal(read("stress [MPa],time,a,sag [mm]\n1,2,3,4\n", problem), {{{3}}, {{4, 1}}, {}})
  check.equal(read("stress,time,a,sag\n1,2,3,4\n", problem, {output = {"time", "sag"}})[2], {{2, 4}})
  check.raises(function() read("a,sag,time\n1,2,3\n", problem) end, "no column is named 'stress'")
  check.raises(function() read("a,sag,stress\n1,2,3\n", problem_of({{"a"}}, 2)) end, "list their columns")
end)

check.test("a table from before the outputs had names still reads", function()
  check.equal(read("a,value1,value2\n1,2,3\n", problem_of({{"a"}}, 2, {"u", "v"})), {{{1}}, {{2, 3}}, {}})
  check.equal(read("a,g\n1,2\n", problem_of({{"a"}}, 1, {"sag"})),
    {{{1}}, {2}, {"no column is named 'sag': taking 'g' as the output"}})
end)

check.test("the directories of kept runs are passed over in silence", function()
  for _, cell in ipairs{"", '"/runs/7"', '"2024 study/7"', '"1,5"', '"a ""b"",\nc"'} do
    for _, names in ipairs{{"sag"}, false} do
      check.equal(read(('a,"sag [mm]",directory\n1.5,2,\n3,4,%s\n'):format(cell),
        problem_of({{"a"}}, 1, names or nil)), {{{1.5}, {3}}, {2, 4}, {}})
    end
    check.equal(read(("a,value1,value2,directory\n1,2,3,%s\n"):format(cell), problem_of({{"a"}}, 2)),
      {{{1}}, {{2, 3}}, {}})
  end
end)

check.test("a unit other than the input's gets a warning", function()
  local problem = problem_of({{"E", "MPa"}}, 1)
  local wanted = {{{1}}, {2},
    {"the table has E in mPa, and the problem has it in MPa; the numbers are not converted"}}
  for _, text in ipairs{"E [mPa],g\n1,2", "E (mPa),g\n1,2", "E,g\n[mPa],m\n1,2", "E,g\n1 mPa,2"} do
    check.equal(read(text, problem), wanted)
    check.equal(read(text:gsub("mPa", "MPa"), problem)[3], {})
  end
  check.equal(read("Y [mPa],g\n1,2", problem, {columns = {E = "Y [mPa]"}}), wanted)
  check.equal(read("|E|g|\n|:--|--|\n|1|2|", problem)[3], {})
  check.equal(read("x[1],t [\u{3BC}m],g\n1,2,3", problem_of({{"x[1]", "m"}, {"t", "\u{B5}m"}}, 1))[3], {})
end)

check.test("a table with no value at all gets a warning", function()
  check.equal(read("a,g\n1,\n2,\n", problem_of({{"a"}}, 1))[3], {"no run in the table has a value"})
end)

check.test("an input named in Latin-1 reads back from an export", function()
  local problem = problem_of({{"L\228nge"}, {"L\246nge"}}, 1):with{model = function(x) return x[1] end}
  local data = brink.sample("sobol", problem, 5, {journal = path .. ".journal"})
  local text = check.shell(check.brink .. " export " .. check.quote(path .. ".journal"))
  check.equal(read(text, problem), {data.x, data.value, {}})
end)

check.test("an export has the units and the outputs' names, and reads back", function()
  for header, quantity in pairs{
    ["E [GPa],n,sag [mm],stress,directory"] = {{"sag", unit = "mm"}, "stress"},
    ["E [GPa],n,value1 [mm],value2 [mm],directory"] = {unit = "mm"},
    ["E [GPa],n,value1,value2,directory"] = false,
  } do
    local problem = problem_of({{"E", "GPa"}, {"n"}}, 2, quantity or nil):with{
      model = brink.command{run = {"printf", "%s\\n", "{{E}}", "{{n}}"}, output = {column = 1}, keep = true}}
    local journal = check.directory() .. "/runs.journal"
    local data = brink.sample("sobol", problem, 3, {journal = journal})
    local text = check.shell(check.brink .. " export " .. check.quote(journal))
    check.equal(text:match("[^\r\n]*"):gsub('"', ""), header)
    check.equal(read(text, problem), {data.x, data.value, {}})
  end
end)

check.done()
