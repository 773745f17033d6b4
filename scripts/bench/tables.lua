-- CPU time of brink.read_csv on six inputs and an output, up to the limit on rows, beside a plain
-- Lua loop that splits the same file and checks nothing.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local markdown = require "markdown"

local inputs = {}
for k = 1, 6 do inputs[k] = brink.normal{"x" .. k, mean = 0, sd = 1} end
local problem = brink.problem{inputs = inputs, event = brink.at_most(0)}

local function seconds(work)
  collectgarbage()
  local started = os.clock()
  work()
  return os.clock() - started
end

local function split(path)
  local rows = {}
  for line in io.lines(path) do
    local row = {}
    for word in line:gmatch("[^,]+") do row[#row + 1] = tonumber(word) end
    rows[#rows + 1] = row
  end
  return rows
end

math.randomseed(1)
local cells = {}
for i = 1, 7000 do
  cells[i] = ("%.10g%s"):format(math.random() - 0.5, i % 7 == 0 and "\n" or ",")
end
local thousand_rows, path = table.concat(cells), os.tmpname()
markdown.header("rows | `read_csv`, s | plain Lua, s")
for _, thousands in ipairs{10, 100, 1000} do
  local file = assert(io.open(path, "wb"))
  assert(file:write("x1,x2,x3,x4,x5,x6,g\n", thousand_rows:rep(thousands)))
  assert(file:close())
  markdown.row("%d | %.3f | %.3f", 1000 * thousands,
    seconds(function() brink.read_csv(path, problem) end), seconds(function() split(path) end))
end
os.remove(path)
