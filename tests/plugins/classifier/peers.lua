-- The classifiers and the Voronoi pairs against the independent ones of peers.py.
local brink = require "brink"
local check = require "check"

local peer = check.quote(check.source .. "/tests/plugins/classifier/peers.py")
if select(2, check.shell("/usr/bin/python3 -c 'import scipy, sklearn'")) ~= 0 then
  check.skip("the classifiers agree with their peers", "scikit-learn is missing")
  return check.done()
end

local inputs = {}
for k = 1, 4 do inputs[k] = brink.uniform{"x" .. k, min = 0, max = 1} end
local problem = brink.problem{
  inputs = inputs,
  model = function(x) return math.sin(4 * x[1]) + x[2] * x[3] - 2 * x[4] end,
  gradient = function(x) return {4 * math.cos(4 * x[1]), x[3], x[2], -2} end,
  event = brink.at_least(-0.3),
}
local data = brink.sample("random", problem, 80, {gradient = true})
local query = brink.sample("random", problem, 4000, {seed = 7}).x

local function json(value)
  if type(value) == "number" then return ("%.17g"):format(value) end
  local items = {}
  for i, item in ipairs(value) do items[i] = json(item) end
  return "[" .. table.concat(items, ",") .. "]"
end

local file = check.write(check.directory() .. "/runs.json",
  ('{"x": %s, "label": %s, "gradient": %s, "query": %s}'):format(json(data.x), json(data.label),
    json(data.gradient), json(query)))
local output, status = check.shell(("/usr/bin/python3 %s < %s"):format(peer, check.quote(file)))
assert(status == 0, output)
local answers = {}
for name, rest in output:gmatch("(%S+) ([^\n]+)") do
  answers[name] = {}
  for number in rest:gmatch("%S+") do table.insert(answers[name], tonumber(number)) end
end

local function agrees(name, classifier, runs)
  check.slow_test(name .. " gives its peer's labels on 99.9% of points", function()
    local labels = brink.fit(classifier, runs or data, {problem = problem}):predict(query)
    local wrong = 0
    for i, label in ipairs(answers[name]) do wrong = wrong + (labels[i] == label and 0 or 1) end
    check.that(#answers[name] >= 400 and wrong <= #answers[name] / 1000, "%d differ", wrong)
  end)
end

for k = 1, 8 do agrees("knn" .. k, {"knn", neighbours = k}) end
agrees("pujol", {"pujol", lambda = 0.5, alpha = 0.3})
agrees("pujol_few", {"pujol", lambda = 2, alpha = 0},
  {x = {table.unpack(data.x, 1, 12)}, label = {table.unpack(data.label, 1, 12)}})
agrees("pujol_voronoi", {"pujol", edited_set = "voronoi", lambda = 5, alpha = 0})
agrees("svm_knn", {"svm_knn", neighbours = 10, beta = 100})
agrees("ppsvmg", {"ppsvmg", neighbours = 4, beta = 1, kappa = 3, voters = 3})

check.test("the Voronoi pairs are Qhull's Delaunay edges", function()
  local ends = {}
  for _, pair in ipairs(brink.edited_set("voronoi", data)) do
    table.move(pair, 1, 2, #ends + 1, ends)
  end
  check.equal(ends, answers.voronoi)
end)

check.done()
