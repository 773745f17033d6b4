-- Follows the links of the README and the manual, and looks for the files that they name.
local check = require "check"
local manual = require "manual"

local function exists(path)
  local file <close> = io.open(check.source .. "/" .. path)
  return file ~= nil
end

-- A page's anchors as GitHub makes them, where a repeated heading gets -1, -2 and so on.
local function anchors(page)
  local found, repeats = {}, {}
  for heading in ("\n" .. manual.without_fenced(page)):gmatch("\n#+ ([^\n]+)") do
    local anchor = heading:gsub("%]%b()", ""):lower():gsub("[^%w _\128-\255-]", ""):gsub(" ", "-")
    found[repeats[anchor] and anchor .. "-" .. repeats[anchor] or anchor] = true
    repeats[anchor] = (repeats[anchor] or 0) + 1
  end
  return found
end

local function resolve(page, target)
  if target == "" then return page end
  local parts = {}
  for part in ((page:match(".*/") or "") .. target):gmatch("[^/]+") do
    if part == ".." then table.remove(parts) else table.insert(parts, part) end
  end
  return table.concat(parts, "/")
end

local function leads_somewhere(page, link)
  local target, anchor = link:match("^([^#]*)#?(.*)")
  local path = resolve(page, target)
  if anchor == "" then return exists(path) end
  return manual.text[path] and anchors(path)[anchor]
end

for _, page in ipairs(manual.pages) do
  check.test(page .. " links only to files and headings that exist", function()
    local broken = {}
    for link in manual.without_fenced(page):gsub("`[^`\n]*`", ""):gmatch("%]%(([^)]+)%)") do
      if not leads_somewhere(page, link) then table.insert(broken, link) end
    end
    check.that(#broken == 0, "broken: %s", table.concat(broken, ", "))
  end)

  check.test(page .. " names only scripts and tests that exist", function()
    local missing = {}
    for path in manual.text[page]:gmatch("[%w_./-]*[%w_]") do
      local is_ours = (path:find("^scripts/") or path:find("^tests/")) and not path:find("NAME")
      if is_ours and not exists(path) then table.insert(missing, path) end
    end
    check.that(#missing == 0, "missing: %s", table.concat(missing, ", "))
  end)
end

check.done()
