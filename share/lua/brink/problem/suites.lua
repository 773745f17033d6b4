-- Named lists of problems, so that two papers can mean the same thing. Any change to a suite's problems or
-- references takes a new version.
local arguments = require "brink.base.arguments"
local problems = require "brink.problem.problem"
local stray = require "brink.base.stray"

local module = {}

---A list of problems.
---@class brink.Suite
---@field [integer] brink.Problem
---@field name string
---@field version integer
---@field sources table<string, string> where each problem and its reference come from, by its name
local Suite = stray.class("brink.Suite")

function Suite:__tostring()
  local lines = {("%s, version %d"):format(self.name, self.version)}
  for i, problem in ipairs(self) do
    lines[i + 1] = ("  %s: %.5g (%s)"):format(problem.name, problem.reference, self.sources[problem.name])
  end
  return table.concat(lines, "\n")
end

local function new(name, version)
  return setmetatable({name = name, version = version, sources = {}}, Suite)
end

local function add(suite, problem, origin, method)
  problem._builtin = true
  suite[#suite + 1], suite.sources[problem.name] = problem, origin .. "; " .. method
end

local EXACT, QUADRATURE, SOBOL = "closed form", "quadrature", "16 scrambled Sobol sequences"
local SAMPLING = "importance sampling"

-- The other textbook references are closed forms or quadrature.
local SAMPLED = {RP8 = SAMPLING, RP60 = SAMPLING,
  thesis_oscillator_lognormal = SOBOL, oscillator_normal = SOBOL}

local function textbook_origin(name)
  return name:find("^RP") and "TNO black-box reliability challenge"
    or name:find("^thesis") and "Osorio Oviedo's thesis" or "a standard example"
end

---@type table<string, fun(): brink.Suite>
module.suites = {}

---@return brink.Suite
function module.suites.textbook()
  local suite, makers = new("textbook", 1), require "brink.problem.builtin.reliability"
  for _, name in ipairs(arguments.keys(makers)) do
    add(suite, makers[name](), textbook_origin(name), SAMPLED[name] or EXACT .. " or " .. QUADRATURE)
  end
  return suite
end

---@return brink.Suite
function module.suites.simulators()
  local suite = new("simulators", 1)
  for _, case in ipairs((require "brink.problem.builtin.simulators")) do
    local problem = problems.problem{name = case.name, inputs = case.inputs, model = case.model,
      event = case.event, reference = case.reference}
    problem._on_error = case.on_error
    add(suite, problem, "brink", case.exact and EXACT or "closed form or sampling, to 1% or better")
  end
  return suite
end

---@return brink.Suite
function module.suites.boundaries()
  local suite, makers = new("boundaries", 1), require "brink.problem.builtin.boundary"
  local slice = makers.brusselator{slice = true}
  for _, row in ipairs{
    {makers.composed1(), QUADRATURE}, {makers.composed2(), EXACT},
    {slice:with{name = "brusselator_slice", reference = slice.reference}, SOBOL},
    {makers.brusselator(), SOBOL}, {makers.elliptic(), SOBOL}, {makers.lotka_volterra(), SOBOL},
    {makers.circle(), EXACT}, {makers.half_plane(), EXACT}, {makers.comb(), EXACT},
  } do add(suite, row[1], "Zhu and Estep", row[2]) end
  return suite
end

---@param value any a suite's name stands for the suite
---@return brink.Suite? suite nil if the value is neither
function module.find(value)
  if type(value) ~= "string" then return getmetatable(value) == Suite and value or nil end
  return (module.suites[value] or arguments.unknown("suite", value, module.suites))()
end

return module
