-- The functions that belong to a program which calls brink, such as Python.
local hosted = {}

---@class brink.Hosted
---@field fingerprint fun(): string?
---@field batch fun(job: userdata, names: string[])? runs a model on the core's own buffers
---@field gradient boolean? whether `batch` gives gradients
---@field vectorized boolean? whether it wants long batches
---@field outputs integer? of the model, if the host has said
---@field pool function? of an executor: see method/pool.lua
---@field jobs integer? of an executor, or 0
local known = setmetatable({}, {__mode = "k"})

---@param callback function
---@param facts brink.Hosted
---@return function callback
function hosted.add(callback, facts)
  known[callback] = facts
  return callback
end

---@param value any
---@return brink.Hosted?
function hosted.of(value)
  return known[value]
end

---@param callback function
---@return string? digest
---@return string? doubt completes "the model ...", if it has a part that the digest misses
function hosted.fingerprint(callback)
  local text = known[callback].fingerprint()
  if not text then return nil, "calls a function that has no fingerprint" end
  return text:match("^[^\n]*"), text:match("\n(.+)")
end

return hosted
