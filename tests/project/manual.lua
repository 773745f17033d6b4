-- Runs the examples of the README and the manual, and compares what they print with what the pages show.
local check = require "check"
local compile = require "compile"
local manual = require "manual"

-- Runs shell commands in a folder, with this build's brink on the PATH, and gives what they print.
local function shell(folder, commands)
  local output, status = check.shell(("set -e; cd %s; export PATH=$PWD:%s:$PATH\n%s"):format(
    check.quote(folder), check.quote(check.build), commands))
  check.that(status == 0, "%s", output)
  return output
end

local function run(folder, code)
  check.write(folder .. "/example.lua", code)
  return shell(folder, check.run() .. " example.lua")
end

-- What a page's fragments take for granted.
local contexts = {}

-- Scripts stand for Slurm's programs, and each job has ended by the time that sbatch returns.
contexts["share/doc/clusters.md"] = [=[
local brink = require "brink"
for name, body in pairs{scancel = "", squeue = "", scontrol = "echo 'MaxArraySize = 1001'", sbatch = [[
  job=$(cat)
  for ((task = 0; task < $(tr -cd '\0' <"${!#}" | wc -c); task++)); do
    SLURM_ARRAY_TASK_ID=$task SLURM_CPUS_PER_TASK=1 bash -c "$job" job "${!#}"
  done]]} do
  assert(io.open(name, "w")):write("#!/bin/bash\n", body, "\n"):close()
  assert(os.execute("chmod +x " .. name))
end
local problem = brink.problem{inputs = {brink.normal{"R", mean = 3, sd = 1}},
  model = brink.command{run = {"echo", "{{R}}"}}, event = brink.at_most(0)}
local estimate = brink.estimate
function brink.estimate(...)
  local r = estimate(...)
  assert(r.errors == 0 and r.low < 2e-3 and r.high > 1e-3, tostring(r))
  return r
end
]=]

-- These comparisons would take hours, so they run on one problem with a small budget.
contexts["share/doc/comparing.md"] = [[
local brink = require "brink"
local mine = {"auto", criterion = "u", name = "mine"}
local bracket = brink.problem{name = "bracket", model = function(x) return x.width * x.height end,
  design = {brink.range{"width", min = 1, max = 2}, brink.range{"height", min = 1, max = 2}},
  event = brink.at_most(2)}
local compare = brink.compare
function brink.compare(options)
  local problems = options.problems
  options.problems = {(type(problems) == "string" and brink.suites[problems]() or problems)[1]}
  options.repeats, options.budgets, options.test_points = 1, {14}, 64
  local comparison = compare(options)
  for _, cell in ipairs(comparison.cells) do assert(cell.failed == 0, cell.message) end
  return comparison
end
]]

-- A line that ends in `--> text` must print that text as a line.
local function run_example(code)
  local output = ("\n" .. run(check.directory(), code)):gsub("[ \t]+", " ")
  for shown in code:gmatch("%-%-> ([^\n]+)") do
    check.contains(output, "\n" .. shown:gsub(" +", " ") .. "\n")
  end
end

local function needs_missing_program(code)
  for _, program in ipairs{"ngspice", "ccx"} do
    if code:find('"' .. program .. '"', 1, true) then
      return select(2, check.shell("command -v " .. program)) ~= 0 and program
    end
  end
end

-- The block is the preamble, a line of dots and the body. It includes what the example before it writes.
local function test_latex(block, example)
  if select(2, check.shell("command -v pdflatex && kpsewhich booktabs.sty")) ~= 0 then
    return check.skip(block.name, "pdflatex or booktabs is missing")
  end
  check.slow_test(block.name .. " is typeset", function()
    local folder = check.directory()
    run(folder, example.code)
    check.write(folder .. "/paper.tex", ("\\documentclass{article}\n%s\\end{document}\n"):format(
      block.code:gsub("\n%.%.%.\n", "\n\\begin{document}\n")))
    shell(folder, "pdflatex -interaction=nonstopmode -halt-on-error paper.tex")
  end)
end

