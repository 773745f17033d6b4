-- The sets of problems. A set is a list of families, and family.case(seed) gives the fields of a
-- problem, with `on_error` if it needs one.
local brink = require "brink"
local maths = require "calibration.maths"

local sets = {}

local function sorted_names(map)
  local names = {}
  for name in pairs(map) do names[#names + 1] = name end
  table.sort(names)
  return names
end

-- Each seed of a generated family is another case, with P between 1e-1 and 1e-8 unless it is given.
local function generated(half, set, families, names, range)
  for _, name in ipairs(names or sorted_names(families)) do
    local function case(seed, p)
      local hash = 0
      for _, byte in utf8.codes(half .. name) do hash = (hash * 131 + byte) % 1000000007 end
      math.randomseed(hash, seed)
      return families[name](p or maths.log_between(table.unpack(range or {1e-8, 1e-1})))
    end
    set[#set + 1] = {name = name, case = case}
  end
  return set
end

local function fixed(cases)
  local set = {}
  for i, case in ipairs(cases) do set[i] = {name = case.name, case = function() return case end} end
  return set
end

function sets.tuning()
  return generated("tuning", {}, (require "calibration.tuning_families"))
end

-- New cases of six tuning families, and twelve families of its own.
function sets.test()
  local shared = {"brittle_tail", "diverging", "few_of_many", "masked_mode", "narrow_peak", "plateau"}
  local set = generated("test", {}, require "calibration.tuning_families", shared)
  return generated("test", set, (require "calibration.test_families"))
end

-- Problems as rough as a real solver's output, with P between 3e-2 and 1e-5.
function sets.tuning_rough()
  return generated("tuning", {}, require "calibration.tuning_rough", nil, {1e-5, 3e-2})
end

function sets.test_rough()
  return generated("test", {}, require "calibration.test_rough", nil, {1e-5, 3e-2})
end

-- For the other questions, with P between 1e-2 and 1e-6: see question_cases.lua.
local function with_questions(half, set, families)
  local wrapped = {}
  for name, family in pairs(families) do
    wrapped[name] = function(p) return require("calibration.question_cases")(family(p)) end
  end
  return generated(half, set, wrapped, nil, {1e-6, 1e-2})
end

function sets.tuning_questions()
  return with_questions("tuning", {}, (require "calibration.tuning_margins"))
end

-- New cases of the tuning families, and five families of its own.
function sets.test_questions()
  return with_questions("test", with_questions("test", {}, require "calibration.tuning_margins"),
    (require "calibration.test_margins"))
end

-- Cases with `coarse` as well, and P between 3e-2 and 1e-6.
function sets.tuning_pairs()
  return generated("tuning", {}, require("calibration.pair_families").tuning, nil, {1e-6, 3e-2})
end

function sets.test_pairs()
  return generated("test", {}, require("calibration.pair_families").test, nil, {1e-6, 3e-2})
end

function sets.pairs()
  return fixed((require "calibration.fixed_pairs"))
end

function sets.hard()
  return fixed((require "brink.problem.builtin.simulators"))
end

function sets.many_inputs()
  return fixed((require "calibration.many_inputs"))
end

function sets.real()
  return fixed((require "real.studies"))
end

function sets.engineering()
  return fixed((require "calibration.engineering"))
end

function sets.histories()
  return fixed((require "calibration.histories"))
end

function sets.tuning_histories()
  return fixed((require "calibration.tuning_histories"))
end

function sets.standard()
  return fixed(brink.suites.textbook())
end

return sets
