-- The examples on real solvers, run by run and as a whole, against their closed forms.
local check = require "check"

local examples = {
  {programs = {"ngspice"}, script = "ngspice/filter.lua", tolerance = 1e-9, law = function(R, C)
    return 1 / math.sqrt(1 + (2 * math.pi * 1000 * R * C) ^ 2)
  end},
  {programs = {"cgx", "ccx"}, script = "calculix/cantilever.lua", depth = 21.02, tolerance = 4e-4,
   law = function(F, E, h)
    return 4 * F * 1000 ^ 3 / (E * 20 * h ^ 3) -- shear and the mesh each move it by some 2 parts in 10^4
  end},
}

local function check_report(journal)
  local page = check.read((journal:gsub("journal$", "html")))
  local decks = check.shell(("cd %s/scripts/examples/calculix && sha256sum cantilever.fbd.in "
    .. "cantilever.inp.in"):format(check.quote(check.source)))
  local folder = page:match("The directories are in ([^<]+)")
  for _, part in ipairs{"cgx -bg cantilever.fbd", "ccx cantilever", "deflection [mm]", "E [MPa]",
    decks:match("^(%x+).-\n(%x+)")} do
    check.contains(page, part)
  end
  check.equal((check.shell("ls " .. check.quote(folder .. page:match(">(kept%-%w+)<")))),
    "cantilever.dat\ncantilever.frd\n")
end

local function run(example)
  local journal = check.directory() .. "/runs.journal"
  local command = ("%s %s %s"):format(check.run(),
    check.quote(check.source .. "/scripts/examples/" .. example.script), journal)
  local output = check.shell(command)
  local low, high, reference = output:match("interval +(%S+) to (%S+).*reference +(%S+)")
  check.that(low, "%s", output)
  -- The solver's own error moves a probability in the tail some twenty times as much.
  check.near(reference, (low + high) / 2, (high - low) / 2 + 20 * example.tolerance * reference)
  if example.depth then
    check.near(tonumber(output:match("depth = (%S+)")), example.depth, 0.005 * example.depth)
    check.contains(output, "reused from journal")
    check_report(journal)
    local coarse, status = check.shell(command .. " 4")
    check.that(status ~= 0 and coarse:find("has changed"), "another mesh took the journal's runs: %s", coarse)
  end
  local rows = 0
  for line in check.shell(check.brink .. " export " .. journal):gmatch("\n([^\n]+)") do
    local row = load("return {" .. line:gsub(",/.*", "") .. "}")() -- without the kept directory
    check.near(row[#row] / example.law(table.unpack(row)), 1, example.tolerance)
    rows = rows + 1
  end
  check.that(rows >= 12)
end

for _, example in ipairs(examples) do
  local missing
  for _, program in ipairs(example.programs) do
    missing = missing or check.shell("command -v " .. program) == "" and program
  end
  if missing then
    check.skip(example.script, missing .. " is not installed")
  else
    check.slow_test(example.script, check.random(0.1, function() run(example) end))
  end
end

-- The tip's deflection in beam theory, for depths that are linear between five stations.
local function corroded_beam(F, E, ...)
  local depths, steps, sum = {...}, 400, 0
  for i = 1, steps do
    local share = (i - 0.5) / steps
    local span, part = math.modf(4 * share)
    sum = sum + (1 - share) ^ 2 / (depths[span + 1] * (1 - part) + depths[span + 2] * part) ^ 3 / steps
  end
  return 12 * F * 1000 ^ 3 * sum / (E * 20)
end

if check.shell("command -v ccx") == "" then
  check.skip("calculix/two_meshes.lua", "ccx is not installed")
else
  check.slow_test("calculix/two_meshes.lua", check.random(0.05, function()
    local folder = check.directory()
    local output = check.shell(("%s %s %s 1 100"):format(check.run(),
      check.quote(check.source .. "/scripts/examples/calculix/two_meshes.lua"), folder))
    local with, without = output:match("mm%) = (%S+).*%(measured%).*mm%) = (%S+)")
    check.that(with and math.abs(with / without - 1) < 0.1, "%s", output)
    check.contains(check.read(folder .. "/two_meshes.html"), "The solver of coarse model 1")
    local runs = check.shell(("%s export %s/two_meshes.journal"):format(check.brink, folder))
    check.that(select(2, runs:gsub("\n", "")) > 8, "%s", runs)
    for line in runs:gmatch("\n([^\n]+)") do
      local row = load("return {" .. line .. "}")()
      check.near(row[8] / corroded_beam(table.unpack(row, 1, 7)), 1, 2e-3)
    end
  end))
end

check.done()
