-- Units and the outputs' names, the worst runs, and the record that ends a report.
local brink = require "brink"
local check = require "check"
local fingerprint = require "brink.problem.fingerprint"
local labels = require "brink.problem.labels"
local merge = require("brink.base.arguments").merge
local record = require "brink.report.record"

local directory = check.directory()
local DEFLECTION = {"deflection", unit = "mm"}

local function deflection(x) return 273 * x.F / x.E * x.L / 2 end

local function beam(changes, bare)
  local function unit(text) return not bare and text or nil end
  return brink.problem(merge({name = "beam", model = deflection, event = brink.at_least(16),
    quantity = unit(DEFLECTION), inputs = {brink.normal{"E", mean = 210, sd = 8, unit = unit "GPa"},
      brink.gumbel{"F", mean = 10, sd = 1.2, unit = unit "kN"}, brink.constant{"L", 2, unit = unit "m"}},
  }, changes or {}))
end

local function page_of(subject)
  return check.read(subject:report(directory .. "/page.html")[1])
end

local function holds(text, ...)
  for _, part in ipairs{...} do check.contains(text, part) end
end

-- The rows of the table of worst runs, each by its headings.
local function worst_runs(result)
  local rows, header = {}, nil
  for line in page_of(result):match("The worst runs.-</table>"):gmatch("<tr>(.-)</tr>") do
    local cells = {}
    for cell in line:gmatch("<t[dh][^>]*>(.-)</t[dh]>") do cells[#cells + 1] = cell end
    for k, heading in ipairs(header or {}) do cells[heading] = cells[k] end
    rows[#rows + 1], header = header and cells, header or cells
  end
  return rows, header
end

local function sampled(problem, options)
  return brink.estimate(problem,
    merge({method = "monte_carlo", budget = 200, tolerance = 0, quiet = true}, options or {}))
end

check.test("an estimate shows names and units, and is the same without them", check.random(0.05, function()
  local options = {budget = 24, quiet = true}
  local r, plain = brink.estimate(beam(), options), brink.estimate(beam(nil, true), options)
  check.equal({r.p, r.low, r.high, r.data.x}, {plain.p, plain.low, plain.high, plain.data.x})
  holds(tostring(r), "P(deflection >= 16 mm)", ("F = %.4g kN"):format(r.design_point.F))
  holds(r:json(), '"units":{"E":"GPa","F":"kN","L":"m"}', '"outputs":[{"name":"deflection","unit":"mm"}]')
  holds(page_of(r), "deflection &gt;= 16 mm", ">F [kN]</text>", ">deflection as run [mm]</text>")
  check.contains(tostring(r:partial_factors{F = 0.98}), "\nF [kN]       load")
  check.contains(tostring(r:sensitivity()), "\nE [GPa] ")
  check.contains(tostring(plain), "P(Q >= 16)")
  check.that(not plain:json():find("units"))
  r.surrogate:save(directory .. "/saved")
  check.equal(brink.load_surrogate(directory .. "/saved"):score(r.data.x), r.surrogate:score(r.data.x))
  local loaded = brink.load_surrogate(directory .. "/saved").problem
  check.equal({labels.inputs(loaded), labels.event(loaded)}, {labels.inputs(r.problem),
    "deflection >= 16 mm"})
end))

check.slow_test("the other questions show them too, and their reports stand alone", function()
  local sized = beam{design = {brink.range{"b", min = 1, max = 2, unit = "cm"}},
    model = function(x) return deflection(x) / x.b end}
  local moved = beam{design = {brink.range{"m", min = 200, max = 300, unit = "GPa"}},
    inputs = {brink.normal{"E", mean = "m", sd = 8, unit = "GPa"}, sized.inputs[2], sized.inputs[3]}}
  for _, case in ipairs{
    {brink.quantile, beam(), {p = 0.01}, " mm) = 0.01", "bound on deflection [mm]"},
    {brink.curve, beam(), {from = 14, to = 17}, "at 14 mm", "bound on deflection [mm]"},
    {brink.curve, sized, {over = "b"}, "at 2 cm", "b [cm]"},
    {brink.optimise, moved, {alpha = 0.01, cost = function(d) return d.m end}, " GPa\n", "m [GPa]"},
    {brink.invert, sized, {alpha = 0.01}, "2 cm\n", "b [cm]"},
  } do
    local r = case[1](case[2], merge(case[3], {budget = 16, seed = 7, quiet = true}))
    holds(tostring(r), "deflection >= ", case[4])
    holds(r:json(), '"F":"kN"', '"name":"deflection"')
    holds(page_of(r), ">" .. case[5] .. "</text>", "budget = 16", "seed = 7", "Time in Q", " UTC",
      "brink " .. brink.version, "Runs without a value")
    local first = worst_runs(r)[1]
    check.near(tonumber(first["deflection [mm]"]), math.max(table.unpack(r.data.value)), 0.01)
    check.that(first["E [GPa]"])
  end
end)

check.test("a journal serves the same study once it has units", function()
  local function study(bare)
    local soil = brink.field{"c", points = {0, 1}, length = 1, unit = not bare and "kPa" or nil,
      marginal = {"normal", mean = 5, sd = 1, unit = not bare and "kPa" or nil}}
    local problem = brink.problem{inputs = {soil}, model = function(x) return {x.c[1], x.c[2]} end,
      event = brink.anywhere(brink.outside(3, 7)), quantity = not bare and {"s", unit = "kPa"} or nil}
    local r = brink.estimate(problem, {budget = 14, journal = directory .. "/journal", quiet = true})
    return r, {fingerprint.of(problem), problem._reduction.identity}
  end
  local plain, before = study(true)
  local r, after = study(false)
  check.equal({after, r.p}, {before, plain.p})
  check.that(r.reused >= r.calls - 1, "%d of %d runs were reused", r.reused, r.calls)
  holds(page_of(r), "s outside 3 to 7 kPa anywhere", "c [kPa]")
end)

check.test("quantity names the model's own outputs", function()
  local three = brink.any_of{brink.between(1, 2), brink.all_of{brink.at_most(0), brink.outside(3, 4)}}
  local listed = beam{event = three, quantity = {DEFLECTION, "gap", {unit = "%"}}}
  check.equal(labels.event(listed), "1 mm <= deflection <= 2 mm or (gap <= 0 and Q3 outside 3 to 4 %)")
  check.equal(labels.outputs(listed), {{name = "deflection", unit = "mm"}, {name = "gap"}, {unit = "%"}})
  check.equal(labels.values(listed), {{name = "deflection", unit = "mm"}, {name = "gap"},
    {name = "Q3", unit = "%"}, {name = "Q3", unit = "%"}})
  check.equal(listed._output_names, nil)
  check.equal(labels.outputs(beam(nil, true)), {{}})
  check.equal(labels.inputs(beam{design = {brink.range{"b", min = 1, max = 2}}}),
    {{name = "b"}, {name = "E", unit = "GPa"}, {name = "F", unit = "kN"}, {name = "L", unit = "m"}})
  check.equal(beam{quantity = "tip"}:with{name = "copy"}._output_names, {"tip"})

  local field = beam{event = brink.anywhere(brink.at_least(1)), model = function() return {1, 2} end}
  check.equal(field._output_names, nil)
  field:evaluate{210, 10, 2}
  check.equal(field._output_names, {"deflection_1", "deflection_2"})

  local limited = beam{limit_state = function(y) return 16 - y end, event = brink.at_most(0), outputs = 1}
  check.equal({labels.event(limited), limited._output_names}, {"limit state <= 0", {"deflection"}})
  local first = worst_runs(sampled(limited))[1]
  check.near(first["limit state"] + first["deflection [mm]"], 16, 0.01)
end)

check.test("a wrong count, a stray key or a name in use is refused", function()
  local two = brink.any_of{brink.at_least(1), brink.at_least(2)}
  for _, case in ipairs{
    {{event = two}, "names 1 output, and the model has 2"},
    {{quantity = {"a", "b"}}, "names 2 outputs, and the model has 1"},
    {{quantity = {"a", units = "mm"}}, "not the key 'units'"},
    {{event = two, quantity = {"a", "b", unit = "mm"}}, "cannot have the key 'unit'"},
    {{event = two, quantity = {"a", {"b", "mm"}}}, "quantity[2]"},
    {{event = two, quantity = {"a", "a"}}, "which another output has"},
    {{quantity = "E"}, "which an input has"},
    {{quantity = {}}, "is empty"},
    {{quantity = {"a", unit = 5}}, "'unit' must be a string"},
  } do
    check.raises(function() beam(case[1]) end, case[2])
  end
  local late = beam{event = brink.anywhere(brink.at_least(1)), quantity = {"a", "b"}}
  check.raises(function() sampled(late) end, "names 2 outputs, and the model has 1")
  check.raises(function() brink.normal{"x", mean = 0, sd = 1, unit = true} end, "'unit' must be a string")
  check.raises(function()
    brink.field{"c", points = {0, 1}, length = 1, unit = "m",
      marginal = {"normal", mean = 0, sd = 1, unit = "s"}}
  end, "its marginal 's'")
end)

check.test("a fitted input keeps its unit", function()
  local fy = brink.fit_input("fy", {371, 389, 362, 402, 378, 395},
    {unit = "MPa", families = {"normal", "gumbel"}})
  check.equal({fy.unit, fy.fit.ranking[2].input.unit}, {"MPa", "MPa"})
  holds(tostring(fy) .. page_of(fy), "fy [MPa]: ", ">fy [MPa]</text>", " UTC")
end)

check.test("names, units and options stay text", function()
  local odd = "<b>&%s%1\255"
  local r = brink.estimate(brink.problem{inputs = {brink.normal{"x", mean = 0, sd = 1, unit = odd}},
    model = function(x) return x.x end, event = brink.at_least(1), quantity = {odd, unit = odd}},
    {method = {"auto", name = odd}, budget = 12, quiet = true})
  local html = page_of(r)
  check.contains(html, "x [&lt;b&gt;&amp;%s%1")
  check.that(not html:find("<b>") and utf8.len(html) and utf8.len(r:json()))
end)

check.test("the worst runs are the deepest, whatever the outputs' units", function()
  local r = sampled(beam())
  local order = {}
  for i in ipairs(r.data.x) do order[i] = i end
  table.sort(order, function(a, b) return r.data.value[a] > r.data.value[b] end)
  local rows, header = worst_runs(r)
  check.equal({#rows, header}, {10, {"run", "in the event", "deflection [mm]", "E [GPa]", "F [kN]"}})
  for place, row in ipairs(rows) do
    check.equal(tonumber(row.run), order[place])
    check.equal(row["in the event"], r.data.label[order[place]] > 0 and "yes" or "no")
    check.near(tonumber(row["F [kN]"]), r.data.x[order[place]][2], 0.01)
  end
  local function order_at(factor)
    local list = worst_runs(sampled(beam{quantity = {"a", "b"},
      model = function(x) return {x.F, factor * x.E} end,
      event = brink.any_of{brink.at_least(13), brink.at_most(factor * 195)}}))
    for i, row in ipairs(list) do list[i] = row.run end
    return list
  end
  check.equal(order_at(1024), order_at(1 / 1024))
end)

check.test("a run just outside the event is not rounded into it, and a bare label has no value", function()
  local options = {method = {classifier = "knn"}, budget = 0, quiet = true,
    data = {x = {{E = 200, F = 12}, {E = 210, F = 10}}, value = {17, 15.99996}}}
  check.equal(worst_runs(brink.estimate(beam(), options))[2]["deflection [mm]"], "15.99996")
  options.data = {x = options.data.x, label = {1, -1}}
  local html = page_of(brink.estimate(beam(), options))
  check.contains(html, "data = 2 old runs")
  check.that(not html:find("The worst runs"))
end)

check.test("of many inputs and outputs, the worst runs show those that matter", function()
  local inputs = {}
  for k = 1, 30 do inputs[k] = brink.normal{"x" .. k, mean = 0, sd = 1} end
  local rows, header = worst_runs(sampled(beam{inputs = inputs, event = brink.anywhere(brink.at_least(2)),
    model = function(x) return {-9, -9, -9, x[27], -9, -9} end}))
  check.equal({#header, rows[1]["decided by"]}, {12, "deflection_4"})
  check.equal(rows[1]["its value"], rows[1].x27 .. " mm")
end)

check.test("the record counts the runs without a value, under the policy in force", function()
  local failed = 0
  local holed = beam{model = function(x)
    failed = failed + (x.F > 11 and 1 or 0)
    return x.F > 11 and 0 / 0 or deflection(x)
  end}
  holds(page_of(sampled(holed, {on_error = "fail"})), ("Runs without a value</td><td>%d<"):format(failed),
    "count as in the event")
  holds(page_of(sampled(beam())), "&quot;stop&quot;, the default")
  holds(page_of(brink.estimate(holed, {budget = 14, quiet = true})), "a NaN or an infinity is skipped")
  local command = beam{model = brink.command{run = {"echo", "{{F}}"}}}
  holds(page_of(sampled(command, {budget = 4, journal = false})), "&quot;skip&quot;, the default")
  local durations = {[0.0123] = "12.3 ms", [0.9999] = "1 s", [59.7] = "1 min 0 s", [7380] = "2 h 3 min"}
  for seconds, words in pairs(durations) do check.equal(record.duration(seconds), words) end
end)

check.test("a point by name may leave out the constants", function()
  local problem, short, full = beam(), {E = 200, F = 12}, {200, 12, 2}
  check.equal(problem:evaluate(short), 273 * 12 / 200)
  check.equal(problem:evaluate{E = 200, F = 12, L = 4}, 2 * 273 * 12 / 200)
  check.raises(function() problem:evaluate{E = 200, L = 2} end, "'F'")
  local fit = brink.fit("gp", brink.sample("sobol", problem, 12))
  for _, method in ipairs{"score", "predict", "value", "posterior"} do
    check.equal(fit[method](fit, {short}), fit[method](fit, {full}))
  end
  check.equal(fit:classify(short), fit:classify(full))
  check.equal(fit:margin(short, {units = {E = 8, F = 1}}), fit:margin(full, {units = {8, 1, 1}}))
end)

check.test("too small a probability is refused with the limit", function()
  local sized = beam{design = {brink.range{"b", min = 1, max = 2}}}
  check.raises(function() brink.quantile(beam(), {p = 1e-16}) end, "from 1e-15", "not 1e-16")
  check.raises(function() brink.optimise(sized, {alpha = 1e-16, cost = print}) end, "from 1e-15")
  check.raises(function() brink.invert(sized, {alpha = 1e-16}) end, "at least 1e-12")
end)

check.test("a quantile or a curve of a constant or pass-or-fail model says so", function()
  local constant = beam{model = function() return 3 end}
  holds(table.concat(brink.quantile(constant, {p = 0.1, budget = 12, quiet = true}).warnings),
    "deflection was 3 mm at every run")
  local step = beam{model = function(x) return x.F > 10 and 1 or 0 end}
  holds(table.concat(brink.curve(step, {from = 0.2, to = 0.8, budget = 12, quiet = true}).warnings),
    "took only the values 0 and 1 mm")
end)

check.done()
