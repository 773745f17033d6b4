-- Serves a hard problem to another program. It prints each problem's name, inputs and reference; or,
-- given a name, answers each line of standard normal values with Q.
package.path = arg[0]:gsub("calibration/[^/]*$", "?.lua;") .. package.path
local brink = require "brink"

for _, case in ipairs((require "calibration.hard")) do
  if not arg[1] then
    print(case.name, #case.inputs, case.reference)
  elseif case.name == arg[1] then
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
