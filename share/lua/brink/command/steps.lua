-- Several programs in turn, as one job for any executor. A shell starts them, but its script holds only
-- numbers: the programs' words reach it as arguments, and stay data.
local files = require "brink.command.files"

local steps = {}

local STEP_FILE = "brink.step"

---The words that go before those of all the steps. Only the last step prints to the run's standard
---output, so that a mesher's chatter is never taken for the result.
---@param list table[][] the words of each step
---@return string[]
function steps.launcher(list)
  if #list == 1 then return {} end
  local lines, taken = {}, 0
  for k, words in ipairs(list) do
    local references = {}
    for i = 1, #words do references[i] = ('"${%d}"'):format(taken + i) end
    taken = taken + #words
    lines[k] = ("echo %d >%s; "):format(k, STEP_FILE)
      .. (k < #list and ("(exec %%s) >%s.%d || exit"):format(files.STDOUT, k) or "exec %s")
      :format(table.concat(references, " "))
  end
  return {"/bin/sh", "-c", table.concat(lines, "\n"), "brink"}
end

---What was running when a run failed.
---@param list table[][]
---@param directory string
---@return string
function steps.blame(list, directory)
  local k = #list > 1 and tonumber(files.read(directory .. "/" .. STEP_FILE) or "")
  return list[k] and ("step %d (%s)"):format(k, list[k][1].typed) or "the program"
end

return steps
