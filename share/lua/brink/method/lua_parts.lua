-- Parts written in Lua. A definition becomes a plugin the first time that it is used.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local json = require "brink.base.json"
local physical_points = require "brink.problem.points"
local stray = require "brink.base.stray"

local lua_parts = {}

---The runs that a part is given, in working coordinates.
---@class brink.PartData
---@field x number[][]
---@field margin number[]
---@field label integer[]
---@field gradient number[][]? of the margin, with `needs_gradient`
---@field value number[][] for each run, a list of its outputs
---@field outputs {lower: number, upper: number, noise: number?}[] each one's bounds, and noise's sd
---@field any boolean whether one output within its bounds makes the event, rather than all

---@alias brink.LuaPosterior fun(self, x: number[][], output: integer, means_only: boolean): table, table?

---A classifier has `score`, `posterior` or both. A posterior is in Q's own units.
---@class brink.LuaClassifier
---@field fit fun(self, data: brink.PartData)
---@field score (fun(self, points: number[][]): number[])?
---@field posterior brink.LuaPosterior? gives the means and, unless `means_only`, the sds
---@field covariance (fun(self, a: number[][], b: number[][], output: integer): number[][])?
---@field leave_out (fun(self, output: integer): number[], number[])? each run's error, and its sd

local required = {
  sampler = {"propose"}, edited_set = {"build"}, classifier = {"fit", "score"},
  criterion = {"choose"}, estimator = {"estimate"},
}

local function returned(value, types, what)
  return arguments.check(value, types, ("what %s returns"):format(what))
end

-- The checks of what the users' methods return, by the method.
local checks = setmetatable({}, {__mode = "k"})
local result_counts = {fit = 0, choose = 2, posterior = 2, leave_out = 2}

local function call(self, name, ...)
  local method = self[name]
  checks[method] = checks[method] or {}
  local made = checks[method]
  made[name] = made[name]
    or stray.results(method, ("a part's '%s'"):format(name), result_counts[name] or 1, name ~= "estimate")
  return made[name](method(self, ...))
end

-- The functions that a part is lent, each of which takes a list of points.
local function lend(functions, name)
  for key, lent in pairs(functions) do
    if type(lent) == "function" then
      local what = name .. "." .. key
      functions[key] = stray.limit(function(points) return lent(stray.list(points, what, 2)) end, what)
    end
  end
  return functions
end

-- Each calls the user's method of the same name, and checks what C will rely on.
local adapters = {}

function adapters.propose(self, data, wanted)
  return returned(call(self, "propose", data, wanted), "table", "propose")
end

