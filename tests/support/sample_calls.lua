-- Valid calls of every public function and method, which between them use every kind of table and callback.
-- Each is {name, argument, ...}. Its `use` makes the result run its callbacks, and `open` lists the tables
-- in which any key has a use: it names a file, a method or an option, or the user's own code reads it.
local brink = require "brink"
local check = require "check"
local compile = require "compile"
local core = require "brink.core"

local folder, calls = check.directory(), {}
local function add(call) calls[#calls + 1] = call end
local function path(name) return folder .. "/" .. name end

local a, b = brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}
local d, low, high = brink.range{"d", min = 0, max = 4}, brink.at_most(0), brink.at_least(3)
local function plane(x) return 1 - x.a - 0.5 * x.b end
local function pair(x) return {plane(x), x.b} end
local problem = brink.problem{inputs = {a, b}, model = plane, event = low}
local designed = brink.problem{design = {d}, inputs = {a}, model = function(x) return x.d - x.a end,
  event = low}
local function run(made)
  return brink.estimate(made, {method = "monte_carlo", budget = 3, journal = false, on_error = "stop"})
end

local parameters = {
  uniform = {min = 0, max = 1}, range = {min = 0, max = 1}, loguniform = {min = 1, max = 2},
  student_t = {df = 3}, gev = {mean = 1, sd = 1, shape = 0.1}, gpd = {scale = 1, shape = 0.1},
  interpolated = {values = {1, 2, 4}, scores = {-8, 0, 8}},
  tabulated = {values = {0, 1}, probabilities = {0, 1}}, binomial = {n = 3, p = 0.5}, poisson = {mean = 2},
  discrete = {values = {0, 1}, probabilities = {0.5, 0.5}}, constant = {value = 1},
}
for _, family in ipairs(core.distributions) do
  local fields = parameters[family.name] or {mean = 0.5, sd = 0.1}
  fields[1] = "x"
  add{"brink." .. family.name, fields}
end
for _, name in ipairs(require("brink.base.arguments").keys(brink.problems)) do
  add{"brink.problems." .. name, name == "brusselator" and {x3 = {1, 2}} or {}}
end
for _, name in ipairs{"textbook", "simulators", "boundaries"} do add{"brink.suites." .. name} end

add{"brink.at_most", 0}
add{"brink.at_least", 0}
add{"brink.between", 0, 1}
add{"brink.outside", 0, 1}
add{"brink.anywhere", low}
add{"brink.any_of", {low, high}}
add{"brink.k_of", 2, {low, high, low}}
add{"brink.all_of", {low, high}}
add{"brink.model", "circle", {}}
add{"brink.load", compile.plugin(path "own.so", compile.template("sampler"), compile.flags)}

local field = {"E", points = {{0, 0}, {1, 0}, {0, 1}}, marginal = {"normal", mean = 1, sd = 1},
  length = {9, 9}, terms = 1}
add{"brink.field", field}
local terms = {E_1 = 0.5}
add{"Field:values", brink.field(field), terms, open = {terms}}
local measured = {9.1, 10.4, 9.8, 11.2, 10.1, 9.5, 10.9, 10.2, 9.9, 10.6}
add{"brink.fit_input", "R", measured, {families = {"normal"}}}
add{"Fit:quantile", brink.fit_input("R", measured, {families = {"normal"}}).fit, 0.01, true}
add{"Input:report", brink.fit_input("R", measured, {families = {"normal"}}), path "fit.html", {}}

for _, fields in ipairs{
  {model = plane, event = low, correlation = {{1, 0.5}, {0.5, 1}}, quantity = {"g", unit = "m"}},
  {model = plane, event = low, rank_correlation = {{1, 0.5}, {0.5, 1}}},
  {model = plane, event = low, copula = {{"clayton", "a", "b", tau = 0.5}}},
  {model = function(x) return {plane(x)} end, event = {low}},
  {model = pair, event = {low, high}, noise = {0, 0}, quantity = {{"g"}, {"h"}}},
  {model = pair, event = brink.anywhere(low)},
  {model = pair, outputs = 2, limit_state = function(y) return {y[1] + y[2]} end, event = low},
} do
  fields.inputs = {a, b}
  add{"brink.problem", fields, use = run}
