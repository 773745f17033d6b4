-- Other people's surrogates, and problems to try them on.
local brink = require "brink"
local check = require "check"
local compile = require "compile"

local surrogates = {}

local sources = {kriging = "scripts/examples/native/kriging.c", forwarder = "tests/support/forwarder.c"}
local folder = check.directory()

-- Builds "kriging" or "forwarder" under a new name, with each {old, new} replacement made.
function surrogates.build(original, name, ...)
  local source = check.read(check.source .. "/" .. sources[original])
  for _, change in ipairs{{('"%s"'):format(original), ('"%s"'):format(name)}, ...} do
    local before, after = source:match("^(.-)" .. change[1]:gsub("%p", "%%%0") .. "(.*)$")
    check.that(before, "%s has no %q", original, change[1])
    source = before .. change[2] .. after
  end
  return compile.plugin(("%s/%s.so"):format(folder, name), source, "-O2 " .. compile.flags)
end

function surrogates.load(...)
  return brink.load(surrogates.build(...))
end

-- Two standard normal inputs, and by default the event Q <= 0.
function surrogates.problem(model, fields)
  return brink.problem{
    inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}},
    model = model, event = brink.at_most(0),
  }:with(fields or {})
end

return surrogates
