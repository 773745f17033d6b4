-- Each coarse model has a journal of its own, JOURNAL.coarse-1 and so on, which core/cli/journal.c lists.
-- The numbers mean nothing: a model takes the journal that recognises it, or else a new one.
local arguments = require "brink.base.arguments"
local core = require "brink.core"

local module = {}

local MOST = 999
-- See core/evaluate/journal/identity.c.
local REFUSAL = "holds runs of a different model"

---@generic T
---@param stem string the fine model's journal
---@param taken table<string, boolean> the paths that the study's other models have; this adds one
---@param open fun(path: string): T opens the model's study on a journal
---@return T
function module.open(stem, taken, open)
  local unused
  for number = 1, MOST do
    local path = ("%s.coarse-%d"):format(stem, number)
    if not core.files.facts(path) then
      unused = unused or path
    elseif not taken[path] then
      local accepted, opened = pcall(open, path)
      if accepted then
        taken[path] = true
        return opened
      end
      if not tostring(opened):find(REFUSAL, 1, true) then error(opened, 0) end
    end
  end
  if not unused then
    arguments.fail("%s has the journals of %d coarse models, which is the limit: delete some", stem, MOST)
  end
  taken[unused] = true
  return open(unused)
end

return module