end
local function evaluate(made) return made:evaluate{0, 0} end
for _, fields in ipairs{
  {model = pair, event = brink.anywhere(low)},
  {model = plane, event = low, gradient = "dual"},
  {model = plane, event = low, gradient = function() return {-1, -0.5} end},
  {model = pair, event = {low, high}, gradient = function() return {{a = -1, b = -0.5}, {0, 1}} end},
} do
  fields.inputs = {a, b}
  add{"brink.problem", fields, use = evaluate}
end
add{"Problem:with", designed, {design = {d}, inputs = {b}}}
add{"Problem:evaluate", problem, {0, 0}}
add{"Problem:evaluate", problem, {a = 0, b = 0}}
add{"Problem:quantile", problem, "a", 0.1, true}

local templates = {check.write(path "deck.txt", "{{a}} {{twice}}\n")}
local copies = {check.write(path "mesh.txt", "")}
local function run_command(command) return run(brink.problem{inputs = {a}, model = command, event = low}) end
add{"brink.command", {run = {"cat", "deck.txt"}, templates = templates, keep = {"*.txt"},
  directory = path "runs", copy = copies, derived = {twice = function(x) return {2 * x.a} end},
  output = {{parse = function(text) return {tonumber(text:match("%S+"))} end}}},
  use = run_command, open = {templates, copies}}
add{"brink.command", {steps = {{"true"}, {"echo", "{{a}}"}}, directory = path "runs",
  output = {from = "stdout"}}, use = run_command}

local drawn = brink.sample("sobol", problem, 16, {gradient = true})
local data = {x = {{0, 0}, {2, 0}, {0, 3}, {-1, 1}}, value = {1, -1, -0.5, 1.5}, label = {-1, 1, 1, -1},
  gradient = {{-1, -0.5}, {-1, -0.5}, {-1, -0.5}, {-1, -0.5}}}
local svm = {"svm", tune = false}
add{"brink.sample", {"sobol"}, problem, 4, {seed = 1}}
add{"brink.fit", {"ppsvmg", voters = {1}, tune = false}, data, {problem = problem}}
add{"brink.fit", svm, {x = {{0, 0}, {2, 0}}, value = {{1, 4}, {-1, 4}}},
  {problem = problem:with{model = pair, event = {low, high}}}}
add{"brink.edited_set", {"gabriel"}, data, {}}
add{"brink.suggest", problem, data, {method = {classifier = svm}}}
add{"brink.read_csv", check.write(path "runs.csv", "0,0,1\n2,0,-1\n"), problem,
  {names = {"first", "b", "g"}, columns = {a = "first"}, output = {"g"}}}

local function filled(points, value)
  local list = {}
  for i = 1, #points do list[i] = value or points[i][1] end
  return list
end
local sampler = {propose = function(self, _, wanted) return self:draw(wanted) end}
local builder = {build = function() return {{1, 2}} end}
local classifier = {options = {power = {default = 1, grid = {1}}}, fit = function() end,
  score = function(_, points) return filled(points) end}
local kriging = {fit = function(self, runs) self.x = runs.x end,
  posterior = function(_, points) return filled(points), filled(points, 1) end,
  leave_out = function(self) return filled(self.x, 0.1), filled(self.x, 1) end,
  covariance = function(_, rows, columns) return filled(rows, filled(columns, 1)) end}
local chooser = {choose = function(self) return self:draw(1), false end}
local merit = {merit = function(_, mean) return -math.abs(mean) end}
local estimator = {estimate = function() return {p = 0.5, low = 0.4, high = 0.6} end}
add{"brink.sample", sampler, problem, 4, {}, open = {sampler}}
add{"brink.edited_set", builder, data, {}, open = {builder}}
add{"brink.estimate", problem, {budget = 6, method = {classifier = classifier, criterion = chooser, start = 5,
  estimator = estimator}}, open = {classifier, classifier.options, chooser, estimator}}
add{"brink.estimate", problem, {budget = 12, tolerance = 0, method = {"auto", classifier = kriging,
  criterion = merit, start = 5}}, open = {kriging, merit}}
add{"brink.estimate", problem, {budget = 10, method = {estimator = {"monte_carlo"}}}}

