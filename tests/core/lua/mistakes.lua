-- A newcomer's mistakes: each gives one message, with the script's line and the cause.
local check = require "check"

local PREAMBLE = [[
local brink = require "brink"
local function problem(changes)
  local fields = {inputs = {brink.normal{"load", mean = 0, sd = 1}, brink.normal{"size", mean = 0,
    sd = 1}}, model = function(x) return 2 - x.load end, event = brink.at_most(0)}
  for field, value in pairs(changes or {}) do fields[field] = value or nil end
  return fields
end
local good = brink.problem(problem())
]]
local LINE = select(2, PREAMBLE:gsub("\n", "")) + 1

local function estimating(fields)
  return ("brink.estimate(brink.problem(problem{%s}))"):format(fields)
end

local script = check.directory() .. "/study.lua"
for _, case in ipairs{
  {'brink.estimate(good, {bugdet = 10})', "did you mean 'budget'"},
  {'brink.estimate(good, {budget = -5})', "'budget' must be a whole number"},
  {'brink.estimate(good, {budget = "100"})', 'not the string "100"'},
  {'brink.estimate(good, 100)', "the options must be a table"},
  {'brink.estimate(good, {method = "ppsvgm"})', "did you mean 'ppsvmg'"},
  {'brink.estimate(good, {method = "knn"})', 'method = {classifier = "knn"}'},
  {'brink.estimate(good, {method = {classifer = "knn"}})', "did you mean 'classifier'"},
  {'brink.estimate(good, {method = {classifier = "kmn"}})', "did you mean 'knn'"},
  {'brink.estimate(good, {method = {classifier = {"ppsvmg", kapa = 1}}})', "did you mean 'kappa'"},
  {'brink.estimate(good, {method = {classifier = {"ppsvmg", kappa = -1}}})', "must lie in"},
  {'brink.estimate(good, {method = {classifier = "knn", criterion = "u"}})', "posterior"},
  {'brink.estimate(good, {method = "ppsvmg", budget = 2e6})', "limit"},
  {'brink.estimate(good, {budget = 20000})', "limit of 10000"},
  {'brink.estimate(good, {budget = 0})', "nothing to fit"},
  {'brink.estimate(good, {budget = 50, verify = 50})', "leaves nothing"},
  {'brink.estimate(good, {on_error = "ignore"})', "choose from fail, safe, skip, stop"},
  {'brink.estimate(brink.problems.circle)', "call it first"},
  {'brink.estimate(problem())', "needs a problem"},
  {'brink.normal{"a", mean = 0, sd = -1}', "sd"},
  {'brink.normal{"a", mean = 0, std = 1}', "did you mean 'sd'"},
  {'brink.normal{"a", mean = 0}', "sd"},
  {'brink.normal{"a", 0, 1}', "need names"},
  {'brink.normal("a", 0, 1)', "starts with a name"},
  {'brink.uniform{"a", min = 2, max = 1}', "min"},
  {'brink.lognormal{"a", mean = -1, sd = 1}', "mean"},
  {'brink.between(2, 1)', "must be below"},
  {'brink.problem(problem{event = false})', "'event' is missing"},
  {'brink.problem(problem{event = 0})', "'event' must be"},
  {'brink.problem(problem{inputs = false})', "'inputs' must be a list"},
  {'brink.problem(problem{modle = print})', "did you mean 'model'"},
  {'brink.problem(problem{inputs = {good.inputs[1], good.inputs[1]}})', "load"},
  {'brink.problem(problem{correlation = {{1, 0.5}}})', "1 rows for 2 inputs"},
  {'brink.problem(problem{correlation = {{1, 0.9, -0.9}, {0.9, 1, 0.9}, {-0.9, 0.9, 1}}, inputs = '
    .. '{good.inputs[1], good.inputs[2], brink.normal{"c", mean = 0, sd = 1}}})',
    "positive definite"},
  {'brink.problem(problem{model = brink.model("elliptic")})', "takes 4 inputs, not 2"},
  {estimating "model = false", "no 'model'"},
  {estimating "model = function(x) return x.laod end", "did you mean 'load'"},
  {estimating "model = function(x) return x[0] end", "x[1] to x[2]"},
  {estimating "model = function() end", "returned nothing"},
  {estimating 'model = function() return "1.5" end', 'returned the string "1.5"'},
  {estimating "model = function(x) return x.load > 2 end", "1 or 0"},
  {estimating "model = function() return 0 / 0 end", "NaN"},
  {estimating "model = function() return {1, 2} end", "a table of length 2"},
  {'brink.load("no/such/plugin.so")', "no/such/plugin.so: No such file"},
  {'brink.fit("knn", {x = {{0}, {1}}, label = {0, 1}})', "must be +1 or -1"},
  {'brink.fit("ppsvmg", {x = {{0}, {1}}, label = {-1, 1}})', "needs gradients"},
  {'brink.estimate(good, {budget = 15, quiet = true}):classify{1}', "needs 2 (load, size)"},
  {'brink.estimate(good, {budget = 15, quiet = true}).json()', "with a colon"},
  {'brink.estimate(good, {method = "form", quiet = true}):accuracy(10)', "needs a surrogate"},
} do
  check.test(case[1], function()
    check.write(script, PREAMBLE .. case[1])
    local output, status = check.shell(check.brink .. " run " .. script)
    check.contains(output:match("[^\n]*"), ("brink: %s:%d: "):format(script, LINE))
    check.contains(output, case[2])
    check.equal(select(2, output:gsub("brink: ", "")), 1)
    check.that(not output:find("lua/brink"), "%s", output)
    check.equal(status, 1)
  end)
end

check.done()
