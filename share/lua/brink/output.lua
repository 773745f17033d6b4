-- Writing the files that users ask for.
local arguments = require "brink.arguments"

local output = {}

-- Gives the path back. A full disk shows only on closing, so that is checked too.
function output.write(path, content)
  if type(path) ~= "string" then
    arguments.fail("a file's path must be a string, not %s", type(path))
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
