-- Lua functions on all cores, in forked processes. Only plain data come back.
-- A guest runs them in turn in this process, so a task must undo what it changes.
local core = require "brink.core"

local workers = {}

local function append(value, parts)
  if type(value) ~= "table" then
    parts[#parts + 1] = ("%q"):format(value) -- exact for floats, NaN and infinities too
    return parts
  end
  parts[#parts + 1] = "{"
  for _, item in ipairs(value) do table.insert(append(item, parts), ",") end
  local listed = 0
  while value[listed + 1] ~= nil do listed = listed + 1 end
  for key, item in pairs(value) do
    if math.type(key) ~= "integer" or key < 1 or key > listed then
      parts[#parts + 1] = ("[ %q]="):format(key)
      table.insert(append(item, parts), ",")
    end
  end
  parts[#parts + 1] = "}"
  return parts
end

-- Plain data as a string, which costs a fork and the collector nothing to carry.
function workers.pack(value)
  return table.concat(append(value, {"return "}))
end

function workers.unpack(packed)
  return assert(load(packed, "=worker", "t", {}))()
end

-- Calls task(item) for each item, up to `most` at once (by default, one on each core). Gives, by
-- index, {value = ...} or {error = message}. If the work was cut short, as by Ctrl-C, some are
-- missing and the reason comes second.
function workers.map(items, task, what, most)
  local answers, endings, stopped = core.run_tasks(#items, function(index)
    local done, answer = pcall(function() return workers.pack{value = task(items[index])} end)
    return done and answer or workers.pack{error = tostring(answer)}
  end, what, most)
  for index, packed in pairs(answers) do answers[index] = workers.unpack(packed) end
  for index, ending in pairs(endings) do answers[index] = {error = ending} end
  return answers, stopped
end

return workers
