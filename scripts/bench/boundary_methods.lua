-- brink.boundary by three methods, on the boundaries of their papers: the misjudged share against the runs.
-- Usage: brink run scripts/bench/boundary_methods.lua [REPEATS [REPORT.html]]
local brink = require "brink"

local BUDGETS, METHODS = {25, 50, 100}, {"auto", "sobol_svm", "ppsvmg"}

-- The built-in problems have uniform inputs, whose ranges become design variables.
local function as_box(problem)
  local ranges = {}
  for j, input in ipairs(problem.inputs) do
    ranges[j] = brink.range{input.name, min = input.parameters.min, max = input.parameters.max}
  end
  return problem:with{design = ranges, inputs = {}, reference = 1 - problem.reference}
end

local boxes = {}
for i, name in ipairs{"half_plane", "circle", "comb", "composed1", "composed2", "brusselator", "elliptic"} do
  boxes[i] = as_box(brink.problems[name]())
end
local c = brink.compare{problems = boxes, methods = METHODS, budgets = BUDGETS, tolerance = 0,
  repeats = tonumber(arg[1]) or 5, test_points = 20000}

print(("| problem | %s |\n|---%s|"):format(table.concat(METHODS, " | "), ("|---"):rep(#METHODS)))
for _, name in ipairs(c.problems) do
  local row = {name}
  for m, method in ipairs(METHODS) do
    local shares = {}
    for b, budget in ipairs(BUDGETS) do
      local cell = c:cell(name, method, budget)
      shares[b] = cell.misjudged and ("%.2f"):format(100 * cell.misjudged) or "failed"
    end
    row[m + 1] = table.concat(shares, ", ")
  end
  print("| " .. table.concat(row, " | ") .. " |")
end
if arg[2] then c:report(arg[2]) end
