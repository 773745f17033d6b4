-- Tables in the forms that other programs write.
local brink = require "brink"
local check = require "check"

local function problem_of(...)
  local inputs = {}
  for k, name in ipairs{...} do inputs[k] = brink.normal{name, mean = 0, sd = 1} end
  return brink.problem{inputs = inputs, event = brink.at_most(0), model = function(x) return x[1] end}
end

local problem, path = problem_of("span", "depth"), check.directory() .. "/table"
local runs = {{6.5, 0.25, 1.5}, {7.25, 0.5, -0.75}, {8.5, 0.75, 3.25}}

-- In `row`, A, B and Q stand for a run's numbers, and N for its place in another order.
local function read(head, row, options)
  local lines = {head}
  for i, run in ipairs(runs) do
    lines[#lines + 1] = row:gsub("%f[%w][ABQN]%f[%W]", {A = run[1], B = run[2], Q = run[3], N = i % 3 + 1})
  end
  options = options or {}
  options.quiet = true
  return brink.read_csv(check.write(path, table.concat(lines, "\n") .. "\n"), problem, options)
end

for _, case in ipairs{
  {"Dakota", "%eval_id interface span depth response_fn_1", "N NO_ID A B Q"},
  {"numpy with commas", "# span depth g", "A,B,Q"},
  {"numpy with units", "# span [m] depth (m) g [kN]", "A B Q"},
  {"R", '"span" "depth" "g"', '"N" A B Q'},
  {"Tecplot", 'TITLE = "beam"\nVARIABLES = "span" "depth" "g"\nZONE T="z", I=3', "A B Q"},
  {"a row of units", "span,depth,g\nm,m,1", "A,B,Q"},
  {"Workbench by names", "# \nName,P1 - span [m],P2 - depth [m],P3 - g", "DP N,A,B,Q"},
  {"Workbench by numbers", "# ,P1 - span [m],P2 - depth [m],P3 - g\n#\nName,P1,P2,P3", "DP N,A,B,Q"},
  {"units in the cells", "span,depth,g,time", "A m,B,Q kN,9.5", {output = "g"}},
  {"lists in the cells", "span,depth,g,time", "A,B,[Q],9.5", {output = "g"}},
  {"no header", "", "B;A;Q", {names = {"depth", "span", "g"}}},
} do
  check.test(case[1], function()
    local data = read(case[2], case[3], case[4])
    check.equal({data.x, data.value}, {{{6.5, 0.25}, {7.25, 0.5}, {8.5, 0.75}}, {1.5, -0.75, 3.25}})
  end)
end

check.test("no other column is taken for the output", function()
  check.raises(function() read("run,span,depth", "N,A,B") end, "'run'", "counts the runs")
  for _, cell in ipairs{"pass", "Q kN", "[Q]"} do
    check.raises(function() read("span,depth,g,time", "A,B," .. cell .. ",B") end, "'g'", "'time'")
  end
  check.raises(function() read("span,depth,g\n1,1,2 MN", "A,B,Q kN") end, "no one unit")
end)

check.test("a missing header and too many columns are told apart", function()
  check.raises(function() read("", "A,B,Q") end, "option names")
  check.raises(function() read("span,depth" .. (",c"):rep(20000), "A,B,Q") end, "more than 16384 columns")
end)

check.test("names that start like a comment read back from an export", function()
  for _, name in ipairs{"#bolts", "%carbon"} do
    local odd, journal = problem_of(name, "b"), check.directory() .. "/runs"
    local data = brink.sample("sobol", odd, 3, {journal = journal})
    local text = check.shell(check.brink .. " export " .. journal)
    for _, written in ipairs{text, (text:gsub('"', ""))} do
      check.equal(brink.read_csv(check.write(path, written), odd).x, data.x)
    end
  end
end)

check.done()
