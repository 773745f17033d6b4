local brink = require "brink"
local check = require "check"
local stores = require "brink.compare.store"

local directory, count = check.directory(), 0

local function new_path()
  count = count + 1
  return ("%s/%d.store"):format(directory, count)
end

local function disc(scale, changes)
  local fields = {name = "disc", reference = math.pi * 0.16, event = brink.at_most(0.64),
    inputs = {brink.uniform{"a", min = 0, max = 1}, brink.uniform{"b", min = 0, max = 1}},
    model = function(x) return scale * x.a ^ 2 + x.b ^ 2 end}
  for key, value in pairs(changes or {}) do fields[key] = value end
  return brink.problem(fields)
end

local function split_at(edge)
  return {fit = function() end, score = function(_, points)
    local scores = {}
    for i, point in ipairs(points) do scores[i] = edge - point[1] end
    return scores
  end}
end

local function lines_of(path)
  return select(2, (io.open(path) and check.read(path) or ""):gsub("\n", ""))
end

-- Gives the comparison, and the records that it added.
local function compare(path, changes)
  local options = {problems = {disc(1)}, methods = {"knn"}, budgets = {12}, repeats = 1, test_points = 0,
    tolerance = 0.3, store = path, quiet = true}
  for key, value in pairs(changes or {}) do options[key] = value end
  local before = lines_of(path)
  return brink.compare(options), lines_of(path) - before
end

local function added(...) return select(2, compare(...)) end

local function without_times(text) return (text:gsub('"time[_sd]*":[^,}]*', "")) end

check.test("only the new runs are made, and stored ones come back exactly", function()
  local path = new_path()
  local first = compare(path)
  local again, made = compare(path)
  check.equal(made, 0)
  check.equal(again:json(), first:json()) -- the times too
  check.equal(again._record.methods[1].parts.classifier, first._record.methods[1].parts.classifier)
  check.equal(added(path, {methods = {split_at(0.5), "knn"}}), 1)
  check.equal(added(path, {methods = {split_at(0.4), split_at(0.5), renamed = "knn"}}), 1)
  check.equal(added(path, {repeats = 2, budgets = {12, 14}}), 3)
  again, made = compare(path, {problems = {disc(1, {name = "other", reference = 0.25})}})
  check.equal(made, 0)
  check.near(again.cells[1].bias, first.cells[1].p / 0.25 - 1, 1e-12)
  check.equal(added(path, {methods = {"monte_carlo"}, test_points = 64}), 1)
  check.equal(added(path, {methods = {"monte_carlo", "knn"}, test_points = 64}), 2) -- with the labels
  check.equal(added(path, {methods = {"monte_carlo", "knn"}, test_points = 64}), 0)
end)

check.test("no change is answered from old runs", function()
  local path = new_path()
  local function wider(max)
    return {brink.uniform{"a", min = 0, max = max}, brink.uniform{"b", min = 0, max = 1}}
  end
  local function problem(...) return {problems = {disc(...)}} end
  for i, changes in ipairs{
    {}, problem(1 + 1e-15), problem(1, {event = brink.at_most(0.64 + 1e-15)}),
    problem(1, {event = brink.at_least(0.64)}), problem(1, {inputs = wider(1 + 1e-15)}),
    problem(1, {correlation = {{1, 0.5}, {0.5, 1}}}), problem(1, {version = 1}), problem(2, {version = 1}),
    problem(1, {limit_state = function(y) return y end}),
    problem(1, {limit_state = function(y) return -y end}),
    {problems = {brink.problems.four_branch_k6()}}, {problems = {brink.problems.four_branch_k7()}},
    {problems = {brink.problems.composed2()}}, {problems = {brink.problems.composed2{steepness = 1}}},
    {methods = {{"knn", neighbours = 2}}}, {methods = {{"knn", version = 2}}}, {sampler = "random"},
    {methods = {split_at(0.3)}}, {methods = {split_at(0.31)}}, {seed = 2}, {tolerance = 0.2}, {verify = 4},
    {on_error = "fail"}, {jobs = 2}, {methods = "auto"}, {methods = "auto", alpha = 0.1},
    {methods = "auto", question = {"quantile", p = 0.1}},
    {methods = "auto", question = {"quantile", p = 0.2}},
  } do check.that(added(path, changes) == 1, "change %d", i) end
end)

