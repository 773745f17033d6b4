-- A part that is written in the caller's language, as a table of functions for brink.method.lua_parts.

local SEEDS = 1 << 32

---@class brink.HostedPart
---@field name string
---@field language string
---@field methods string[] as those of a part in Lua, but `merit` takes and gives lists
---@field needs_gradient boolean?
---@field needs_posterior boolean?
---@field with_points boolean? whether `merit` also takes the points, their densities and the names
---@field new fun(space: table): fun(method: string, ...): ... gets dim, design, normal and a seed

---@param given brink.HostedPart
---@return table definition
return function(given)
  local definition = {
    name = given.name, _language = given.language, _with_points = given.with_points,
    needs_gradient = given.needs_gradient, needs_posterior = given.needs_posterior,
  }
  definition._new = given.new -- so that its fingerprint is part of the definition's
  for _, method in ipairs(given.methods) do
    definition[method] = function(self, ...)
      self._instance = self._instance or given.new{
        dim = self.dim, design = self.design, normal = self.normal,
        seed = math.floor(self.uniform() * SEEDS),
      }
      return self._instance(method, ...)
    end
  end
  return setmetatable(definition, {}) -- so that the caller gets a handle, and no copy
end
