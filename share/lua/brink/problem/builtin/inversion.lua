-- The test problems of Ait Abdelmalek-Lomenech, Bect, Chabridon and Vazquez. Each carries the
-- paper's `alpha`, and as `reference` the relative volume of its set at that alpha.
local arguments = require "brink.base.arguments"
local inputs = require "brink.problem.inputs"
local events = require "brink.problem.events"
local problem = require "brink.problem.problem"

local problems = {}

local MOST_BYTES = 256 << 20

local function each(family, names, parameters)
  local list = {}
  for name in names:gmatch("%S+") do
    list[#list + 1] = inputs.new(family, arguments.merge(parameters, {name}))
  end
  return list
end

local function define(name, alpha, fields, model_options)
  local made = problem.problem(arguments.merge(fields,
    {name = name, model = problem.model(name, model_options)}))
  made.alpha = alpha
  return made
end

---@return brink.Problem
function problems.qsi_f1(options)
  arguments.options(options, {}, "brink.problems.qsi_f1")
  return define("qsi_f1", 0.05, {
    design = each("range", "x", {min = 0, max = 10}),
    inputs = each("beta", "s", {alpha = 7.5, beta = 1.9, min = 0, max = 15}),
    event = events.at_most(7.5),
    reference = 0.15616513,
  })
end

---@return brink.Problem
function problems.qsi_f2(options)
  arguments.options(options, {}, "brink.problems.qsi_f2")
  return define("qsi_f2", 0.15, {
    design = each("range", "x1 x2", {min = -2, max = 2}),
    inputs = each("uniform", "s1 s2", {min = -1, max = 1}),
    event = events.at_most(1.2),
    reference = 0.1224,
  })
end

---@return brink.Problem
function problems.qsi_f3(options)
  arguments.options(options, {}, "brink.problems.qsi_f3")
  return define("qsi_f3", 0.6, {
    design = each("range", "x1 x2", {min = 0, max = 1}),
    inputs = each("uniform", "s1 s2", {min = 0, max = 1}),
    event = events.at_least(-1.1),
    reference = 0.2075,
  })
end

-- A header may come first, and each row may start with a name. Gives four numbers a station.
local function read_stations(path)
  local file <close>, reason = io.open(path, "rb")
  if not file then arguments.fail("volcano: cannot read the stations: %s", reason) end
  if (file:seek("end") or 0) > MOST_BYTES or not file:seek("set") or not file:read(0) then
    arguments.fail("volcano: %s is empty, no plain file, or past the limit of 256 MiB", path)
  end
  local numbers, line_number, header = {}, 0, false
  for line in file:read(MOST_BYTES):gsub("^\239\187\191", ""):gmatch("([^\n]*)\n?") do
    line_number = line_number + 1
    local fields, row = {}, {}
    for field in line:gmatch('[^%s,;"]+') do fields[#fields + 1] = field end
    for k = math.max(#fields - 3, 1), #fields do row[#row + 1] = tonumber(fields[k]) end
    if #row == 4 and #fields <= 5 then
      table.move(row, 1, 4, #numbers + 1, numbers)
    elseif #fields > 0 and (#row > 0 or header or numbers[1]) then
      arguments.fail("volcano: %s:%d: a station is four numbers: x, y, z and the displacement",
        path, line_number)
    end
    header = header or #fields > 0
  end
  if not numbers[1] then arguments.fail("volcano: %s has no station", path) end
  return numbers
end

---The sources that fit ground displacements for at least one rock in ten. The design and the inputs
---are scaled to [0, 1]. Only the synthetic stations, the default, come with a reference.
---@param options? {stations?: string} the path of a table of x, y, z and displacement, in metres
---@return brink.Problem
function problems.volcano(options)
  options = arguments.options(options, {stations = "string"}, "brink.problems.volcano")
  return define("volcano", 0.9, {
    design = each("range", "east north height radius pressure", {min = 0, max = 1}),
    inputs = each("beta", "shear poisson", {alpha = 2, beta = 2, min = 0, max = 1}),
    event = events.at_least(0.015),
    reference = not options.stations and 0.086 or nil,
  }, {stations = options.stations and read_stations(options.stations)})
end

return problems
