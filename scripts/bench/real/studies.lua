-- Four tuning studies on real solvers. The references come from importance sampling of the solvers
-- themselves, and have standard errors of 0.5%, 2.1%, 1.1% and 1.2%.
local brink = require "brink"

local function quoted(text) return "'" .. text:gsub("'", [['\'']]) .. "'" end

local here = quoted(debug.getinfo(1, "S").source:match("^@(.*)/"))
assert(os.execute(here .. "/install"), "the real simulators are not installed")

-- A model of solvers.py. Each process starts its own solver, which answers through a named pipe.
local function solver(name)
  local requests, answers
  return function(x)
    if not requests then
      local pipe = os.tmpname()
      assert(os.remove(pipe) and os.execute("mkfifo " .. quoted(pipe)))
      requests = assert(io.popen(("OMP_NUM_THREADS=1 %s/../../../build/real/bin/python %s/solvers.py %s >%s")
        :format(here, here, name, quoted(pipe)), "w"))
      answers = assert(io.open(pipe))
      os.remove(pipe)
    end
    for _, value in ipairs(x) do requests:write(("%.17g "):format(value)) end
    requests:write("\n"):flush()
    local line, outputs = assert(answers:read("l"), "the solver has stopped"), {}
    for word in line:gmatch("%S+") do outputs[#outputs + 1] = assert(tonumber(word), line) end
    return outputs
  end
end

local function lognormal(name, mean, cov) return brink.lognormal{name, mean = mean, cov = cov} end
local function normal(name, mean, sd) return brink.normal{name, mean = mean, sd = sd} end
local function uniform(name, min, max) return brink.uniform{name, min = min, max = max} end

-- The study fails if the least pressure is under the limit. Its history is all the pressures.
local function pressure_study(name, reference, inputs, pressures, limit)
  return {name = name, reference = reference, inputs = inputs, event = brink.at_most(0),
    model = function(x) return math.min(table.unpack(pressures(x))) - limit end,
    history = pressures, history_event = brink.anywhere(brink.at_most(limit))}
end

local function excess_study(name, reference, inputs, model, limit)
  return {name = name, reference = reference, inputs = inputs, event = brink.at_most(0),
    model = function(x) return limit - model(x)[1] end}
end

local kinetics, corrosion = {normal("T", 1075, 12), lognormal("p", 2, 0.08)}, {}
for k = 1, 29 do kinetics[k + 2] = lognormal("k" .. k, 1, 0.15) end
for k = 1, 12 do corrosion[k] = lognormal("c" .. k, 70, 0.25) end
corrosion[13], corrosion[14] = uniform("level", 112, 138), lognormal("demand", 1, 0.12)

return {
  pressure_study("water_pressure", 0.02037, {lognormal("demand", 1, 0.1), normal("small", 115, 12),
    normal("middle", 120, 10), normal("main", 130, 8), normal("river", 220, 4), normal("lake", 167, 3),
    uniform("tank1", 6, 22), uniform("tank2", 14, 32), uniform("tank3", 20, 34)}, solver("net3"), 22),
  excess_study("sewer_flood", 4.58e-3, {lognormal("storm_a", 0.52, 0.2), lognormal("storm_e", 0.95, 0.2),
    lognormal("storm_c", 0.52, 0.2), lognormal("n_upper", 0.015, 0.1), lognormal("n_side", 0.015, 0.1),
    lognormal("n_old", 0.034, 0.1)}, solver("sewer"), 0.1),
  excess_study("ignition_31", 1.815e-4, kinetics, solver("ignition"), 3),
  pressure_study("corroded_14", 4.33e-3, corrosion, solver("net1"), 75),
}
