-- brink.suggest: a study whose runs are made by hand. Each call asks the question anew, of the runs so
-- far, and takes the first batch that it wants.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local methods = require "brink.method.methods"
local points = require "brink.problem.points"
local problems = require "brink.problem.problem"
local study = require "brink.method.study"

local module = {}

local WHERE, MAX_SUGGESTIONS = "brink.suggest", 10000

local QUESTIONS = {
  estimate = require("brink.question.probability.estimate").estimate,
  quantile = require("brink.question.quantile.quantile").quantile,
  curve = require("brink.question.curve.curve").curve,
  optimise = require("brink.question.optimum.optimise").optimise,
  optimize = require("brink.question.optimum.optimise").optimise,
  boundary = require("brink.question.boundary.boundary").boundary,
}

---@class brink.SuggestOptions
---@field count integer? the points that are wanted
---@field pending table[]? points that are being run, and have no value yet
---@field stop boolean? gives no points once the answer needs none
---@field question string|table|nil a function's name, and its own options: {"quantile", p = 1e-4}
---@field alpha number|number[]|nil
---@field tolerance number?
---@field reach number?
---@field method string|brink.Method|nil
---@field seed integer?
---@field on_error "skip"|"fail"|"safe"|nil
---@field quiet boolean?
local option_types = {count = "count", pending = "table", stop = "boolean", question = "string|table"}
local PASSED_ON = {alpha = "real|table"}
for name in ("tolerance reach method seed on_error quiet"):gmatch("%S+") do
  PASSED_ON[name] = study.option_types[name]
end
option_types = arguments.merge(option_types, PASSED_ON)

-- With design variables and no question, the runs learn the boundary of the event and answer nothing.
local function explore(problem, options)
  local method = methods.resolve(options.method or "auto", problem, options)
  local opened <close> = study.open(problem, method, options)
  opened:design()
end

-- Gives the question's function, and the options for it.
local function read_question(problem, options)
  local own = type(options.question) == "string" and {options.question}
    or arguments.merge(options.question or {"estimate"})
  local name = arguments.check(own[1], "string", WHERE .. ": the name in 'question'")
  own[1] = nil
  if name == "invert" then
    arguments.fail("%s cannot choose the runs of brink.invert: ask 'optimise' or 'curve', or give no "
      .. "question and pass the runs to brink.invert as 'data'", WHERE)
  end
  if not QUESTIONS[name] then arguments.unknown("question", name, QUESTIONS) end
  for key in pairs(own) do
    if study.option_types[key] and not PASSED_ON[key] then
      arguments.fail("%s: '%s' has no effect on runs that are made by hand", WHERE, key)
    elseif PASSED_ON[key] and options[key] ~= nil then
      arguments.fail("%s: '%s' is given twice, once within 'question'", WHERE, key)
    end
  end
  for key in pairs(PASSED_ON) do
    if options[key] ~= nil then own[key] = options[key] end
  end
  if options.question or not (problem.design or {})[1] then return QUESTIONS[name], own end
  if options.stop or options.alpha or options.tolerance then
    arguments.fail("%s: with design variables, 'stop', 'alpha' and 'tolerance' need a 'question'", WHERE)
  end
  return explore, own
end

-- The study of a design problem leaves out the variables that are means, which Q never sees.
local function read_pending(pending, problem, studied)
  local unread, place, rows = {}, {}, {}
  for k, name in ipairs(problem.names) do
    place[name] = k
    unread[k] = (problem._means or {})[name] and 0 or nil
  end
  for i, point in ipairs(pending) do
    local what = ("pending[%d]"):format(i)
    local is_short = type(point) == "table" and #point == #studied.names
    local row = points.read(point, is_short and studied.names or problem.names, what,
      not is_short and arguments.merge(points.constants(problem), unread) or nil)
    rows[i] = {}
    for k, name in ipairs(studied.names) do rows[i][k] = row[is_short and k or place[name]] end
  end
  return studied._handle:to_working(rows)
end

