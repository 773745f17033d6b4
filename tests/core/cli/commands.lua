local check = require "check"

local folder = check.directory()
local function brink(words)
  return check.shell(check.brink .. " " .. words)
end

check.slow_test("wrong usage exits with 2, a failed run with 1", function()
  for _, words in ipairs{"", "run", "lst", "list samplerz", "describe", "describe nothing_like_it",
    "run /no/such.lua", "new-plugin widget w", "new-plugin model 1st", "check-plugin x soon"} do
    check.equal({words, (select(2, brink(words)))}, {words, 2})
  end
  check.equal(select(2, brink("run " .. check.write(folder .. "/a.lua", "error('no')"))), 1)
  check.equal(select(2, brink("run " .. check.write(folder .. "/a.lua", "x = = 1"))), 1)
  check.equal(select(2, brink("list >/dev/full")), 1)
end)

check.test("help names every command, as do the man page and the completion", function()
  local help = brink("--help")
  local man = check.read(check.source .. "/share/man/brink.1"):gsub("\\", "")
  local completed = check.shell(("bash -c '. %s/share/completion/brink; COMP_WORDS=(brink \"\"); "
    .. "COMP_CWORD=1; _brink; echo ${COMPREPLY[*]}'"):format(check.source))
  local count = 0
  for command in help:gmatch("\n  brink (%S+)") do
    check.contains(man, command)
    check.contains(completed, command)
    count = count + 1
  end
  check.equal(count, 9)
  check.equal(brink("--version"), "brink " .. require("brink").version .. "\n")
end)

check.test("a script gets its arguments", function()
  local script = check.write(folder .. "/b.lua", "print(arg[1], select(2, ...), #arg)")
  check.equal(brink("run " .. script .. " --help 'two words'"), "--help\ttwo words\t2\n")
end)

check.test("describe shows options with their grids, and a preset's parts", function()
  local text = brink("describe ppsvmg")
  check.contains(text, "kappa")
  check.contains(text, "tuned over")
  check.contains(text, "ppsvmg (preset")
  check.contains(brink("describe ppsvm"), "did you mean")
  check.that(not brink("list sampler"):find("classifier\n"))
end)

check.test("results go to standard output and warnings to standard error", function()
  local script = check.write(folder .. "/c.lua", [[
    local brink = require "brink"
    print(brink.estimate(brink.problems.circle():with{event = brink.at_least(99)},
      {method = "psvmg", budget = 20}))]])
  check.contains(brink("run " .. script .. " 2>/dev/null"), "P(Q >= 99) <= 0.168")
  check.contains(brink("run " .. script .. " 2>&1 >/dev/null"), "only one class")
end)

check.slow_test("long work draws a progress bar on a terminal, and only there", function()
  local script = check.write(folder .. "/d.lua", [[
    local brink = require "brink"
    brink.sample("darts", brink.problems.circle():with{gradient = function() return {1, 1} end,
      model = function(x) os.execute("sleep 0.06") return x[1] - 5 end}, 16)]])
  check.equal(brink("run " .. script), "")
  check.contains(check.shell(("script -qec %s /dev/null </dev/null"):format(
    check.quote(check.brink .. " run " .. script))), "[#")
end)

check.slow_test("describe knows every name that list shows, and list fits 80 columns", function()
  local names = {}
  for line in check.shell(check.brink .. " list"):gmatch("[^\n]+") do
    check.that(utf8.len(line) <= 80, "too wide: %s", line)
    names[#names + 1] = line:match("^  ([%w_]+)")
  end
  check.that(#names > 50)
  for _, name in ipairs(names) do
    check.contains(check.shell(check.brink .. " describe " .. name), name .. " (")
  end
end)

check.slow_test("status gives a running study's latest estimate", function()
  local own = check.directory()
  check.write(own .. "/study.lua", ([[
    local brink = require "brink"
    brink.estimate(brink.problem{inputs = {brink.normal{"a", mean = 0, sd = 1}}, event = brink.at_least(2),
      version = 1, model = function(x) os.execute(%q) return x.a end}, {journal = "j", quiet = true})
  ]]):format(check.brink .. " status j >seen"))
  local left = check.shell(("cd %s && %s run study.lua && ls"):format(own, check.brink))
  check.contains(check.read(own .. "/seen"), "estimate P = 0.02")
  check.equal(left, "j\nseen\nstudy.lua\n")
end)

check.done()
