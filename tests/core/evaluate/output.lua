-- Reading simulators' output, and filling templates. An argument sets the rounds of fuzzing.
require "brink"
local check = require "check"
local numbers = require "brink.command.numbers"
local reader = require "brink.command.reader"
local template = require "brink.command.template"

local rounds = tonumber(arg[1]) or 2000
math.randomseed(1)

local function parse(output, text, count)
  return reader.parse(reader.new(output, "output")[1], text, "", count or 1)
end

check.test("numbers as solvers print them", function()
  for text, value in pairs{
    ["1.0D+03"] = 1000, ["1.0-100"] = 1e-100, ["-.25+101"] = -2.5e100, ["1.5d-2\r\n"] = 0.015,
    ["+3."] = 3, ["1.0Q+01"] = 10, ["gain=2.5e-1;"] = 0.25, ["step 3: u = -4 mm, done."] = -4,
    ["it is 2.5."] = 2.5, ['{"u": [1.5, 7]}'] = 7, ["1.5,2.5"] = 2.5, ["0.1E+01-0.2E+01"] = -2,
    ["v(out2) 8 at node7"] = 8, ["\u{2212}3"] = -3, ["\u{FEFF}6"] = 6, ["5 information"] = 5,
    ["99999999999999999999"] = 1e20, ["1,2,3"] = 3, ["<u>4</u>"] = 4, ["1,2.5"] = 2.5,
    ["\255\2541\0.\0005\0"] = 1.5, ["1\0.\0005\0"] = 1.5,
  } do
    check.equal({text, parse({}, text)}, {text, {value}})
  end
end)

check.test("what is no number, or could be two, never falls back on an earlier one", function()
  for _, text in ipairs{
    "NaN", "-nan", "-nan(ind)", "Infinity", "+Inf", "*****", "u=****", "1.#INF", "1.#QNAN", "1e999",
    "1.5k", "12ms", "1,5", "1,5E+03", "1,234.5", "1.234,5", "1,234,567", "2024-01-02", "1.2.3",
    "3e", "0x1p3", "1.0E+", "1.5E+00*******", "1.0-10",
  } do
    local values, fault = parse({}, "step 7\n" .. text .. "\n")
    check.that(not values and fault, "%s was read as %s", text, values and values[1])
  end
  check.equal({parse({}, "no result")}, {nil, "it has no number"})
end)

check.test("patterns take the last match", function()
  local log = "u = 1\r\nv = 5 6\r\nu = 2.0D0,\r\nresidual 9\r\n"
  check.equal(parse({pattern = "u = (%S+)"}, log), {2})
  check.equal(parse({pattern = "u = (%S+)"}, log, 2), {1, 2})
  check.equal(parse({pattern = "^v = (%S+) (%S+)$"}, log, 2), {5, 6})
  check.equal(parse({pattern = "v = ([^\n]+)"}, log, 2), {5, 6})
  check.contains(select(2, parse({pattern = "v = ([^\n]+)"}, log)), "captures 2 numbers, not 1")
  check.contains(select(2, parse({pattern = "w = (%S+)"}, log)), "nothing matches")
  check.contains(select(2, parse({pattern = "u = (%S+)"}, log .. "u = *****")), "*****")
  for _, pattern in ipairs{"v(out = (%S+)", "u = (%S+)%", "[a", "u)", "()", "%fx"} do
    check.raises(function() parse({pattern = pattern}, log) end, "no Lua pattern")
  end
end)

check.test("colours, spaces and encodings do not change a number", function()
  local function wide(text)
    return "\255\254" .. text:gsub(utf8.charpattern, function(c) return ("<I2"):pack(utf8.codepoint(c)) end)
  end
  for _, text in ipairs{"\27[1;31m-2.5\27[0m", "u\u{A0}-2.5\u{A0}mm", "\u{2013}2.5", wide("\u{2212}2.5")} do
    check.equal({text, parse({}, text)}, {text, {-2.5}})
  end
  check.contains(select(2, parse({}, "1\u{A0}250.5")), "not a plain number")
  for _, text in ipairs{"flèche = 4", "fl\232che = 4", wide("flèche = 4")} do
    check.equal(parse({pattern = "flèche = (%S+)"}, text), {4})
  end
  check.equal(parse({pattern = "fl\232che = (%S+)"}, "fl\232che = 4"), {4})
  check.contains(select(2, parse({pattern = "u = ([%d.]+)"}, "u = 1\nu = n/a\n")), "'u = n/a' comes after")
  check.equal({parse({pattern = "u = (%S+)"}, "\n")}, {nil, "it is empty"})
end)

