-- A journal answers only for the model that made its runs, and a study runs one model from start to end.
local check = require "check"

local SCRIPT = [[
local brink = require "brink"
%s
local r = brink.estimate(brink.problem{event = brink.at_most(0), model = %s, version = VERSION,
  inputs = {brink.normal{"R", mean = 7, sd = 1}, brink.normal{"S", mean = 2, sd = 1}}},
  {method = "monte_carlo", tolerance = 0, budget = tonumber(arg[2]), journal = "study.journal", jobs = JOBS})
local worst = 0
for i, x in ipairs(r.data.x) do worst = math.max(worst, math.abs(r.data.value[i] - x[1] + x[2])) end
print(("%%d reused, off by %%.0f"):format(r.reused, worst))
]]

local Folder = {}
Folder.__index = Folder

-- The margin is R - S + k. HERE in the model stands for the folder.
local function folder(model, preamble)
  local self = setmetatable({path = check.directory()}, Folder)
  self:write("study.lua", SCRIPT:format(preamble or "", model))
  self:write("solver", [[#!/bin/sh
awk -v R="$1" -v S="$2" '{ printf "%.15g\n", R - S + $1 }' "$3"]])
  self:shell("chmod +x solver")
  self:set(0)
  return self
end

function Folder:write(name, text)
  check.write(self.path .. "/" .. name, (text:gsub("HERE", self.path)))
end

function Folder:shell(command)
  return check.shell(("cd %s && { %s\n}"):format(self.path, command))
end

function Folder:set(k)
  self.k = k
  self:write("material.dat", k .. "\n")
  self:write("beam.lua", ("local M = {} M.__index = M function M.margin(_, x) return x.R - x.S + %d end "
    .. "return M"):format(k))
end

function Folder:run(budget)
  local said = self:shell(("PATH=$PWD/bin:$PATH K=%d %s study.lua %d %d"):format(self.k, check.run(), self.k,
    budget or 4))
  return (said:gsub("[^\n]*no failure was seen[^\n]*\n", ""))
end

function Folder:rows()
  return select(2, self:shell(check.brink .. " export study.journal"):gsub("\n", "")) - 1
end

local function command(fields) return ("brink.command{%s}"):format(fields) end

for name, case in pairs{
  ["a global module"] = {"function(x) return beam:margin(x) end", 'beam = require "beam"'},
  ["a method"] = {"function(x) return beam:margin(x) end", 'local beam = setmetatable({}, (require "beam"))'},
  ["a module that it requires itself"] = {'function(x) return require("beam"):margin(x) end'},
  ["a file that it runs"] = {'function(x) return dofile("beam.lua"):margin(x) end'},
  ["an argument of the script"] = {"function(x) return x.R - x.S + arg[1] end"},
  ["the environment"] = {'function(x) return x.R - x.S + os.getenv("K") end'},
  ["a function added to math"] = {"function(x) return math.margin(nil, x) end",
    'math.margin = require("beam").margin'},
  ["a file among the arguments"] = {command "run = {'./solver', '{{R}}', '{{S}}', 'HERE/material.dat'}"},
  ["a file in a line for the shell"] = {command("copy = 'solver', run = {'sh', '-c', "
    .. "'./solver {{R}} {{S}} \"HERE/material.dat\"'}")},
  ["the include of a copied deck"] = {command("copy = {'case', 'solver'}, run = {'sh', '-c', "
    .. "'./solver {{R}} {{S}} $(cut -d= -f2 case/deck.inp)'}")},
  ["a script on PATH"] = {command "run = {'on-path', '{{R}}', '{{S}}'}"},
  ["a derived value"] = {command("run = {'echo', '{{g}}'}, "
    .. "derived = {g = function(x) return beam:margin(x) end}"), 'beam = require "beam"'},
  ["an output function"] = {command("run = {'echo', '{{R}}', '{{S}}'}, output = function(text) "
    .. "local R, S = text:match('(%S+) (%S+)') return beam:margin{R = R, S = S} end"),
    'beam = require "beam"'},
} do
  check.test("a change to " .. name .. " is refused, and a larger budget is not", function()
    local site = folder(case[1], case[2])
    site:shell("mkdir case bin")
    site:write("case/deck.inp", "*INCLUDE, INPUT=HERE/material.dat\n")
    site:write("bin/on-path", '#!/bin/sh\nexec HERE/solver "$@" HERE/material.dat\n')
    site:shell("chmod +x bin/on-path")
    check.equal({site:run(4), site:run(6)}, {"0 reused, off by 0\n", "4 reused, off by 0\n"})
    site:set(-3)
    check.contains(site:run(6), "holds runs of a different model")
    site:set(0)
    check.equal(site:run(6), "6 reused, off by 0\n")
  end)
