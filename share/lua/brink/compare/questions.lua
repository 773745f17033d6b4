-- The questions that a comparison can ask, and what it reads off each one's result.
local arguments = require "brink.base.arguments"
local box = require "brink.question.boundary.box"
local boundary = require "brink.question.boundary.boundary"
local problems = require "brink.problem.problem"
local rules = require "brink.question.inversion.rules"

local questions = {}

---@class brink.ComparedQuestion
---@field name string
---@field ask fun(problem: brink.Problem, options: table): table
---@field types table<string, string> of its own options
---@field needs string[]? those that have no default
---@field options table as given
---@field figure string the field of runs and cells that holds the answer
---@field label string the figure in words
---@field read (fun(result: table, options: table): number?, number?, number?)? the figure and its interval;
---  by default the result's fields `figure`, `low` and `high`
---@field read_row (fun(row: table): number?, number?, number?)? the same for a row of the history
---@field reference (fun(problem: brink.Problem, options: table): number?)? the truth, if the problem tells it
---@field accuracy "points"|"designs"|nil what a surrogate is tested on
---@field presets table? other than brink.estimate's

-- The bound of an event such as Q <= 0, at which the problem's reference is the probability.
local function own_bound(problem)
  local lower, upper = problem.event.lower, problem.event.upper
  if #lower > 1 or (problem.design or {})[1] then return nil end
  return lower[1] == -math.huge and upper[1] or upper[1] == math.huge and lower[1] or nil
end

local function cost_and_interval(cost, least, safe)
  return cost, least or -math.huge, safe and cost or math.huge
end

local curve = require("brink.question.curve.curve").curve

local KINDS = {
  estimate = {
    ask = require("brink.question.probability.estimate").estimate,
    types = {alpha = "real", predictive = "boolean"},
    figure = "p", label = "probability of the event", accuracy = "points",
    reference = function(problem) return problem.reference end,
  },
  quantile = {
    ask = require("brink.question.quantile.quantile").quantile,
    types = {p = "real"}, needs = {"p"},
    figure = "value", label = "quantile",
    reference = function(problem, options) return options.p == problem.reference and own_bound(problem) end,
  },
  curve = {
    ask = function(problem, options)
      options.at = nil
      return curve(problem, options)
    end,
    types = {from = "real", to = "real", over = "string", at = "real"}, needs = {"at"},
    figure = "p", label = "probability at one point of the curve",
    read = function(result, options) return result:at(options.at) end,
    reference = function(problem, options) return options.at == own_bound(problem) and problem.reference end,
  },
  optimise = {
    ask = require("brink.question.optimum.optimise").optimise,
    types = {cost = "function", alpha = "real|table", subject_to = "function", predictive = "boolean"},
    needs = {"cost", "alpha"},
    figure = "cost", label = "cost of the design",
    read = function(result) return cost_and_interval(result.cost, result.least_cost, result.safe) end,
    read_row = function(row) return cost_and_interval(row.safe, row.possible, true) end,
  },
  invert = {
    ask = require("brink.question.inversion.invert").invert,
    types = {alpha = "real", goal = "string"}, presets = require "brink.question.inversion.presets",
    figure = "volume", label = "relative volume of the set", accuracy = "designs",
    reference = function(problem, options)
      local alpha = rules.question(problem, options).alpha
      return (problem.alpha or alpha) == alpha and problem.reference
    end,
  },
  boundary = {
    ask = boundary.boundary,
    types = {near = "table|real", units = "string|table"},
    figure = "volume", label = "relative volume of the set", accuracy = "points",
    reference = function(problem) return problem.reference end,
  },
}

-- What changes when a boundary is asked for one design's margin.
local NEAR = {
  figure = "margin", label = "margin of the design", reference = false,
  read = function(result) return result.near.margin, result.near.low, result.near.high end,
}

local function usual_name(problem)
  return problems.is_box(problem) and "boundary" or (problem.design or {})[1] and "invert" or "estimate"
end

local function name_for(list)
  local name = usual_name(list[1])
  for _, problem in ipairs(list) do
    local own = usual_name(problem)
    if own ~= name then
      arguments.fail("brink.compare: %s need a comparison of their own",
        (own == "invert" or name == "invert") and "inversions" or "boundaries")
    end
  end
  return name
end

local function check_range(options)
  local from, to = options.from, options.to
  if from and to and (options.at < math.min(from, to) or options.at > math.max(from, to)) then
    arguments.fail("brink.compare: the curve's 'at' must lie between 'from' and 'to'")
  end
end

---@param options brink.CompareOptions
---@param list brink.Problem[]
---@return brink.ComparedQuestion
function questions.read(options, list)
  local given = type(options.question) == "string" and {options.question}
    or arguments.merge(options.question or {name_for(list)})
  local name = arguments.check(given[1], "string", "brink.compare: the question's name")
  name, given[1] = name == "optimize" and "optimise" or name, nil
  local kind = KINDS[name] or arguments.unknown("question", name, KINDS)
  for _, option in ipairs{"alpha", "goal"} do
    if options[option] and given[option] then arguments.fail("brink.compare: '%s' is given twice", option) end
    given[option] = given[option] or options[option]
  end
  local where = ("brink.compare: the question '%s'"):format(name)
  local own = arguments.options(given, kind.types, where)
  for _, option in ipairs(kind.needs or {}) do
    if not own[option] then arguments.fail("%s needs '%s'", where, option) end
  end
  if options.verify and name ~= "estimate" then arguments.fail("%s takes no 'verify'", where) end
  if (options.test_points or 0) > 0 and not kind.accuracy then
    arguments.fail("%s takes no 'test_points'", where)
  end
  check_range(own)
  return arguments.merge(kind, own.near and NEAR or {}, {name = name, options = own})
end

---The problem as the question's study sees it. One that the question cannot take is refused.
---@param question brink.ComparedQuestion
---@param problem brink.Problem
---@return brink.Problem
function questions.studied(question, problem)
  if question.name ~= "boundary" then return problems.check_random(problem, "brink.compare") end
  if not problems.is_box(problem) then
    arguments.fail("brink.compare: a boundary needs design variables and no random input, unlike '%s'",
      problem.name)
  end
  return box.uniform(problem)
end

return questions