check.test("a spoilt row does not cut a column short in silence", function()
  local function column(row, count)
    local warning
    local values, fault = reader.parse(reader.new({column = 2}, "output")[1],
      ("Step 2 time 0.5\n0.5,1.5,7.5\n%s\n2.5,3.5,9.5\nend\n"):format(row), "", count,
      function(said) warning = said end)
    return fault or warning or values
  end
  check.equal(column("1.5,-2.5,8.5"), {1.5, -2.5, 3.5})
  check.contains(column("1.5,n/a,8.5"), "row 2 of its last table has 'n/a'")
  check.contains(column("1.5,#DIV/0!,8.5"), "row 2 of its last table has '#DIV/0!'")
  check.contains(column("1.5,(2.5),8.5"), "minus sign")
  check.contains(column("1.5,,8.5"), "2 numbers, and row 1 has 3")
  check.contains(column("about 1.5,2.5,8.5"), "'about 1.5,2.5,8.5' has text")
  check.contains(column("about 1.5,2.5,8.5", 3), "1 rows, not 3: the line 'about")
  check.equal(parse({column = 2}, "(1 -2 3)\n(4 5 6)\n", 2), {-2, 5})
  check.contains(select(2, parse({column = 2}, "1,2.5,ok\n")), "need a pattern")
end)

check.test("a function returns numbers, printed numbers or lists", function()
  check.equal(parse(function(text) return #text, {"1D1", 3} end, "ab", 3), {2, 10, 3})
  for fault, parser in pairs{
    ["nil where"] = function() return nil end, ["NaN where"] = function() return 0 / 0 end,
    ["0 numbers"] = function() end, ["bad deck"] = function() error("bad deck") end,
  } do
    check.contains(select(2, parse(parser, "")), fault)
  end
end)

check.test("any double survives printing, in any notation and after any log", function()
  for round = 1, rounds do
    local value = (math.random() - 0.5) * 10.0 ^ math.random(-300, 300)
    local text = ("%.16e"):format(value)
    text = ({text, text:upper(), (text:gsub("e", "D")), (text:gsub("e([+-]%d%d%d)", "%1"))})[
      math.random(4)]
    local after = round % 500 == 0 and ("x "):rep(65536 - math.random(12)) or ""
    check.equal(numbers.last("1.5 NaN\n" .. text .. " " .. after, 1), {value})
  end
end)

local function rubbish(pieces)
  local text = {}
  for i = 1, math.random(0, 14) do
    text[i] = math.random(8) == 1 and string.char(math.random(0, 255))
      or pieces[math.random(#pieces)]
  end
  return table.concat(text)
end

check.test("random output gives finite numbers or a reason", function()
  local pieces = {"1", "23", "456", ".", "-", "+", "E", "d", ",", " ", "\r\n", "nan", "*",
    "u=", "("}
  for _ = 1, rounds do
    local text, count = rubbish(pieces), math.random(2)
    for _, output in ipairs{{}, {pattern = "u=(%S*)"}, function(all) return all end} do
      local values, fault = parse(output, text, count)
      check.that(values and #values == count or type(fault) == "string", "%q", text)
      for _, value in ipairs(values or {}) do check.that(value - value == 0, "%q", text) end
    end
  end
end)

local inputs = {R = {900, 1000, 1100}, ["a b"] = {1e-9, 2e-9, 3e-9}}

local function fill(text, R)
  return template.fill(template.compile(text, inputs, "deck", {}), {R = R or 0.1, ["a b"] = 2e-9})
end

check.test("templates", function()
  check.equal(fill("{{R}} {{ R }} {{a b}} {{{R}}} 5% {{1, 2}}"), "0.1 0.1 2e-09 {0.1} 5% {{1, 2}}")
  check.equal(fill('{{R:%12.5e}}|{{R:%-7.1f}}|{{R:%5d}}|{{R:%1.2e}}|{{"{{"}}R}}', 999.6),
    " 9.99600e+02|999.6  | 1000|1.00e+03|{{R}}")
  check.equal(tonumber(fill("{{R}}", 0.1 + 0.2)), 0.1 + 0.2)
  check.raises(function() fill("\n{{R}}\n{{r}}") end, "deck:3", "unknown input 'r'")
  check.raises(function() fill("{{R:%s}}") end, "no format for a number")
  check.raises(function() fill("{{R:.3f}}") end, "no format for a number")
  check.raises(function() fill("{{a b:%f}}") end, "too coarse", "0.000000")
  check.raises(function() fill("{{R:%8.3f}}", 12345) end, "does not fit the 8 columns")
end)

check.test("a random template is filled, or refused with its place", function()
  local pieces = {"{{", "}}", "{", "R", "{{R:%", ":", "%", "12", ".", "3", "e}}", "d}}",
    "\n", "#", "-"}
  for _ = 1, rounds do
    local text = rubbish(pieces)
    local ok, result = pcall(fill, text, 1000)
    check.that(ok or result:find(" deck[:%d]*: "), "%q: %s", text, result)
    if not text:find("{{", 1, true) then check.equal(result, text) end
  end
end)

check.done()
