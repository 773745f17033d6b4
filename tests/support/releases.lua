-- The files of tests/frozen, which hold every later release to what worked with an earlier one.
local brink = require "brink"
local check = require "check"
local records = require "brink.surrogate.records"
local seeds = require "seeds"

local releases = {}

-- Runs a formatted shell command, which must succeed, and gives what it prints.
function releases.run(command, ...)
  local output, status = check.shell(command:format(...))
  check.that(status == 0, "%s", output)
  return output
end

local Release = {}
Release.__index = Release

-- `number` is the name of the release's folder, such as "0.4".
function releases.open(number)
  return setmetatable({folder = check.source .. "/tests/frozen/" .. number}, Release)
end

function Release:path(name) return self.folder .. "/" .. name end

function Release:quoted(name) return check.quote(self:path(name)) end

-- Copies files to a fresh folder, where a study may write to them. Gives the first one's path.
function Release:copy(first, ...)
  local folder = check.directory() .. "/"
  for _, name in ipairs{first, ...} do
    check.write(folder .. name:match("[^/]+$"), check.read(self:path(name)))
  end
  return folder .. first:match("[^/]+$")
end

-- Runs a script that made a stored file, and so has no shift of its seed. Gives what it prints.
function Release:resume(script, ...)
  return releases.run("%s run %s %s", check.brink, self:quoted(script), table.concat({...}, " "))
end

function Release:run_api()
  releases.run("cd %s && %s %s", check.directory(), check.run(), self:quoted("api.lua"))
end

-- Builds and loads the kinds 0 to `last` of plugin.c, against the release's headers. Gives their names.
function Release:load_plugins(last)
  local folder, names = check.directory(), {}
  for kind = 0, last do
    local built = ("%s/%d.so"):format(folder, kind)
    releases.run("cc -shared -fPIC -DKIND=%d -I%s -o %s %s -lm", kind, self:quoted("include"), built,
      self:quoted("plugin.c"))
    names[kind + 1] = brink.load(built)
  end
  return names
end

-- Loads a saved surrogate, which must score at its probes as it did.
function Release:surrogate(name)
  local loaded = seeds.with_shift(0, brink.load_surrogate, self:path(name))
  for _, probe in ipairs(records.decode(check.read(self:path(name))).probe) do
    check.near(loaded:score{{table.unpack(probe, 2)}}[1], probe[1], 1e-5)
  end
  return loaded
end

return releases