local function cost(x) return x.d end
local questions = {
  Optimum = {"brink.optimise", designed, {budget = 8, alpha = {0.1}, cost = cost,
    subject_to = function(x) return x.d > 0.1 end}},
  Quantile = {"brink.quantile", problem, {budget = 8, p = 0.1}},
  Boundary = {"brink.boundary", designed:with{inputs = {}, model = function(x) return x.d - 1 end},
    {budget = 8, near = {2}, units = {1}}},
  Curve = {"brink.curve", problem, {budget = 8, from = 0, to = 1}},
  Inversion = {"brink.invert", designed, {budget = 8, alpha = 0.1, method = {start = 8}}},
  Result = {"brink.estimate", problem, {budget = 30}},
}
local made = {}
for _, class in ipairs(require("brink.base.arguments").keys(questions)) do
  local call = questions[class]
  call[3].quiet = true
  made[class], call[3].quiet = brink[call[1]:match("%w+$")](call[2], call[3]), nil
  add(call)
  add{class .. ":json", made[class]}
  add{class .. ":report", made[class], path "report.html", {}}
end
add{"brink.optimize", designed, {budget = 8, alpha = 0.1, cost = cost}}
add{"Boundary:contains", made.Boundary, {2}}
add{"Boundary:margin", made.Boundary, {d = 2}, {units = {1}}}
add{"Boundary:report", made.Boundary, path "report.html", {design = {2}}}
add{"Curve:at", made.Curve, 0.5}
add{"Inversion:contains", made.Inversion, {2}}
add{"Inversion:probability", made.Inversion, {d = 2}}
add{"Inversion:intervals", made.Inversion}
add{"Inversion:accuracy", made.Inversion, 4}
add{"Inversion:misclassified", made.Inversion, {steps = {0}, designs = 4}}
add{"Result:sensitivity", made.Result}
add{"Result:partial_factors", made.Result, {a = 0.9}}

local surrogate, planar = made.Result.surrogate, {"ppsvmg", tune = false}
for _, class in ipairs{"Result", "Surrogate"} do
  local object = class == "Result" and made.Result or surrogate
  add{class .. ":classify", object, {0, 0}}
  add{class .. ":margin", object, {0, 0}, {units = {1, 1}}}
  add{class .. ":accuracy", object, 4}
end
add{"Result:planes", brink.estimate(problem, {method = {classifier = planar}, budget = 48, quiet = true})}
add{"Surrogate:planes", brink.fit(planar, drawn)}
add{"Surrogate:score", surrogate, {{0, 0}, {1, 1}}}
add{"Surrogate:predict", surrogate, {{0, 0}, {1, 1}}}
add{"Surrogate:posterior", surrogate, {{0, 0}, {a = 1, b = 1}}, 1}
add{"Surrogate:value", surrogate, {{0, 0}}, 1}
add{"Surrogate:unwarp", surrogate, {0, 1}, 1}
add{"Surrogate:leave_one_out", surrogate, 1}
add{"Surrogate:fitted_form", surrogate, 1}
add{"Surrogate:report", surrogate, path "surrogate.html", {}}
add{"Surrogate:save", surrogate, path "surrogate.txt"}
surrogate:save(path "surrogate.txt")
add{"brink.load_surrogate", path "surrogate.txt"}

local plan = {problems = {problem}, methods = {{"monte_carlo"}, {estimator = {"qmc"}}}, budgets = {64},
  repeats = 2, workers = 1}
local comparison = brink.compare(plan)
add{"brink.compare", plan, open = {plan.methods, plan.budgets}}
add{"Comparison:cell", comparison, 1, 1, 64}
add{"Comparison:test", comparison, 1, 2, "p", {test = "wilcoxon"}}
local on_two = brink.compare{problems = {brink.problems.RP22(), brink.problems.R_minus_S()},
  methods = plan.methods, budgets = {64}, repeats = 1, workers = 1}
add{"Comparison:friedman", on_two, "error", {budget = 64}}
add{"Comparison:profile", on_two, {within = 0.5}}
add{"Comparison:latex", on_two, path "cells.tex", {measure = "calls"}}
add{"Comparison:figures", on_two, path "figures", {within = 0.5}}
add{"Comparison:csv", comparison, path "cells.csv", {runs = true}}
add{"Comparison:json", comparison, path "cells.json"}
add{"Comparison:report", comparison, path "cells.html", {}}

return calls
