-- The fields that the library's annotations declare. A binding can then tell one that is nil from a typo.
local core = require "brink.core"

local classes, scanned = {}, {}

local function scan(module)
  local file <close> = io.open(("%s/lua/%s.lua"):format(core.share, (module:gsub("%.", "/"))))
  local text = file and file:read("a") or ""
  for name, parent, from in text:gmatch("%-%-%-@class ([%w.]+):? ?([%w.]*)[^\n]*()") do
    local fields = {parent = parent}
    for line in text:gmatch("\n([^\n]*)", from) do
      if not line:find("^%-%-%-") or line:find("^%-%-%-@class") then break end
      fields[#fields + 1] = line:match("^%-%-%-@field (%a[%w_]*)")
    end
    classes[name] = fields
  end
end

---@param class string
---@return string[]
return function(class)
  for module in pairs(package.loaded) do
    if not scanned[module] and module:find("^brink%.") then scan(module) end
    scanned[module] = true
  end
  local names, fields = {}, classes[class]
  while fields do
    table.move(fields, 1, #fields, #names + 1, names)
    fields = classes[fields.parent]
  end
  return names
end
