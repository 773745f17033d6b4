-- How likely is the tip of a corroded cantilever to sag by 22 mm? ccx solves it on a fine mesh, with a
-- coarse mesh to do part of the work, and then on the fine mesh alone. brink measures a coarse run's cost.
--
--     brink run two_meshes.lua [DIRECTORY [SEED [SLICES]]]
--
-- The journals and the reports, which give the solver's times, go to the directory or to the current one.
local brink = require "brink"

local directory, seed = arg[1] or ".", tonumber(arg[2] or 1)

local LENGTH, WIDTH, SPANS = 1000, 20, 4

-- The depth is linear between five stations, from h0 at the clamp to h4 at the tip.
local function depth(x, share)
  local span = math.min(math.floor(share * SPANS), SPANS - 1)
  local from, to = x["h" .. span], x["h" .. span + 1]
  return from + (to - from) * (share * SPANS - span)
end

-- Each slice of the bar is two bricks by two, so that a node lies at the centre of the tip.
local function mesh(x, slices)
  local lines = {"*NODE"}
  local function add(format, ...) lines[#lines + 1] = format:format(...) end
  local function node(i, j, k) return 1 + 9 * i + 3 * j + k end
  for i = 0, slices do
    local h = depth(x, i / slices)
    for j = 0, 2 do
      for k = 0, 2 do
        add("%d, %.10e, %.10e, %g", node(i, j, k), LENGTH * i / slices, (j - 1) * h / 2, (k - 1) * WIDTH / 2)
      end
    end
  end
  add("*ELEMENT, TYPE=C3D8I, ELSET=Eall")
  for i = 0, slices - 1 do
    for j = 0, 1 do
      for k = 0, 1 do
        local function face(z)
          return ("%d, %d, %d, %d"):format(node(i, j, z), node(i + 1, j, z), node(i + 1, j + 1, z),
            node(i, j + 1, z))
        end
        add("%d, %s, %s", 1 + 4 * i + 2 * j + k, face(k), face(k + 1))
      end
    end
  end
  add("*NSET, NSET=Nclamp, GENERATE\n1, 9\n*NSET, NSET=Ntip\n%d", node(slices, 1, 1))
  return table.concat(lines, "\n")
end

local function calculix(slices)
  return brink.command{
    templates = "corroded.inp.in",
    derived = {mesh = function(x) return mesh(x, slices) end},
    run = {"ccx", "corroded"},
    output = {from = "corroded.dat", pattern = "^ +%d+ +%S+ +(%S+)"}, -- the tip's node, ux, uy
    timeout = 60,
  }
end

local inputs = {
  brink.gumbel{"F", mean = 100, sd = 10, unit = "N"},
  brink.lognormal{"E", mean = 210000, sd = 10500, unit = "MPa"},
}
for station = 0, SPANS do
  inputs[#inputs + 1] = brink.lognormal{"h" .. station, mean = 20, sd = 1.5, unit = "mm"}
end

local two_meshes = brink.problem{
  name = "corroded cantilever",
  inputs = inputs,
  model = calculix(tonumber(arg[3] or 800)),
  coarse = {{model = calculix(SPANS)}},
  quantity = {"deflection", unit = "mm"},
  event = brink.at_least(22),
}

local function study(name, problem)
  local r = brink.estimate(problem, {seed = seed, journal = ("%s/%s.journal"):format(directory, name)})
  print(r)
  r:report(("%s/%s.html"):format(directory, name))
end

study("two_meshes", two_meshes)
study("fine_alone", two_meshes:with{coarse = {}})