-- The executor of a study that makes no run: it fails at its first batch, which `opened:requested()` then
-- gives. The request keeps that study as `opened`, and the problem that it was opened on.
local function new_request(problem, count, pending)
  local request = {budget = count + #pending + study.DEFAULT_BUDGET}
  function request.open(studied, method, options, plan)
    if not method.classifier then arguments.fail("%s: the method needs a classifier", WHERE) end
    for k, entry in ipairs(studied.coarse or {}) do
      if not entry.data then
        arguments.fail("%s runs no model, so coarse[%d] needs its runs as 'data': brink.sample makes them",
          WHERE, k)
      end
    end
    options = arguments.merge(options)
    options.executor = nil
    request.problem = studied
    request.opened = study.open(studied, method, options, arguments.merge(plan, {without_runs = true}))
    request.opened:request(count, read_pending(pending, problem, studied))
    return request.opened
  end
  return setmetatable(request, study.Opener)
end

local function next_points(ask, problem, own, request)
  local ended, fault = pcall(ask, problem, arguments.merge(own, {executor = request, quiet = true,
    budget = request.budget}))
  local rows = request.opened and request.opened:requested() or {}
  if not ended and not rows[1] then error(fault, 0) end
  study.finish(request.opened, problem, ended and {quiet = true} or own)
  local list = request.problem._handle:to_physical(rows)
  for i, point in ipairs(list) do list[i] = points.named(point, request.problem.names) end
  return list
end

-- With no reach of the user's, the farthest run stands for one.
local function add_reach(answer)
  local handle = answer.surrogate and answer.surrogate.problem._handle
  if not answer.unseen or answer.unseen.beyond_reach or not handle or not handle:space().normal
    or (answer.problem.design or {})[1] then
    return answer
  end
  local farthest = 0
  for _, row in ipairs(handle:to_working(answer.data.x)) do
    for _, u in ipairs(row) do farthest = math.max(farthest, math.abs(u)) end
  end
  answer.unseen.beyond_reach = math.min(1, 2 * handle:space().dim * core.normal_below(-farthest))
  return answer
end

-- The answer is worked out when it is first read, by which time the caller may have added runs.
local function with_answer(list, ask, problem, own)
  local runs, answer = {}, nil
  for _, field in ipairs{"x", "value", "label", "gradient"} do
    local column = own.data and own.data[field]
    runs[field] = column and table.move(column, 1, #column, 1, {})
  end
  local function find_answer()
    answer = answer or add_reach(ask(problem, arguments.merge(own, {data = runs, budget = 0})))
    return answer
  end
  return setmetatable(list, {_answer = find_answer, __index = function(_, key)
    if key == "answer" then return find_answer() end
  end})
end

---The points to run next, for those who run their experiments by hand.
---@param problem brink.Problem it needs no model
---@param data brink.Data? the runs so far
---@param options brink.SuggestOptions?
---@return table<string|integer, number>[] points by name and by position; the list's `answer` is the
---  question's result from `data`, or nil before any run has given a value
function module.suggest(problem, data, options)
  problems.check(problem, WHERE)
  options = arguments.options(options, option_types, WHERE)
  local count, pending = options.count or 1, options.pending or {}
  if count < 1 or count > MAX_SUGGESTIONS then
    arguments.fail("%s: 'count' must be between 1 and %d", WHERE, MAX_SUGGESTIONS)
  elseif #pending > MAX_SUGGESTIONS or next(pending) ~= nil and type(pending[1]) ~= "table" then
    arguments.fail("%s: 'pending' must be a list of at most %d points", WHERE, MAX_SUGGESTIONS)
  end
  arguments.check(data, "table|nil", WHERE .. ": the data")
  local ask, own = read_question(problem, options)
  own.data, own.journal = data, false
  local request = new_request(problem, count, pending)
  local list = next_points(ask, problem, own, request)
  if not list[1] and not options.stop then
    list = next_points(ask, problem, arguments.merge(own, {tolerance = 0}), request)
  end
  if ask == explore or not request.opened:data().x[1] then return list end
  return with_answer(list, ask, problem, own)
end

return module
