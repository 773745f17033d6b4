-- Prints the runs of each question. questions.c and tests/python/test_parity.py must print the same.
local brink = require "brink"

local seed = tonumber(arg[1])
local function model(x) return 3 - x[1] - x[2] / 2 end
local a, b = brink.normal{"a", mean = 0, sd = 1}, brink.gumbel{"b", mean = 0, sd = 1}
local d, e = brink.range{"d", min = -3, max = 3}, brink.range{"e", min = 0, max = 4}
local random = brink.problem{inputs = {a, b}, model = model, event = brink.at_most(0)}
local mixed = brink.problem{design = {d}, inputs = {b}, model = model, event = brink.at_most(0)}
local box = brink.problem{design = {d, e}, model = model, event = brink.at_most(0)}

local function ask(question, problem, options)
  options.seed, options.budget, options.quiet = seed, 16, true
  local words = {question}
  for _, point in ipairs(brink[question](problem, options).data.x) do
    words[#words + 1] = ("%.17g %.17g"):format(point[1], point[2])
  end
  print(table.concat(words, " "))
end

ask("estimate", random, {})
ask("quantile", random, {p = 0.01})
ask("curve", random, {from = 0, to = 1})
ask("optimise", mixed, {alpha = 0.01, cost = function(design) return -design[1] end})
ask("invert", mixed, {alpha = 0.05})
ask("boundary", box, {})
