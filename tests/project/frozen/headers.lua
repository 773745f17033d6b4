-- What was compiled against a release's headers finds each member and constant in its old place.
local check = require "check"
local releases = require "releases"

local folder, run = check.directory(), releases.run

local function headers(root)
  return run("cd %s && find brink -name '*.h' | sort", check.quote(root))
end

-- A program that prints the offset and size of each member, and each constant, of the old headers.
local function layout_program(release)
  local lines, body = {"#include <stdio.h>"}, {}
  for header in headers(release .. "/include"):gmatch("[^\n]+") do
    lines[#lines + 1] = ("#include <%s>"):format(header)
    local text = check.read(release .. "/include/" .. header):gsub("/%*.-%*/", "")
    for name, members in text:gmatch("struct (brink_[%w_]+) (%b{})") do
      for declaration in members:gsub("BRINK_PRINTF%b()", ""):gsub("%b[]", ""):gmatch("[^;{}]+;") do
        local pointer = declaration:match("%(%*([%w_]+)%)")
        for member in (pointer and pointer .. ";" or declaration):gmatch("([%a_][%w_]*)[%d%[%]]*[,;]") do
          body[#body + 1] = ('printf("%s.%s %%zu %%zu\\n", offsetof(%s, %s), sizeof ((%s *)0)->%s);')
            :format(name, member, name, member, name, member)
        end
      end
    end
    for constants in text:gmatch("enum (%b{})") do
      for constant in constants:gmatch("BRINK_[%u_]+") do
        body[#body + 1] = ('printf("%s %%d\\n", %s);'):format(constant, constant)
      end
    end
  end
  check.that(#body > 150, "only %d members were found", #body)
  return ("%s\nint main(void) {\n%s\n}\n"):format(table.concat(lines, "\n"), table.concat(body, "\n"))
end

check.slow_test("every member and constant of the released headers is where it was", function()
  for _, number in ipairs{"0.1", "0.2", "0.4", "0.5"} do
    local release = releases.open(number).folder
    local program = check.write(folder .. "/layout.c", layout_program(release))
    local function layout(include)
      return run("cc -I%s -o %s/layout %s && %s/layout", check.quote(include), folder, program, folder)
    end
    check.equal(layout(check.source .. "/core/include"), layout(release .. "/include"))
  end
end)

check.done()