check.test("a changed template is another command", function()
  local path, script = new_path(), directory .. "/solver.sh"
  local function solve(offset)
    check.write(script, ("echo %s\n"):format(offset))
    local model = brink.command{run = {"sh", script}, directory = directory .. "/runs"}
    return added(path, {problems = {disc(1, {model = model})}, budgets = 4, journal = false})
  end
  check.equal(table.concat({solve(1), solve(1), solve(2)}, " "), "1 0 1")
end)

check.test("what brink cannot follow needs a version, and a failed run is tried again", function()
  local path, flag = new_path(), directory .. "/licence"
  local function model(x) return assert(io.open(flag)):close() and x.a end
  local reader = split_at(0.5)
  function reader.fit() io.open(flag):close() end
  check.raises(function() compare(path, {problems = {disc(1, {model = model})}}) end,
    "opens files", "version")
  check.raises(function() compare(path, {methods = {reader}}) end, "the method", "opens files", "version")
  check.equal(compare(path, {methods = {{reader, version = 1}}}).cells[1].failed, 1)
  check.write(flag, "")
  check.equal(compare(path, {methods = {{reader, version = 1}}}).cells[1].failed, 0)
end)

check.test("a foreign file or a newer store is refused, and left whole", function()
  for text, message in pairs{["a,b\n1,2\n"] = "not a comparison's store", ["os.exit(3)"] = "not a",
    ["brink comparison store 2\nx"] = "format 2", ["brink comparison store 1x"] = "not a"} do
    local path = check.write(new_path(), text)
    check.raises(function() compare(path) end, message, path)
    check.equal(check.read(path), text)
  end
  check.raises(function() stores.open(directory) end, "not a file")
end)

check.test("a store of format 1 is read", function()
  local body = "k { 'a%20b { 1 -inf 2 5.0000000000000000e-01 } 'n 3 'ok false }"
  local record = stores.open(check.write(new_path(), "\u{FEFF}brink comparison store 1\r"
    .. "a6765bd943405b02 " .. body .. "\r\n")).records.k
  check.that(record["a b"][1] == -math.huge and record["a b"][2] == 0.5 and record.ok == false)
  check.equal(math.type(record.n), "integer")
end)

check.test("a record that is cut at any byte spoils no other", function()
  local path, value = new_path(), {text = "a %41\n\0\255'}", tiny = 5e-324, none = 0 / 0, whole = 1.0}
  stores.open(path):put("first", value)
  local start = check.read(path)
  stores.open(path):put("cut", value)
  local whole = check.read(path)
  for size = #start, #whole - 1 do
    stores.open(check.write(path, whole:sub(1, size))):put("last", value)
    local store = stores.open(path)
    local last = store.records.last
    check.that(store.records.first and not store.records.cut)
    check.equal(store.damaged, size > #start + 1 and 1 or 0)
    check.that(last.text == value.text and last.tiny == 5e-324 and last.none ~= last.none)
    check.equal(math.type(last.whole), "float")
  end
end)

check.slow_test("a comparison that is killed at random moments and resumed gives the same table", function()
  local script = check.write(directory .. "/study.lua", [[
    local brink = require "brink"
    local mine = {merit = function(_, mean, sd) return -math.abs(mean) / sd end}
    brink.compare{problems = {brink.problems.circle(), brink.problems.RP22()}, budgets = {10, 14},
      methods = {"knn", "svm", "monte_carlo", {"auto", criterion = mine}}, tolerance = 0.3,
      repeats = 3, test_points = 256, store = arg[2], workers = 2, quiet = true}:json(arg[1])]])
  local function command(output, store)
    return ("%s run %s %s %s"):format(check.quote(check.build .. "/brink"), check.quote(script),
      check.quote(output), store and check.quote(store) or "")
  end
  local path, unbroken, resumed = new_path(), directory .. "/unbroken.json", directory .. "/resumed.json"
  check.shell(command(unbroken))
  -- Each kill comes once the store has grown by some lines, so that a slow machine is killed as often.
  local RECORDS, cut_short = 50, 0
  for _ = 1, 5 do
    check.shell(([[%s & job=$!
      while kill -0 $job && [ "$(cat %s | wc -l)" -lt %d ]; do sleep 0.005; done
      kill -KILL $job; wait]]):format(command(resumed, path), check.quote(path),
      lines_of(path) + math.random(1, 8)))
    cut_short = cut_short + (lines_of(path) < RECORDS and 1 or 0)
  end
  check.that(cut_short >= 2, "only %d kills came in time", cut_short)
  check.shell(command(resumed, path))
  check.equal(without_times(check.read(resumed)), without_times(check.read(unbroken)))
end)

check.done()
