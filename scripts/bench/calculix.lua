-- The example of CalculiX on two meshes: the solver's time with the coarse mesh and without it.
-- Usage: brink run scripts/bench/calculix.lua [SEEDS [SLICES]]
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local markdown = require "markdown"

local SEEDS, SLICES = tonumber(arg[1]) or 2, arg[2]
local EXAMPLE = arg[0]:gsub("[^/]*$", "../examples/calculix/two_meshes.lua")

local function shell(command)
  local pipe <close> = assert(io.popen(command))
  return pipe:read("l")
end

-- The example keeps its results to itself, so they are noted as it gets them.
local estimate, results = brink.estimate, {}
function brink.estimate(...)
  results[#results + 1] = estimate(...)
  return results[#results]
end

-- The runs of a coarse model have a journal of their own, whose name begins as the study's does.
local function solver_seconds(directory, study)
  return tonumber(shell(([[for journal in '%s'/%s.journal '%s'/%s.journal.coarse-1; do
      [ ! -f "$journal" ] || sqlite3 "$journal" 'SELECT seconds FROM runs'
    done | awk '{sum += $1} END {print sum}']]):format(directory, study, directory, study)))
end

local rows = {}
for seed = 1, SEEDS do
  local directory = shell("mktemp -d")
  table.move({EXAMPLE, directory, tostring(seed), SLICES}, 1, 4, 0, arg)
  dofile(EXAMPLE)
  local both, alone = table.unpack(results, #results - 1)
  rows[seed] = ("%d | %.3g | %d and %d | %.1f | %.3g | %d | %.1f"):format(seed, both.p, both.calls,
    both.coarse_calls[1], solver_seconds(directory, "two_meshes"), alone.p, alone.calls,
    solver_seconds(directory, "fine_alone"))
  shell(("rm -r '%s'"):format(directory))
end
markdown.header("seed | P with both meshes | fine and coarse runs | solver s | P with the fine mesh alone "
  .. "| runs | solver s")
for _, row in ipairs(rows) do markdown.row("%s", row) end
