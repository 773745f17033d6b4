-- What a reader needs to repeat a comparison: the release, the seeds, and each part with all its options.
local core = require "brink.core"
local json = require "brink.base.json"

local record = {}

---A preset may choose its parts by the problem and the budget. `parts` are those of the first run that
---finished, at the largest budget, and `varies` tells that some other run had others.
---@class brink.ComparisonRecord
---@field release string
---@field seeds integer[]
---@field methods {name: string, parts: table<string, string>, start: integer?, varies: boolean?}[]

---@param plan table
---@param trials table[]
---@param answers table<integer, {value: table?}>
---@return brink.ComparisonRecord
function record.of(plan, trials, answers)
  local made, by_entry = {release = core.version, seeds = {}, methods = {}}, {}
  for k = 1, plan.repeats do made.seeds[k] = plan.seed + k - 1 end
  for m, entry in ipairs(plan.entries) do
    made.methods[m] = {name = entry.name, parts = {}}
    by_entry[entry] = made.methods[m]
  end
  for i, trial in ipairs(trials) do
    local used, method = answers[i] and answers[i].used, by_entry[trial.entry]
    if used and next(method.parts) == nil then
      method.parts, method.start = used.parts, used.start
    elseif used and not method.varies then
      method.varies = used.start ~= method.start or json.encode(used.parts) ~= json.encode(method.parts)
        or nil
    end
  end
  return made
end

return record