for _, page in ipairs(manual.pages) do
  local blocks = manual.fenced(page)
  for i, block in ipairs(blocks) do
    local missing = needs_missing_program(block.code)
    local context = block.language == "lua" and "" or block.language == "lua fragment" and contexts[page]
    if missing then
      check.skip(block.name, missing .. " is missing")
    elseif context then
      local function body() run_example(context .. block.code) end
      check.slow_test(block.name .. " runs", block.code:find("%-%->") and check.random(0.05, body) or body)
    elseif block.language == "latex" then
      test_latex(block, blocks[i - 1])
    elseif block.language ~= "python" and not (block.language == "c" and page:find("c%-api")) then
      -- tests/python/test_manual.py and tests/core/door/call.lua run those.
      check.test(block.name .. " runs", function() error("no test runs this kind of block", 0) end)
    end
  end
end

local function without_numbers(text)
  return (text:gsub("%d[%d.]*e[-+]%d+", "#"):gsub("%d[%d.]*", "#"):gsub("under #", "#"))
end

-- A seed changes the numbers, and now and then it adds a row or rewords one.
local function test_summary(page, title, code)
  check.slow_test(page .. " shows a summary as brink prints it", check.random(0.5, function()
    local printed = without_numbers(run(check.directory(), code))
    for row in without_numbers(manual.indented(page, title)):gmatch(".-\n") do
      check.contains(printed, row)
    end
  end))
end

test_summary("README.md", "beam: P(", manual.fenced("README.md")[1].code)
test_summary("share/doc/tutorial.md", "rod: P(", manual.fenced("share/doc/tutorial.md")[1].code)
test_summary("share/doc/lua.md", "four_branch_k6: P(", [[
  local brink = require "brink"
  print(brink.estimate(brink.problems.four_branch_k6(), {budget = 14}))]])

check.test("the commands for experiments by hand write a header and four rows", function()
  local folder = check.directory()
  local file, text, command = manual.indented("share/doc/by-hand.md", "brink suggest"):match(
    "^%$ cat (%S+)\n(.-)%$ (.*)")
  check.write(folder .. "/" .. file, text)
  shell(folder, command)
  local table_of_runs = check.read(folder .. "/runs.csv")
  check.contains(table_of_runs, "heat,minutes,")
  check.equal(select(2, table_of_runs:gsub("\n", "")), 5)
end)

check.slow_test("the commands for a first plugin build, check, rank and install it", function()
  local output = shell(check.directory(), ("export XDG_DATA_HOME=$PWD/data CFLAGS=%s\n%s%s"):format(
    check.quote(compile.flags .. " -O2"), manual.indented("share/doc/writing-plugins.md", "new-plugin"),
    "cd ..; brink describe mine"))
  check.contains(output, "/data/brink/plugins/mine.so")
end)

check.slow_test("the command that compiles the study in C gives a program that runs", function()
  local command = manual.indented("share/doc/c-api.md", "--libs brink)"):gsub("^cc", "cc " .. compile.flags)
  check.contains(shell(check.directory(), ("export %s; cp %s .\n%s%s"):format(compile.environment,
    check.quote(check.source .. "/scripts/examples/native/study.c"), command,
    "LD_LIBRARY_PATH=$(pkg-config --variable=libdir brink) ./a.out")), "P = 0.0")
end)

check.test("the plugin reference is up to date", function()
  local stored = check.read(check.source .. "/share/doc/plugin-reference.md")
  local fresh = check.shell(("%s run %s/scripts/plugin_reference.lua"):format(check.brink,
    check.quote(check.source)))
  -- Line by line, since a build may have skipped some plugins.
  for line in fresh:gmatch("[^\n]+") do
    check.that(stored:find(line, 1, true), "run scripts/plugin_reference.lua; the page lacks: %s",
      line)
  end
end)

check.test("the Lua reference names the whole API", function()
  local page = check.read(check.source .. "/share/doc/lua.md")
  local brink, is_family = require "brink", {}
  for _, family in ipairs(require("brink.core").distributions) do is_family[family.name] = true end
  for name in pairs(brink) do
    if not is_family[name] then check.contains(page, "brink." .. name) end
  end
end)

check.test("the README's first command gives an estimate beside the reference", check.random(0.05, function()
  local output = check.shell(("%s %s/scripts/examples/brusselator.lua"):format(check.run(),
    check.quote(check.source)))
  check.near(tonumber(output:match("P%b() = (%S+)")), tonumber(output:match("reference +(%S+)")),
    0.02)
end))

check.done()
