-- Serves a set of problems of known probability to another program.
-- Usage: brink run scripts/bench/calibration/serve.lua hard|real [NAME]
-- It prints each problem's name, inputs and reference; or, given a name, answers each line of standard
-- normal values with Q.
package.path = arg[0]:gsub("calibration/[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local sets = require "calibration.sets"

local set, name = assert(sets[arg[1]], "name a set: hard or real"), arg[2]

for _, family in ipairs(set()) do
  local case = family.case(1)
  if not name then
    print(family.name, #case.inputs, case.reference)
  elseif family.name == name then
    local problem = brink.problem{inputs = case.inputs, model = case.model, event = case.event}
    for line in io.lines() do
      local u = {}
      for word in line:gmatch("%S+") do u[#u + 1] = tonumber(word) end
      local value = problem:evaluate(problem._handle:to_physical{u}[1])
      print(("%.17g"):format(value == value and value or -1))
      io.stdout:flush()
    end
  end
end
