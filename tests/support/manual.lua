-- The pages of the README and the manual, for the tests that run their examples and follow their links.
local check = require "check"

local manual = {}

-- Each page's text by its path in the checkout, and those paths in order.
manual.text, manual.pages = {}, {}
local listing = check.shell(("cd %s && find README.md share/doc -name '*.md' | sort"):format(
  check.quote(check.source)))
for page in listing:gmatch("[^\n]+") do
  table.insert(manual.pages, page)
  manual.text[page] = check.read(check.source .. "/" .. page)
end

-- A page's fenced blocks, as {name, language, code}. The name is the page and the line.
function manual.fenced(page)
  local text, blocks = manual.text[page], {}
  for at, language, code in text:gmatch("()```([^\n]*)\n(.-)```") do
    local line = select(2, text:sub(1, at):gsub("\n", "")) + 1
    table.insert(blocks, {name = ("%s:%d"):format(page, line), language = language, code = code})
  end
  return blocks
end

function manual.without_fenced(page)
  return (manual.text[page]:gsub("```.-```", ""))
end

-- The first indented block of a page that holds `part`, without its indent.
function manual.indented(page, part)
  for paragraph in (manual.without_fenced(page) .. "\n"):gmatch("(.-\n)\n") do
    if paragraph:find("^    ") and paragraph:find(part, 1, true) then
      return (paragraph:sub(5):gsub("\n    ", "\n"))
    end
  end
  error(("%s has no indented block with %q"):format(page, part))
end

return manual
