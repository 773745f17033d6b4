-- Each paper's script writes its page.
local check = require "check"

for _, case in ipairs{
  {"thesis", "", "Fig. 4.2", "unsafe SVs"},
  {"inversion", "seeds=1 methods=random", "Fig. 7: random", "8.26"},
  {"zhu_estep", "boundaries", "Fig. 11", "0.5428"},
} do
  check.slow_test(case[1] .. " writes its figures, and the authors' numbers", function()
    local directory = check.directory()
    local output, status = check.shell(("cd %s && %s %s %s"):format(check.quote(directory), check.run(),
      check.quote(("%s/scripts/papers/%s.lua"):format(check.source, case[1])), case[2]))
    check.that(status == 0, "%s", output)
    local page = check.read(("%s/%s.html"):format(directory, case[1]))
    check.contains(page, case[3])
    check.contains(page, case[4])
  end)
end

check.done()
