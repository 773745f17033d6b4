-- A stand-in for an external simulator, and scripts that study it, for the tests of this folder.
local check = require "check"

local simulator = {}

-- With a, b standard normal, P(a + b >= 1.5) = Phi(-1.5 / sqrt 2).
simulator.truth = 0.1444221832

local program = [[
#!/bin/sh
echo "$1 $2" >> "$3/started"
%s
awk -v a="$1" -v b="$2" 'BEGIN { printf "sum = %%.17g\n", a + b }'
]]

local script = [[
local brink = require "brink"
local problem = brink.problem{
  inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}},
  model = brink.command{run = {"./sum.sh", "{{a}}", "{{b}}", %q}, %s},
  event = brink.at_least(1.5),
}
local r = brink.estimate(problem, load("return " .. arg[1])())
print(("result {p = %%a, low = %%a, high = %%a, calls = %%d, reused = %%d, errors = %%d}")
  :format(r.p, r.low, r.high, r.calls, r.reused, r.errors))
]]

local Site = {}
Site.__index = Site

---A directory with study.lua and its simulator, which runs the shell code `before` first.
function simulator.site(before, command_options)
  local directory = check.directory()
  check.write(directory .. "/sum.sh", program:format(before or ""))
  check.write(directory .. "/started", "")
  check.write(directory .. "/study.lua", script:format(directory, command_options or ""))
  check.shell("chmod +x " .. check.quote(directory .. "/sum.sh"))
  return setmetatable({directory = directory, journal = directory .. "/study.journal"}, Site)
end

---The shell words that run the study with these options.
function Site:command(options)
  return ("%s %s %s"):format(check.run(), check.quote(self.directory .. "/study.lua"),
    check.quote(options))
end

function Site:shell(command)
  return check.shell(("cd %s && { %s\n}"):format(check.quote(self.directory), command))
end

function Site:run(options)
  local output = self:shell(self:command(options))
  return load("return " .. assert(output:match("result (%b{})"), output))()
end

---How often the simulator has been started.
function Site:started()
  return select(2, check.read(self.directory .. "/started"):gsub("\n", ""))
end

---The journal's rows, as brink export gives them.
function Site:rows()
  local rows = {}
  for row in self:shell(check.brink .. " export study.journal"):gmatch("\n([-%d][^\n]*)") do
    rows[#rows + 1] = row
  end
  return rows
end

---The processes that are at work in this site's run directories.
function Site:processes()
  return (check.shell(("find /proc/[0-9]*/cwd -maxdepth 0 -lname %s 2>/dev/null"):format(
    check.quote(self.directory .. "/*"))))
end

---Shell code that waits for a condition, for a minute at most.
function simulator.await(condition)
  return ("tries=0; until %s || [ $((tries += 1)) -gt 3000 ]; do sleep 0.02; done")
    :format(condition)
end

return simulator
