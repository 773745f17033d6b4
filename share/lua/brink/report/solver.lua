-- What a report says of a brink.command: its programs, its files, its time and the directories it kept.
local arguments = require "brink.base.arguments"
local checksum = require "brink.command.checksum"
local data = require "brink.problem.data"
local files = require "brink.command.files"
local parts = require "brink.method.parts"
local record = require "brink.report.record"
local study = require "brink.method.study"

local solver = {}

local MOST_FAILED = 20
local ROLES = {["template for"] = "template", ["copied file"] = "copied", ["included file"] = "included",
  file = "named"}

local function study_of(result)
  return result._study or result.surrogate._study
end

-- As one would type it to a shell.
local function command_line(words)
  local shown = {}
  for i, word in ipairs(words) do
    shown[i] = word.typed:match("^[%w_./:=+,%%@{}-]+$") or "'" .. word.typed:gsub("'", [['\'']]) .. "'"
  end
  return table.concat(shown, " ")
end

-- A run is timed from when it is handed to the executor.
local function time_text(result)
  local queued = not parts.text("executor", result._options.executor or "local"):find("^local%f[^%w_]")
  return ("%s, summed over the runs%s%s"):format(record.duration(study_of(result):outcome()._run_seconds),
    queued and " and their waits in any queue" or "",
    result.reused > 0 and (", with the %d that the journal gave"):format(result.reused) or "")
end

local function command_rows(result, command)
  local rows, programs, seen = {}, {}, {}
  for k, words in ipairs(command.steps) do
    rows[k] = {command.steps[2] and "Step " .. k or "Command", command_line(words)}
    local path = words[1].path or words[1].on_path
    if path and not seen[path] then programs[#programs + 1], seen[path] = path, true end
  end
  rows[#rows + 1] = programs[1] and {programs[2] and "Programs" or "Program", table.concat(programs, ", ")}
  rows[#rows + 1] = next(command.derived)
    and {"Derived values", table.concat(arguments.keys(command.derived), ", ")}
  rows[#rows + 1] = result.problem.version and {"Version", tostring(result.problem.version)}
  rows[#rows + 1] = {"Solver's total time", time_text(result)}
  return rows
end

local function add_files(document, identity)
  local rows, home, any_directory = {}, identity.command.home .. "/", false
  for i, file in ipairs(identity.files) do
    local path = file.path:sub(1, #home) == home and file.path:sub(#home + 1) or file.path
    local renamed = not file.stamp and file.name ~= path
    rows[i] = {path .. (file.directory and not path:find("/$") and "/" or ""),
      (ROLES[file.what] or file.what) .. (renamed and ", as " .. file.name or ""),
      file.sha256 or ("not taken, since it is past %d MiB"):format(files.LIMIT >> 20)}
    any_directory = any_directory or file.directory
  end
  if not rows[1] then return end
  document:paragraph("These are its files as they were when the study began. Paths start from " .. home)
  document:table({"file", "role", "SHA-256"}, rows)
  if any_directory then
    document:paragraph("A directory's digest is what this prints there: " .. checksum.OF_DIRECTORY)
  end
end

local function add_caveats(document, result, identity)
  if identity.doubt then
    document:paragraph(("The model %s, so it may read files that are not listed."):format(identity.doubt))
  end
  if identity.versioned then
    document:paragraph("The version stands for any files that the command merely names."
      .. (result.reused > 0 and " The journal's runs are of the same version, and brink has not checked that "
        .. "they were made with the same command and files." or ""))
  end
end

local function folder_of(directory)
  return directory:match("^.*/") or ""
end

local function name_in(folder, directory)
  return (folder_of(directory) == folder and directory:sub(#folder + 1) or directory)
    .. (files.facts(directory) and "" or " (since removed)")
end

local function add_failed_runs(document, result)
  local rows, count, folder = {}, 0, nil
  for _, run in ipairs(study_of(result):log()) do
    if run.failure and run.directory then
      count, folder = count + 1, folder or folder_of(run.directory)
      rows[count] = count <= MOST_FAILED and {name_in(folder, run.directory), run.failure:match("[^\n]*")}
        or nil
    end
  end
  if not folder then return end
  document:paragraph(("Runs without a value left their files in %s%s"):format(folder,
    count > #rows and (" (the first %d of %d are listed)"):format(#rows, count) or ""))
  document:table({"directory", "cause"}, rows)
end

---Where the runs that gave a value at these points are kept. A noisy model may have several at one point.
---@param result table of any question
---@param points number[][] rows of the result's data
---@return table<number[], string> names for each point, its directories within the folder
---@return string? folder nil if none is kept
function solver.directories(result, points)
  local found, names, folder = {}, {}, nil
  for _, x in ipairs(points) do found[data.key(x)] = {} end
  for _, run in ipairs(study_of(result):log()) do
    local list = run.directory and not run.failure and found[data.key(run.x)]
    if list then
      folder = folder or folder_of(run.directory)
      list[#list + 1] = name_in(folder, run.directory)
    end
  end
  for _, x in ipairs(points) do
    local list = found[data.key(x)]
    names[x] = list[1] and table.concat(list, ", ") or "not kept"
  end
  return names, folder
end

---Adds nothing unless the model is a command.
---@param document brink.plot.Page
---@param result table of any question
---@param heading string?
function solver.add(document, result, heading)
  local identity = study.identity(study_of(result))
  if not identity then return end
  document:heading(heading or "The solver")
  document:table(nil, command_rows(result, identity.command))
  add_files(document, identity)
  add_caveats(document, result, identity)
  add_failed_runs(document, result)
end

return solver