function adapters.build(self, data)
  local label, checked = table.move(data.label, 1, #data.label, 1, {}), {}
  for k, pair in ipairs(returned(call(self, "build", data), "table", "build")) do
    local i, j = table.unpack(type(pair) == "table" and pair or {})
    stray.keys(type(pair) == "table" and pair or {}, "a pair", function(key) return key == 1 or key == 2 end)
    if not (label[i] and label[j]) or label[i] == label[j] then
      arguments.fail("pair %d must be two rows of the data with opposite labels", k)
    end
    checked[k] = label[i] > 0 and {i, j} or {j, i}
  end
  return checked
end

function adapters.fit(self, data)
  call(self, "fit", data)
end

function adapters.score(self, points)
  return returned(call(self, "score", points), "table", "score")
end

for _, method in ipairs{"posterior", "covariance", "leave_out"} do
  adapters[method] = function(self, ...) return call(self, method, ...) end
end

function adapters.choose(self, step)
  local points, converged = call(self, "choose", lend(step, "step"))
  return returned(points, "table|nil", "choose") or {}, converged
end

function adapters.merit(self, means, sds, ...)
  if self._language then return call(self, "merit", means, sds, ...) end -- a host's takes all at once
  local merits, x, densities, names = {}, ...
  local strict = x and physical_points.strict(names)
  for i, mean in ipairs(means) do
    local merit
    if x then
      for k, name in ipairs(names) do x[i][name] = x[i][k] end
      merit = call(self, "merit", mean, sds[i], setmetatable(x[i], strict), densities[i])
    else
      merit = call(self, "merit", mean, sds[i])
    end
    merits[i] = returned(merit, "number", "merit")
  end
  return merits
end

local ESTIMATE_FIELDS = {p = true, low = true, high = true, converged = true}

function adapters.estimate(self, limit)
  local found = returned(call(self, "estimate", lend(limit, "limit")), "table", "estimate")
  stray.keys(found, "what estimate returns", function(key) return ESTIMATE_FIELDS[key] end)
  for _, field in ipairs{"p", "low", "high"} do
    arguments.check(found[field], "real", "the estimate's " .. field)
  end
  return found.p, found.low, found.high, found.converged
end

local function draw(self, count)
  local points = {}
  for i = 1, count do
    points[i] = {}
    for k = 1, self.dim do
      points[i][k] = self.normal and k > self.design and self.gaussian() or self.uniform()
    end
  end
  return points
end

local function read_options(declared)
  local options = {}
  for i, name in ipairs(arguments.keys(arguments.check(declared, "table", "options"))) do
    local where = ("option '%s'"):format(name)
    local option = arguments.check(declared[name], "real|table", where)
    if type(option) == "number" then option = {default = option} end
    option = arguments.options(option, {default = "real", grid = "table"}, where)
    local grid = {}
    for k, value in ipairs(stray.list(option.grid or {}, where .. ": the grid")) do
      grid[k] = json.number(arguments.check(value, "real", where .. ": the grid"))
    end
    local default = option.default and json.number(option.default) or grid[1]
    if not default then arguments.fail("%s needs a default or a grid", where) end
    options[i] = {name = name, default = default, grid = grid[1] and table.concat(grid, ", ")}
  end
  return options
end

local function free_name(kind, wished)
  local base = tostring(wished or "custom"):gsub("[^%w_]", "_"):gsub("^%f[%d%z]", "_")
  local name, number = base, 1
  while core.find(kind, name) do
    number = number + 1
    name = base .. "_" .. number
  end
  return name
end

local function methods_of(kind, definition)
  -- A criterion with `choose` may have a helper of any name.
  if kind == "criterion" and definition.merit and not definition.choose then return {"merit"} end
  if kind ~= "classifier" or type(definition.posterior) ~= "function" then return required[kind] end
  local methods = {"fit", "posterior"}
  for _, method in ipairs{"score", "covariance", "leave_out"} do
    methods[#methods + 1] = type(definition[method]) == "function" and method or nil
  end
  return methods
end

local alternatives = {choose = " or 'merit'", score = " or 'posterior'"}

local defined = {}

---The table of functions behind a plugin, and nil for a compiled one.
---@param kind string
---@param name string
---@return table?
function lua_parts.definition(kind, name)
  for definition, own in pairs(defined[kind] or {}) do
    if own == name then return definition end
  end
end

---Registers a table of functions, once, and gives the name of its plugin.
---@param kind string
---@param definition table
---@return string
function lua_parts.define(kind, definition)
  defined[kind] = defined[kind] or {}
  if defined[kind][definition] then return defined[kind][definition] end
  if not required[kind] then arguments.fail('give the %s by name, or as {"name", ...}', kind) end
  local methods = methods_of(kind, definition)
  local plugin = {
    kind = kind,
    name = free_name(kind, definition.name),
    summary = "written in " .. (definition._language or "Lua"),
    needs = (methods[1] == "merit" or definition.needs_posterior) and "brink.latents/1" or nil,
    needs_gradient = definition.needs_gradient,
    options = read_options(definition.options or {}),
    new = function(services)
      services.draw = stray.limit(draw, "self:draw", nil, 1)
      for _, name in ipairs{"uniform", "gaussian"} do
        local plain, limited = services[name], stray.limit(services[name], "self." .. name, 0)
        services[name] = function(first, ...) -- a colon does no harm
          if first == nil then return plain() end
          if first == services then return limited(...) end
          return limited(first, ...)
        end
      end
      return setmetatable(services, {__index = definition})
    end,
  }
  for _, method in ipairs(methods) do
    if type(definition[method]) ~= "function" then
      arguments.fail('the %s must be a name, {"name", option = value}, or a table with the '
        .. "function '%s'%s", kind, method, alternatives[method] or "")
    end
    plugin[method] = adapters[method]
  end
  -- Only a merit that names a parameter for the point pays for it.
  plugin.with_points = plugin.merit
    and (definition._with_points or debug.getinfo(definition.merit, "u").nparams > 3)
  core.define(plugin)
  defined[kind][definition] = plugin.name
  return plugin.name
end

return lua_parts
