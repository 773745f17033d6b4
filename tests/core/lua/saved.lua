local brink = require "brink"
local check = require "check"
local core = require "brink.core"
local records = require "brink.surrogate.records"
local seeds = require "seeds"

local directory = check.directory()
local path = directory .. "/beam.surrogate"

local problem = brink.problem{
  name = 'a "beam" 100%\n',
  inputs = {
    brink.lognormal{"E modulus", mean = 2e7, cov = 0.2}, brink.normal{"q", mean = 1, sd = 0.3},
    brink.uniform{"I", min = 6e-4, max = 1e-3},
  },
  correlation = {{1, 0.4, 0}, {0.4, 1, 0}, {0, 0, 1}},
  model = function(x) return x.q / (x[1] * x.I) end,
  event = brink.at_least(7e-5),
}
local data = brink.sample("sobol", problem, 40)
local elsewhere = brink.sample("random", problem, 300, {seed = 5}).x

for _, plugin in ipairs(core.plugins()) do
  if plugin.kind == "classifier" then
    check.test(plugin.name .. " scores the same after loading, and saves the same again", function()
      local fitted = brink.estimate(problem, {budget = 80, seed = 7, quiet = true, method = {
        classifier = {plugin.name, tune = plugin.name == "svm"}}}).surrogate
      fitted:save(path)
      local loaded, first = brink.load_surrogate(path), check.read(path)
      check.equal(loaded:score(elsewhere), fitted:score(elsewhere))
      check.equal({loaded.classifier, loaded.seed, loaded.problem.name, loaded.problem.names},
        {fitted.classifier, 7, problem.name, problem.names})
      loaded:save(path)
      check.that(check.read(path) == first, "the second file differs")
    end)
  end
end

check.test("bare labels, constants and several outputs are kept", function()
  local system = brink.problem{
    inputs = {brink.constant{"c", value = 2}, brink.uniform{"a", min = 0, max = 1}},
    model = function(x) return {x.a, x.c * x.a} end, noise = {true, 0.1},
    event = brink.any_of{brink.at_most(0.2), brink.between(1, 1.5)},
  }
  for _, runs in ipairs{brink.problems.spiral{count = 30}, brink.sample("sobol", system, 30)} do
    local fitted = brink.fit({"mlp", tune = false}, runs)
    fitted:save(path)
    local loaded = brink.load_surrogate(path)
    check.equal(loaded:score(runs.x), fitted:score(runs.x))
    check.equal(loaded.problem.event, fitted.problem.event)
  end
end)

local fitted = brink.fit({"mlp", tune = false, steps = 20}, data)
fitted:save(path)
local good = check.read(path)

local function load_text(text)
  return brink.load_surrogate(check.write(directory .. "/other", text))
end

check.test("a damaged, newer or foreign file is refused", function()
  for cut = 30, #good - 2, #good // 20 do
    check.raises(function() load_text(good:sub(1, cut)) end, "damaged")
    local flipped = good:sub(1, cut) .. string.char(good:byte(cut + 1) ~ 1) .. good:sub(cut + 2)
    check.raises(function() load_text(flipped) end, "damaged")
  end
  check.raises(function() load_text((good:gsub("%d", "99", 1))) end, "newer brink", "format 99")
  check.raises(function() load_text("os.exit(3)") end, "not a saved surrogate")
  check.raises(function() load_text("") end, "is empty")
  check.raises(function() load_text(good .. good:sub(1, 99)) end, "other text follows its end")
  check.raises(function() brink.load_surrogate(path .. ".gone") end, "No such file")
end)

check.test("an editor's encodings, line ends and white space change nothing", function()
  for _, text in ipairs{
    "\u{FEFF}" .. good, "\255\254" .. good:gsub(".", "%0\0"), good:gsub("\n", "\r\n"), good:gsub("\n", "\r"),
    good:gsub("\n", " \t\n"), "\n" .. good:gsub("\n", "\n \n  "), good:gsub(" ", "\t"), good:sub(1, -2),
  } do
    check.equal(load_text(text):score(elsewhere), fitted:score(elsewhere))
  end
end)

check.test("a file that lacks a part is refused, though its checksum is right", function()
  local lines = records.decode(good)
  for _, lacking in ipairs{"input", "output", "classifier", "x", "value", "working", "weights"} do
    local kept = {}
    for key, rows in pairs(lines) do
      for i = key == lacking and 2 or 1, key == "brink" and 0 or #rows do
        kept[#kept + 1] = {key, table.unpack(rows[i])}
      end
    end
    check.raises(function() load_text(records.encode(kept)) end, "cannot load")
  end
end)

check.test("a failed save leaves the old file, and nothing else", function()
  local folder = check.directory()
  local target = check.write(folder .. "/kept", "old")
  local script = check.write(directory .. "/save.lua",
    ("require('brink').load_surrogate(%q):save(%q)"):format(path, target))
  local said, status = check.shell(("trap '' XFSZ; ulimit -f 1; %s run %s"):format(check.brink,
    check.quote(script)))
  check.contains(said, "cannot write " .. target)
  check.equal({status, check.read(target), (check.shell("ls " .. check.quote(folder)))},
    {1, "old", "kept\n"})
  check.raises(function() fitted:save(folder) end, "not a regular file")
  check.raises(function()
    brink.fit({fit = function() end, score = function() return {1} end}, data):save(target)
  end, "written in Lua")
end)

-- Fits to 60 runs of the circle, as the first release saved them. Never write these files again.
for _, name in ipairs{"svm", "forest", "mlp", "gp", "ppsvmg"} do
  local title = ("a %s in format 1 opens"):format(name)
  if core.find("classifier", name) then
    check.test(title, function()
      local frozen = ("%s/tests/frozen/surrogate-1-%s.txt"):format(check.source, name)
      local loaded = seeds.with_shift(0, brink.load_surrogate, frozen)
      check.equal(loaded:predict{{5, 5}, {4, 6}, {1, 1}, {9.5, 5}}, {1, 1, -1, -1})
      for _, probe in ipairs(records.decode(check.read(frozen)).probe) do
        check.near(loaded:score{{probe[2], probe[3]}}[1], probe[1], 1e-6)
      end
    end)
  else
    check.skip(title, "the plugin is not built")
  end
end

local function open_frozen(name)
  local frozen = check.source .. "/tests/frozen/" .. name
  local loaded = seeds.with_shift(0, brink.load_surrogate, frozen)
  for _, probe in ipairs(records.decode(check.read(frozen)).probe) do
    check.near(loaded:score{{table.unpack(probe, 2)}}[1], probe[1], 1e-5)
  end
  return loaded
end

-- Each kind of fit that gp has, as the releases saved it. Never write these files again.
for format = 2, 3 do
  check.test(("gradients, pieces and a field in format %d open"):format(format), function()
    for _, kind in ipairs{"gradients", "pieces", "field"} do
      open_frozen(("surrogate-%d-%s.txt"):format(format, kind))
    end
  end)
end

check.test("a history's equation of motion in format 4 opens", function()
  check.equal(open_frozen("surrogate-4-history.txt"):fitted_form(1).trend, "narx")
end)

check.done()
