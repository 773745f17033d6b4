-- The functions that belong to a program which calls brink, such as Python.
local hosted = {}

---@class brink.Hosted
---@field fingerprint fun(): string?
---@field batch fun(job: userdata, names: string[])? runs a model on the core's own buffers
---@field gradient boolean? whether `batch` gives gradients
---@field vectorized boolean? whether it wants long batches
---@field outputs integer? of the model, if the host has said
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

return hosted
