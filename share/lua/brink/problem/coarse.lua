-- The cheaper models of a problem.
local arguments = require "brink.base.arguments"
local stray = require "brink.base.stray"

local module = {}

local MOST = 4

---@class brink.Coarse
---@field model (fun(x: table): number|number[])|table|nil takes the fine model's inputs and gives its outputs
---@field relative_cost number? of one run, in runs of the fine model
---@field data brink.Data? old runs, which cost nothing
---@field version string|number|nil tells a journal when this model has changed
local field_types = {model = "function|table", relative_cost = "real", data = "table",
  version = "string|real"}

local function is_command(model)
  return type(model) == "table" and model._handle ~= nil
end

local function read(given, where, fine)
  local entry = arguments.options(arguments.check(given, "table", where), field_types, where)
  local cost, model = entry.relative_cost, entry.model
  if not model and not entry.data then arguments.fail("%s needs a 'model', or old runs as 'data'", where) end
  if type(model) == "table" and not (model._text or model._handle) then
    arguments.fail("%s: 'model' must be a function, brink.model(...) or brink.command{...}", where)
  end
  if cost and not (cost > 0 and cost < 1) then
    arguments.fail("%s: 'relative_cost' is a share of a fine run's cost, and must lie between 0 and 1", where)
  end
  if cost and not model then arguments.fail("%s: 'relative_cost' has no effect without a 'model'", where) end
  if model and not cost and not (is_command(model) and is_command(fine)) then
    arguments.fail("%s needs 'relative_cost': the cost of one run, as a share of a fine run's. It is "
      .. "measured only if both models are commands", where)
  end
  return entry
end

---Checks a problem's `coarse`.
---@param list table?
---@param fine any the problem's `model`
---@return brink.Coarse[]? nil if there are none
function module.read(list, fine)
  if not list or next(list) == nil then return nil end
  if list.model or list.data then
    arguments.fail("brink.problem: 'coarse' must be a list, such as {{model = f, relative_cost = 0.02}}")
  end
  stray.list(list, "brink.problem: 'coarse'", 1)
  if #list > MOST then
    arguments.fail("brink.problem: %d coarse models are past the limit of %d", #list, MOST)
  end
  local entries = {}
  for k, given in ipairs(list) do entries[k] = read(given, ("brink.problem: coarse[%d]"):format(k), fine) end
  return entries
end

---Whether any of the problem's models is a command, the fine one included.
---@param problem brink.Problem
---@return boolean
function module.has_command(problem)
  for _, entry in ipairs(problem.coarse or {}) do
    if is_command(entry.model) then return true end
  end
  return problem._command
end

---The problem with a coarse model in the place of its own.
---@param problem brink.Problem
---@param k integer
---@return brink.Problem
function module.problem(problem, k)
  local entry, problems = problem.coarse[k], require "brink.problem.problem"
  local fields = {name = ("%s, coarse model %d"):format(problem.name, k), model = entry.model,
    version = entry.version, outputs = problem._outputs, noise = problem.noise and true or nil}
  local shared = "inputs design event limit_state quantity correlation rank_correlation copula"
  for field in shared:gmatch "%S+" do
    fields[field] = problem[field]
  end
  return (problem._independent and problems.independent or problems.problem)(fields)
end

return module
