-- brink's public Lua API. Every other module in this folder is private.
local core = require "brink.core"
local events = require "brink.problem.events"
local inputs = require "brink.problem.inputs"
local pipeline = require "brink.method.pipeline"
local problem = require "brink.problem.problem"
local stray = require "brink.base.stray"

-- Numbers in options, decks and files always have a decimal point, whatever the locale.
-- A guest's thread has the C locale already, and the process's is the host's.
if not core.guest then
  core.setlocale = core.setlocale or os.setlocale -- the original, should brink be loaded again
  local setlocale = core.setlocale
  setlocale("C", "numeric")
  function os.setlocale(...) -- luacheck: ignore 122
    local locale = setlocale(...)
    setlocale("C", "numeric")
    return locale
  end
end

---@alias brink.Family fun(fields: table): brink.Input

---@class brink
---@field [string] brink.Family one for each family in the manual's page on inputs
local brink = {
  version = core.version,

  problem = problem.problem,
  model = problem.model,
  load = require("brink.method.parts").load,
  field = require("brink.problem.inputs.field").field,
  fit_input = require("brink.problem.inputs.fit").fit_input,
  at_most = events.at_most,
  at_least = events.at_least,
  between = events.between,
  outside = events.outside,
  anywhere = events.anywhere,
  all_of = events.all_of,
  any_of = events.any_of,
  k_of = events.k_of,

  estimate = require("brink.question.probability.estimate").estimate,
  sample = pipeline.sample,
  edited_set = pipeline.edited_set,
  fit = pipeline.fit,
  suggest = require("brink.question.suggest").suggest,
  invert = require("brink.question.inversion.invert").invert,
  optimise = require("brink.question.optimum.optimise").optimise,
  optimize = require("brink.question.optimum.optimise").optimise,
  quantile = require("brink.question.quantile.quantile").quantile,
  curve = require("brink.question.curve.curve").curve,
  boundary = require("brink.question.boundary.boundary").boundary,
  compare = require("brink.compare.compare").compare,

  suites = require("brink.problem.suites").suites,

  command = require("brink.command.command").command,
  read_csv = require("brink.problem.tables").read_csv,
  load_surrogate = require("brink.surrogate.saved").load_surrogate,
}

for _, family in ipairs(core.distributions) do
  brink[family.name] = function(fields) return inputs.new(family.name, fields) end
end

---@type table<string, fun(options: table?): brink.Problem>
brink.problems = {}
for _, topic in ipairs{"boundary", "reliability", "inversion"} do
  for name, make in pairs((require("brink.problem.builtin." .. topic))) do
    brink.problems[name] = function(options)
      local made = make(options)
      if problem.is_problem(made) then made._builtin = true end
      return made
    end
  end
end

return stray.publish(brink, "brink")
