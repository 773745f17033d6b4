-- brink's public Lua API. Every other module in this folder is private.
local core = require "brink.core"
local events = require "brink.events"
local inputs = require "brink.inputs"
local pipeline = require "brink.pipeline"
local problem = require "brink.problem"

-- Numbers in options, decks and files always have a decimal point, whatever the locale.
local setlocale = os.setlocale
setlocale("C", "numeric")
function os.setlocale(...) -- luacheck: ignore 122
  local locale = setlocale(...)
  setlocale("C", "numeric")
  return locale
end

---@alias brink.Family fun(fields: table): brink.Input

---@class brink
---@field uniform brink.Family
---@field normal brink.Family
---@field lognormal brink.Family
---@field gumbel brink.Family
---@field gumbel_min brink.Family
---@field weibull brink.Family
---@field gamma brink.Family
---@field beta brink.Family
---@field exponential brink.Family
---@field triangular brink.Family
---@field student_t brink.Family
---@field constant brink.Family
---@field range brink.Family a design variable
local brink = {
  version = core.version,

  problem = problem.problem,
  model = problem.model,
  load = require("brink.parts").load,
  at_most = events.at_most,
  at_least = events.at_least,
  between = events.between,
  all_of = events.all_of,
  any_of = events.any_of,

  estimate = pipeline.estimate,
  sample = pipeline.sample,
  edited_set = pipeline.edited_set,
  fit = pipeline.fit,
  suggest = pipeline.suggest,
}

for name, module in pairs{command = "command", compare = "compare", invert = "invert",
  read_csv = "tables", load_surrogate = "saved"} do
  brink[name] = function(...) return require("brink." .. module)[name](...) end
end

for _, family in ipairs(inputs.families) do
  brink[family] = function(fields) return inputs.new(family, fields) end
end

---@type table<string, fun(options: table?): brink.Problem>
brink.problems = {}
for _, topic in ipairs{"boundary", "reliability", "inversion"} do
  local found, makers = pcall(require, "brink.problems." .. topic)
  if not found and not makers:find("not found") then io.stderr:write(makers, "\n") end
  for name, make in pairs(found and makers or {}) do
    brink.problems[name] = function(options)
      local made = make(options)
      if problem.is_problem(made) then made._builtin = true end
      return made
    end
  end
end

return brink
