-- Writing the files that users ask for.
local arguments = require "brink.base.arguments"
local core = require "brink.core"

local output = {}

-- Gives the path back. A file is replaced in one step, so that a full disk leaves it as it was.
function output.write(path, content)
  if type(path) ~= "string" then
    arguments.fail("a file's path must be a string, not %s", type(path))
  end
  local facts = core.files.facts(path)
  if not path:find("^/dev/") and (not facts or facts.regular) then
    core.replace_file(path, content)
    return path
  end
  local file, cause = io.open(path, "wb")
  if not file then arguments.fail("cannot write %s", cause) end
  local written, write_cause = file:write(content)
  local closed, close_cause = file:close()
  if not (written and closed) then
    arguments.fail("cannot write %s: %s", path, write_cause or close_cause)
  end
  return path
end

return output
