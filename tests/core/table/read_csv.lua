local brink = require "brink"
local check = require "check"

local path = check.directory() .. "/runs.csv"

local function problem_with(names, fields)
  local inputs = {}
  for k, name in ipairs(names) do
    inputs[k] = type(name) == "string" and brink.normal{name, mean = 0, sd = 1} or name
  end
  return brink.problem{inputs = inputs, event = brink.at_most(0)}:with(fields or {})
end

local plain = problem_with{"q", "Länge"}
local truth = {x = {{1.5, 2000}, {-3, 1250.25}}, value = {0.5, -1e-3}, label = {-1, 1}}

local function read(text, options, problem)
  options = options or {}
  options.quiet = true
  return brink.read_csv(check.write(path, text), problem or plain, options)
end

local function wide(text, format)
  return (text:gsub(utf8.charpattern, function(c) return format:pack(utf8.codepoint(c)) end))
end

local clean = "q,Länge,g\n1.5,2000,0.5\n-3,1250.25,-1e-3\n"
local same = {
  clean = clean,
  ["a byte-order mark"] = "\u{FEFF}" .. clean,
  ["UTF-16"] = wide("\u{FEFF}" .. clean, "<I2"),
  ["big-endian UTF-16 with no mark"] = wide(clean, ">I2"),
  ["UTF-32"] = wide("\u{FEFF}" .. clean, "<I4"),
  ["Latin-1"] = wide(clean, "B"),
  ["CRLF"] = clean:gsub("\n", "\r\n"),
  ["CR and no last line end"] = clean:gsub("\n", "\r"):sub(1, -2),
  ["tabs"] = clean:gsub(",", "\t"),
  ["spaces"] = "  " .. clean:gsub(",", "   "),
  ["columns lined up with tabs"] = "q\t\tLänge\tg\n1.5\t2000\t\t0.5\n-3\t\t1250.25\t-1e-3\n",
  ["quotes and blanks"] = clean:gsub("[^,\n]+", ' "%0" '),
  ["decimal commas"] = clean:gsub(",", ";"):gsub("%.", ","),
  ["quoted decimal commas"] = 'q,Länge,g\n"1,5",2000,"0,5"\n-3,"1250,25","-0,001"\n',
  ["a decimal mark for each column"] = "q;Länge;g\n1,5;2000;0.5\n-3;1250,25;-1e-3\n",
  ["thousands commas"] = 'q,Länge,g\n1.5,"2,000",0.5\n-3,"1,250.25",-1e-3\n',
  ["thousands points"] = "q;Länge;g\n1,5;2.000;0,5\n-3;1.250,25;-0,001\n",
  ["thousands spaces"] = "q;Länge;g\n1,5;2\u{A0}000;0,5\n\u{2212}3;1 250,25;-0,001\n",
  ["Fortran's exponents"] = "q Länge g\n1.5D+00 2.D3 .5\n-3 +1250.25 -1.0d-03\n",
  ["another order and case"] = "G,LÄNGE,Q\n0.5,2000,1.5\n-1e-3,1250.25,-3\n",
  ["titles and empty rows"] = 'sep=,\n"Beam,,\nq,10\n,,\n' .. clean:gsub("\n", ",\n \n,,,\n"),
  ["a title that names the inputs"] = "runs of q and Länge\n" .. clean:gsub(",", " "),
  ["units"] = "q (N),Länge [mm],g\nN,mm,-\n1.5,2000,0.5\n-3,1250.25,-1e-3\n",
  ["comments"] = "# q Länge g\n1.5 2000 0.5\n# it's late\n#7 8 9\n-3 1250.25 -1e-3\n",
  ["Markdown"] = "```\n| q | Länge | g |\n|--|--|--|\n|1.5|2000|0.5|\n|-3|1250.25|-1e-3|\n```\n",
  ["two files joined"] = "q,Länge,g\n1.5,2000,0.5\n\u{FEFF}q,Länge,g\n-3,1250.25,-1e-3\n",
  ["an index, run numbers and notes"] =
    ',run,q,Länge,g,note\n0,7,1.5,2000,0.5,"a, ""b""\nc"\n1,8,-3,1250.25,-1e-3\n',
}
local names = {}
for name in pairs(same) do names[#names + 1] = name end
table.sort(names)
for _, name in ipairs(names) do
  check.test("reads " .. name, function() check.equal(read(same[name]), truth) end)
end

check.test("what is wrong or ambiguous is refused with its place", function()
  for _, case in ipairs{
    {"", "empty"},
    {"1,2,3\n", "no header", "'q'"},
    {"q,width,g\n1,2,3\n", "line 1", "no column is named 'Länge'", "'width'"},
    {"q,Länge,q,g\n1,2,3,4\n", "columns 1 and 3"},
    {"q,Länge\n1,2\n", "no column is left"},
    {"q,Länge,g,h\n1,2,3,4\n", "'g' (column 3), 'h' (column 4)", "output ="},
    {"run,q,Länge,g\n1,1,2,pass\n2,1,3,fail\n", "'pass' is not a number"},
    {"q,Länge,g\n1,2,3\n\nabout 4,5,6\n", "line 4, column 1 (q): 'about 4' is not a number"},
    {"q,Länge,g\n1,2,(3)\n", "'(3)' is not a number", "such as -1.5"},
    {"q,Länge,g\n1,,3\n", "line 2, column 2", "every input needs one"},
    {"q,Länge,g\n1,2,3\n4,5,6 mm\n", "line 3, column 3", "'6 mm'"},
    {"q,Länge,g\n1,2,1e999\n", "line 2, column 3", "too large"},
    {"q,Länge,g\n1,5,2,3\n", "line 2 has 4 columns", "quotes"},
    {"q,Länge,g,\n1,5,2,3,\n", "line 2 has 4 columns"},
    {"q,Länge,g\n1,2,3\n4,5", "line 3 ends before column 3"},
    {'q,Länge,g\n1,"2,3\n4,5,6\n', "line 2, column 2", "never closed"},
    {"q;Länge;g\n1;2,500;3\n", "line 2, column 2", "'2,500'", "decimal ="},
    {"q;Länge;g\n1;2.500;3\n", "line 2, column 2", "'2.500'", "decimal ="},
    {"q;Länge;g\n0,5;2.500;3\n", "line 2, column 2", "'2.500'"},
    {"q;Länge;g\n0,5;2;3\n0.5;2;3\n", "mixes", "line 3, column 1", "line 2, column 1"},
    {"q;Länge;g\n0,5;2,500;0.5\n", "line 2, column 2", "'2,500'"},
    {"id,q,Länge,g\na,1,2,3\nMean,1,2,3\n", "line 3", "summary"},
    {"id,q,Länge,g\na,1,2,3\n#2,1,2,3\n", "line 3", "comment or a run"},
    {"PK\3\4....", "workbook"},
    {"q,Länge,g\n1,2,3\n\0\0", "line 3", "zero byte"},
  } do
    check.raises(function() read(case[1]) end, path, table.unpack(case, 2))
  end
  check.raises(function() brink.read_csv(path .. ".gone", plain) end, "No such file")
end)

check.test("options settle what is ambiguous", function()
  check.equal(read("q;Länge;g\n1;2,500;3\n", {decimal = ","}).x, {{1, 2.5}})
  check.equal(read("q;Länge;g\n1;2,500;3\n", {decimal = "."}).x, {{1, 2500}})
  check.equal(read("q,Länge,g,h\n1,2,3,4\n", {output = "H"}).value, {4})
  check.equal(read("load,Länge,g\n1,2,3\n", {columns = {q = "load"}}).x, {{1, 2}})
  check.raises(function() read(clean, {columns = {p = "load"}}) end, "unknown input 'p'")
  check.raises(function() read(clean, {output = "h"}) end, "no column is named 'h'")
end)

check.test("a run without a value reads as NaN", function()
  for _, word in ipairs{"", "NaN", "-inf", "n/a", "#DIV/0!", "*****"} do
    local data = read(("g,q,Länge\n%s,1,2\n3,4,5\n"):format(word))
    check.equal({data.x, data.value[2]}, {{{1, 2}, {4, 5}}, 3})
    check.that(data.value[1] ~= data.value[1], "%q is not NaN", word)
  end
end)

check.test("names that differ in case alone stay apart", function()
  check.equal(read("E,e,g\n1,2,3\n", {}, problem_with{"e", "E"}).x, {{2, 1}})
end)

check.test("a constant may be left out, and may not differ", function()
  local problem = problem_with{brink.constant{"c", value = 7}, "q"}
  check.equal(read("q,g\n1,2\n", {}, problem).x, {{7, 1}})
  check.equal(read("q,c,g\n1,7,2\n", {}, problem).x, {{7, 1}})
  check.raises(function() read("q,c,g\n1,8,2\n", {}, problem) end, "column 2 (c)", "constant")
end)

check.test("several outputs are numbered or named", function()
  local problem = problem_with({"q"}, {event = brink.any_of{brink.at_most(0), brink.at_least(5)}})
  local wanted = {x = {{1}, {2}}, value = {{3, 6}, {3, 4}}, label = {1, -1}}
  check.equal(read("g2,q,g1\n6,1,3\n4,2,3\n", {}, problem), wanted)
  check.equal(read("b,q,a\n6,1,3\n4,2,3\n", {output = {"a", "b"}}, problem), wanted)
  check.raises(function() read("b,q,a\n6,1,3\n", {}, problem) end, "2 outputs")
  check.equal(read("g2 [m],q,g1 [N],note\n6,1,3,fine\n4,2,3,\n", {}, problem), wanted)
  check.raises(function() read("q,g1\n1,3\n", {}, problem) end, "2 outputs", "only 'g1'")
end)

check.test("a guessed output and values out of range are reported", function()
  check.write(path, "a,g,note\n5,1,fine\n")
  local script = check.write(path .. ".lua", ([[local brink = require "brink"
    brink.read_csv(%q, brink.problem{inputs = {brink.uniform{"a", min = 0, max = 1}},
      event = brink.at_most(0)})]]):format(path))
  local said = check.shell(check.brink .. " run " .. check.quote(script))
  check.contains(said, "taking 'g' as the output, and leaving out 'note'")
  check.contains(said, "1 of 1 runs have a outside its range")
end)

check.test("the limits are named", function()
  check.raises(function() read("q,Länge,g\n" .. ("1,2,3\n"):rep(1000001)) end, "limit of 1000000")
  check.raises(function() read("q,Länge,g\n" .. (","):rep(20000)) end, "16384 columns")
  check.shell("truncate -s 257M " .. check.quote(path))
  check.raises(function() brink.read_csv(path, plain) end, "256 MiB")
end)

check.test("an exported journal reads back exactly", function()
  local journal = path .. ".journal"
  local problem = problem_with({'=a,"b"', "value"}, {
    model = function(x) return {x[1] / 3, x[2] * 1e20} end,
    event = {brink.at_most(0), brink.at_most(0)},
  })
  local data = brink.sample("random", problem, 20, {journal = journal})
  local text, status = check.shell(check.brink .. " export " .. check.quote(journal))
  check.equal(status, 0)
  check.equal(read(text, {}, problem), data)
end)

check.done()
