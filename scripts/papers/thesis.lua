-- Osorio Oviedo, "On the use of support vector machines in structural reliability": the three
-- problems, by the two SVM presets and by the default method. The thesis prints one run of each
-- problem; here each method runs with several seeds.
local brink = require "brink"
local common = dofile((arg[0]:gsub("[^/]*$", "common.lua", 1)))

local setting = common.setting{quick = {repeats = 2}, full = {repeats = 20}}

common.publish(brink.compare{
  problems = {brink.problems.thesis_2d(), brink.problems.thesis_beam(),
              brink.problems.thesis_oscillator_lognormal()},
  methods = {"hurtado_alvarez", "sobol_svm", "auto"},
  budgets = {200}, repeats = setting.repeats,
}, "thesis")
