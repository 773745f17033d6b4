-- Prints each function of the module, and each option with the error that an infinite value gets.
local brink = require "brink"
local arguments = require "brink.base.arguments"

local circle = brink.problems.circle()
local data = {x = {{1, 1}}, value = {1}}
local before = {problem = {}, compare = {}, command = {}, sample = {"sobol", circle, 1}, fit = {"gp", data},
  edited_set = {"gabriel", data}, suggest = {circle, data}, read_csv = {"runs.csv", circle},
  fit_input = {"x", {1, 2, 3}}, invert = {brink.problems.qsi_f1()}}
for name in ("estimate quantile curve optimise boundary"):gmatch("%S+") do before[name] = {circle} end

local types
local check_options = arguments.options
function arguments.options(given, known, where)
  if given and given.no_such_option then types = known end
  return check_options(given, known, where)
end

local function refusal(name, options)
  local all = table.move(before[name], 1, #before[name], 1, {})
  all[#all + 1] = options
  return (select(2, pcall(brink[name], table.unpack(all))):gsub("^.-:%d+: ", ""))
end

for name in pairs(brink) do print(name) end
for name in pairs(brink.problems) do print("problems." .. name) end
for name in pairs(before) do
  types = nil
  refusal(name, {no_such_option = 1})
  for option in pairs(assert(types, name)) do print(name, option, refusal(name, {[option] = math.huge})) end
end
