-- What the papers' pages share.
require "brink" -- which puts its own modules on the path
local page = require "brink.report.plot.page"
local workers = require "brink.base.workers"

local common = {}

---@param usage string the arguments that the script takes
function common.refuse(usage)
  io.stderr:write("usage: brink run ", arg[0], " ", usage, "\n")
  os.exit(2)
end

---@param title string
---@param source string the paper
---@return brink.plot.Page
function common.page(title, source)
  local document = page.new(title)
  document:paragraph(source .. " All figures were computed by brink, except those marked as the authors'.")
  return document
end

---Adds a table to the page, and prints it in Markdown.
---@param document brink.plot.Page
---@param caption string
---@param header string[]
---@param rows string[][]
function common.table(document, caption, header, rows)
  document:paragraph(caption)
  document:table(header, rows, 2)
  print(("\n%s\n\n| %s |\n%s|"):format(caption, table.concat(header, " | "), ("|---"):rep(#header)))
  for _, row in ipairs(rows) do print("| " .. table.concat(row, " | ") .. " |") end
  io.stdout:flush()
end

---The results of task(seed) for the seeds from 1, on all cores.
---@param count integer
---@param task fun(seed: integer): any
---@return any[]
function common.over_seeds(count, task)
  local seeds, values = {}, {}
  for i = 1, count do seeds[i] = i end
  local answers, stopped = workers.map(seeds, task, "seeds")
  assert(not stopped, stopped)
  for i, answer in ipairs(answers) do values[i] = assert(answer.value, answer.error) end
  return values
end

---@param rows table[]
---@param key any
---@return any[]
function common.column(rows, key)
  local values = {}
  for i, row in ipairs(rows) do values[i] = row[key] end
  return values
end

---The runs' estimates in rising order, less the least and the greatest, as Zhu and Estep take them.
---@param runs {p: number}[]
---@return number[]
function common.trimmed(runs)
  local values = common.column(runs, "p")
  table.sort(values)
  return table.move(values, 2, #values - 1, 1, {})
end

---Q at a list of points, as a grid takes it.
---@param problem brink.Problem
---@return fun(points: number[][]): number[]
function common.values_of(problem)
  return function(points)
    local values = {}
    for i, point in ipairs(points) do values[i] = problem:evaluate(point) end
    return values
  end
end

---@param document brink.plot.Page
---@param path string
function common.write(document, path)
  print("\nWrote " .. document:write(path)[1] .. ".")
end

return common