end

check.test("what brink cannot follow is said once, unless there is a version", function()
  for model, reason in pairs{
    ['function(x) return x.R - x.S + io.open("material.dat"):read("n") end'] = "opens files",
    ['function(x) return x.R - x.S + io.popen("echo 0"):read("n") end'] = "runs other programs",
    ['function(x) return require(("BEAM"):lower()):margin(x) end'] = "loads code",
    [command "run = {'sh', '-c', '$0/solver {{R}} {{S}} $0/material.dat', 'HERE'}"] = "names the directory",
  } do
    local site = folder("model", ("local model = %s for _ = 1, 2 do"):format(model))
    site:write("study.lua", check.read(site.path .. "/study.lua") .. "end")
    local said = site:run()
    check.contains(said, reason)
    check.equal(select(2, said:gsub("`version`", "")), 1)
    check.equal(folder(model, "VERSION = 1"):run(), "0 reused, off by 0\n")
  end
end)

-- The fifth run to start does what a user might: it changes k to 2.
local EDITOR = [[#!/bin/sh
mkdir -p HERE/starts && mktemp HERE/starts/XXXXXX >/dev/null
[ $(ls HERE/starts | wc -l) -lt 5 ] || [ -e HERE/edited ] || { touch HERE/edited; %s; }
exec ./solver "$@"
]]

local function edited_site(edit, fields, jobs)
  local site = folder(command(fields), "JOBS = " .. jobs)
  site:write("editor", EDITOR:format(edit))
  site:shell("chmod +x editor")
  return site
end

for jobs = 1, 3, 2 do
  check.test(("a copied file that is edited stays as it was, with %d jobs"):format(jobs), function()
    local site = edited_site("echo 2 >HERE/material.dat", "copy = {'material.dat', 'solver'}, "
      .. "run = {'./editor', '{{R}}', '{{S}}', 'material.dat'}", jobs)
    check.contains(site:run(12), "0 reused, off by 0\n")
    check.equal({site:shell("cat material.dat; ls -d study.journal*")}, {"2\nstudy.journal\n", 0})
  end)

  check.test(("any other edit stops the study, and leaves no run, with %d jobs"):format(jobs), function()
    local site = edited_site("(cd HERE; sed -i s/0/2/ material.dat)", "copy = 'solver', "
      .. "run = {'./editor', '{{R}}', '{{S}}', 'HERE/material.dat'}", jobs)
    check.contains(site:run(12), "the file material.dat has changed during the study")
    local kept = site:rows()
    check.that(kept >= 2 and kept <= 4, "%d runs are kept", kept)
    site:set(0)
    check.contains(site:run(12), kept .. " reused, off by 0\n")
  end)
end

check.test("an edit during a resumed study's first run stops it too", function()
  local site = edited_site("(cd HERE; sed -i s/0/2/ material.dat)", "copy = 'solver', "
    .. "run = {'./editor', '{{R}}', '{{S}}', 'HERE/material.dat'}", 1)
  site:run(4)
  check.contains(site:run(12), "the file material.dat has changed during the study")
  check.equal(site:rows(), 4)
end)

check.test("a file that the runs write is no part of the model", function()
  local site = folder(command("copy = {'solver', 'material.dat'}, run = {'sh', '-c', "
    .. "'./solver {{R}} {{S}} material.dat | tee -a $0', 'HERE/history'}"))
  site:write("history", "begun\n")
  check.contains(site:run(4), "history changed during the first run")
  check.contains(site:run(6), "4 reused, off by 0\n")
  check.contains(site:run(8), "6 reused, off by 0\n")
end)

check.test("a result that was there before the run is never read", function()
  for fields, reason in pairs{
    ["copy = {case = 'base'}, output = 'case/result.txt'"] = "among the copied files",
    ["copy = {['result.txt'] = 'base/result.txt'}, output = 'result.txt'"] = "among the copied files",
    ["templates = {['result.txt'] = 'base/result.txt'}, output = 'result.txt'"] = "which is a template",
  } do
    local site = folder(command("run = {'true', '{{R}}', '{{S}}'}, " .. fields))
    site:shell("mkdir base && echo 1 >base/result.txt")
    check.contains(site:run(9), reason)
    check.contains(site:shell(check.brink .. " status study.journal"), "0 with a value")
    site:write("study.lua", (check.read(site.path .. "/study.lua"):gsub("'true', '{{R}}', '{{S}}'",
      ("'sh', '-c', '$0 {{R}} {{S}} $1 >%s', 'HERE/solver', 'HERE/material.dat'")
      :format(fields:match("output = '(.*)'")))))
    check.equal(site:run(), "0 reused, off by 0\n")
  end
end)

check.done()
