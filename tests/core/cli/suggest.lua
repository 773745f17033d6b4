local check = require "check"

local folder = check.directory()
local script = check.write(folder .. "/bar.lua", [[
local brink = require "brink"
return brink.problem{inputs = {brink.normal{"R", mean = 5, sd = 1}, brink.normal{"S", mean = 2, sd = 1}},
  event = brink.at_most(0)}]])

local function suggest(path, rest)
  return check.shell(("%s suggest %s %s %s"):format(check.brink, script, path, rest or ""))
end

check.slow_test("appending its rows and filling them in leads to the answer", function()
  local path, said = folder .. "/runs.csv", nil
  for _ = 1, 15 do
    said = suggest(path, "4 >> " .. path)
    if said:find("0 to run next") then break end
    check.write(path, (check.read(path):gsub("([^,\n]+),([^,\n]+),\n", function(r, s)
      return ("%s,%s,%.17g\n"):format(r, s, r - s)
    end)))
  end
  check.contains(said, "0 to run next, and 0 pending")
  check.near(tonumber(said:match("%) = (%S+)")), 0.016947, 0.001)
end)

check.test("rows take the table's form, and only an empty output is pending", function()
  local text = "S;note;R;g\r\n2,5;first;4,5;2\r\n1,5;;5,5;\r\n3,5;broke;6,5;n/a\r\n0,5;;3,5;"
  local path = check.write(folder .. "/sheet.csv", text)
  check.contains(suggest(path), "1 to run next, and 2 pending")
  check.that(suggest(path, "2>/dev/null"):find("^\r\n%-?%d+,?%d*;;%-?%d+,?%d*;\r\n$"))
  check.equal(check.read(path), text)
end)

check.test("a table that cannot take rows, and wrong usage, print no rows", function()
  for message, text in pairs{["save it as CSV in UTF-8"] = "\255\254R\0,\0S\0",
    ["use commas or tabs"] = "R S g\n4 2 2\n", ["line 2"] = "R,S,g\n4,x,2\n"} do
    local path = check.write(folder .. "/bad.csv", text)
    check.contains(suggest(path, ">> " .. path), message)
    check.equal(check.read(path), text)
  end
  check.equal(select(2, suggest(folder .. "/none.csv", "some")), 2)
  check.equal(io.open(folder .. "/none.csv"), nil)
end)

check.done()
