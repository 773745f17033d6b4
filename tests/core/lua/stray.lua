-- Nothing that a user wrote is dropped in silence.
local brink = require "brink"
local arguments = require "brink.base.arguments"
local check = require "check"
local fingerprint = require "brink.problem.fingerprint"
local seeds = require "seeds"

local printed = {}
function arguments.warn(...) printed[#printed + 1] = table.concat{...} end

local function strays_in(warnings)
  local found = {}
  for _, text in ipairs(warnings) do
    found[#found + 1] = (text:find("ignores") or text:find("only the first")) and text or nil
  end
  return found
end

-- What a call prints of strays, and then what it returns.
local function heard(body, ...)
  printed = {}
  local results = table.pack(body(...))
  local found = strays_in(printed)
  printed = {}
  return found, table.unpack(results, 1, results.n)
end

local calls = require "sample_calls"

-- A warning is printed once for each place, so every trial is compiled as a file of its own.
local files = 0
local function compiled(source, ...)
  files = files + 1
  return assert(load(source, ("=trial %d"):format(files)))(...)
end

local function perform(call)
  local holder, key = call[1]:find(":") and call[2] or brink[call[1]:match("%.(%w+)%.")] or brink,
    call[1]:match("[%w_]+$")
  return compiled([[local public, call = ...
    local result = public(table.unpack(call, 2))
    if call.use then call.use(result) end
    return result]], holder[key], call)
end

local function is_plain(value)
  return type(value) == "table" and not getmetatable(value)
end

-- A copy of the call in which change(value) stands at the end of the path of keys.
local function changed(holder, path, change, depth)
  if depth > #path then return change(holder) end
  local key = path[depth]
  return arguments.merge(holder, {[key] = changed(holder[key], path, change, depth + 1)})
end

-- Calls visit(value, path) for each plain table and each function among a call's arguments.
local function each_place(holder, path, visit)
  local keys = {}
  for key in pairs(holder) do keys[#keys + 1] = (path[1] or math.type(key)) and key or nil end
  table.sort(keys, function(a, b) return tostring(a) < tostring(b) end)
  for _, key in ipairs(keys) do
    local value, longer = holder[key], table.move(path, 1, #path, 1, {[#path + 1] = key})
    if is_plain(value) or type(value) == "function" then visit(value, longer) end
    if is_plain(value) then each_place(value, longer, visit) end
  end
end

-- The stray's value is like its neighbours, where it has any, so that its type does not give it away.
local function with_key(map, named)
  local key = named and ("stray_%d"):format(math.random(1e6)) or ({0, -1, #map + 7})[math.random(3)]
  return arguments.merge(map, {[key] = map[#map] or 1})
end

local function returning(callback, change)
  return compiled([[local callback, change = ...
    return function(...) return change(table.pack(callback(...))) end]], callback, change)
end

-- Calls try(label, call, applies) with each way to add one stray to the call.
local function each_stray(call, try)
  local extra = ({0, false, "text", {1}})[math.random(4)]
  try("a further argument", arguments.merge(call, {[#call + 1] = extra}))
  local open = {}
  for _, map in ipairs(call.open or {}) do open[map] = true end
  each_place(call, {}, function(value, path)
    local function at(label, change, applies)
      try(label .. " at " .. table.concat(path, "."), changed(call, path, change, 1), applies)
    end
    for _, named in ipairs{true, false} do
      if type(value) == "function" then
        local applies
        at("a key in the result", function()
          return returning(value, function(results)
            if is_plain(results[1]) then applies, results[1] = true, with_key(results[1], named) end
            return table.unpack(results, 1, results.n)
          end)
        end, function() return applies end)
      elseif not open[value] then
        at(named and "a name" or "an index", function() return with_key(value, named) end)
      end
    end
    if type(value) == "function" then
      at("a further result", function()
        return returning(value, function(results)
          results[results.n + 1] = extra or results[1] or 0
          return table.unpack(results, 1, results.n + 1)
        end)
      end)
    end
  end)
end

local classes = {}

local function find_classes(value, seen)
  if type(value) ~= "table" or seen[value] then return end
  seen[value] = true
  local class = getmetatable(value)
  local name = class and (rawget(class, "__name") or ""):match("^brink%.(.*)")
  if name then classes[name] = class end
  for key, inner in pairs(value) do
    if not tostring(key):find("^_") then find_classes(inner, seen) end
  end
end

check.test("the sample calls are valid, and warn of no stray", function()
  for _, call in ipairs(calls) do
    local found, ok, result = heard(pcall, perform, call)
    check.that(ok, "%s: %s", call[1], result)
    check.that(not found[1], "%s: %s", call[1], found[1])
    find_classes(result, {})
  end
end)

check.test("every public function and method has a sample call", function()
  local sampled, missing = {}, {}
  for _, call in ipairs(calls) do sampled[call[1]] = true end
  local function look(holder, prefix, deep)
    for key, value in pairs(holder) do
      if type(value) == "function" and not key:find("^_") and not sampled[prefix .. key] then
        missing[#missing + 1] = prefix .. key
      elseif deep and type(value) == "table" then
        look(value, prefix .. key .. ".", deep)
      end
    end
  end
  look(brink, "brink.", true)
  for name, class in pairs(classes) do look(class, name .. ":") end
  check.that(classes.Surrogate and classes.Curve and classes.Field, "the classes were not found")
  check.equal(table.concat(missing, " "), "")
end)

check.slow_test("a stray key, argument or result in any public call is warned of or refused", function()
  math.randomseed(1 + seeds.shift)
  local silent, counts = {}, {warned = 0, refused = 0}
  for _, call in ipairs(calls) do
    each_stray(call, function(label, trial, applies)
      local found, ok, result = heard(pcall, perform, trial)
      local outcome = found[1] and "warned" or not ok and "refused"
      if outcome then
        counts[outcome] = counts[outcome] + 1
        check.that(found[1] or not result:find("attempt to"), "%s, %s: %s", call[1], label, result)
      elseif not applies or applies() then
        silent[#silent + 1] = ("%s: %s"):format(call[1], label)
      end
    end)
  end
  print(("# %d calls: %d strays warned of, %d refused"):format(#calls, counts.warned, counts.refused))
  check.equal(table.concat(silent, "\n"), "")
end)

local a, low = brink.normal{"a", mean = 0, sd = 1}, brink.at_most(0)

local function estimate(model, event, quiet)
  return brink.estimate(brink.problem{inputs = {a}, model = model, event = event or low},
    {method = "monte_carlo", budget = 5000, quiet = quiet})
end

check.test("a model's strays leave its answer alone, with one warning in print and in the result", function()
  local plain = estimate(function(x) return 1 - x.a end)
  for _, case in ipairs{
    {"the key [0]", function(x) return {[0] = x.a, 1 - x.a} end},
    {"the key 'note'", function(x) return {1 - x.a, note = x.a} end},
    {"the key 'late'", function(x) return {1 - x.a, late = x.a > 2 or nil} end},
    {"several values", function(x) return {1 - x.a}, {x.a} end},
    {"several values", function(x) return 1 - x.a, "ok" end},
    {"several values", function(x) return 1 - x.a, 0 end},
    {"several values", function(x) return 1 - x.a, nil, nil, nil, nil, x.a > 2 or nil end},
  } do
    local found, result = heard(estimate, case[2])
    check.equal({result.p, #found, strays_in(result.warnings)}, {plain.p, 1, found})
    check.contains(found[1], case[1])
    check.contains(found[1], ("stray.lua:%d)"):format(debug.getinfo(case[2], "S").linedefined))
  end
end)

check.test("quiet keeps a warning to the result, and a later study has it again", function()
  local function model(x) return 1 - x.a, "ok" end
  for _, case in ipairs{{quiet = true, prints = 0}, {prints = 1}, {prints = 0}} do
    local found, result = heard(estimate, model, low, case.quiet)
    check.equal({#found, #strays_in(result.warnings)}, {case.prints, 1})
  end
  check.raises(function() estimate(error, low, true) end)
  check.equal(#heard(brink.at_most, 1, 2), 1)
  check.equal(strays_in(estimate(function(x) return 1 - x.a end).warnings), {})
end)

check.test("each run of a comparison has the warning, and no worker prints it", function()
  local script = check.write(check.directory() .. "/compare.lua", [[local brink = require "brink"
    local c = brink.compare{methods = {{"svm", tune = false}, {"ppsvmg", tune = false}, "monte_carlo"},
      budgets = 20, repeats = 2, test_points = 50, problems = {brink.problem{event = brink.at_most(0),
      inputs = {brink.normal{"a", mean = 0, sd = 1}}, model = function(x) return x.a, "ok" end}}}
    for _, cell in ipairs(c.cells) do
      for _, run in ipairs(cell.runs) do assert(table.concat(run.warnings):find("several values")) end
    end]])
  check.equal({check.shell(check.run() .. " " .. check.quote(script))}, {"", 0})
end)

check.test("a warning names the user's line, once however often that runs, and so does an error", function()
  local found = heard(compiled, [[local brink, low = ...
    for _ = 1, 3 do brink.anywhere(low, low) end
    brink.any_of{low, tip = low}]], brink, low)
  check.equal(found, {("trial %d:2: brink.anywhere takes 1 argument, and ignores argument 2"):format(files),
    ("trial %d:3: the event's conditions: brink ignores the key 'tip': a list counts from 1, and has no "
      .. "names"):format(files)})
  check.raises(function() compiled("local brink = ...\nbrink.at_most('x')", brink) end,
    ("trial %d:2: brink.at_most"):format(files + 1))
end)

check.test("nil, table.pack's count and a point passed on are no strays", function()
  local inner = brink.problem{inputs = {brink.normal{"u", mean = 0, sd = 1}}, event = low,
    model = function(x) return table.pack(1 - x.u), nil end}
  check.equal(heard(estimate, function(x) return inner:evaluate(x, nil) end), {})
  check.equal(heard(inner.evaluate, inner, {2, u = 2}), {})
  check.equal(#heard(inner.evaluate, inner, {2, u = 3}), 1)
  check.equal(#heard(brink.normal, {"x", name = "y", mean = 0, sd = 1}), 1)
  check.equal(#heard(brink.constant, {"x", 1, value = 2}), 1)
end)

check.test("what a Lua part is lent warns too", function()
  local found = heard(brink.estimate, brink.problem{inputs = {a}, model = function(x) return x.a end,
    event = low}, {method = {estimator = {estimate = function(self, limit)
      limit.margin({{self.uniform(), self:gaussian() and nil}})
      limit.margin({{self.uniform(2, 3)}}, true)
      limit.margin{{0, a = 1}}
      self:draw(1, 2)
      return {p = 0.5, low = 0, high = 1}
    end}}})
  check.equal(#found, 4)
end)

check.test("warnings and their checks are no part of a model's fingerprint", function()
  local inner = brink.problem{inputs = {a}, model = function(x) return x.a end, outputs = 1, event = low,
    limit_state = function(y) return {y, note = 1} end}
  local any_of = brink.any_of
  local function model(x) return any_of and inner:evaluate(x) end
  local before = fingerprint.digest{model}
  check.equal(#heard(brink.sample, "sobol", inner, 2), 1)
  check.equal(fingerprint.digest{model}, before)
  any_of = require("brink.problem.events").any_of
  check.equal(fingerprint.digest{model}, before)
end)

check.done()
