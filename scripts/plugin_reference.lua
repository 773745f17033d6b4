-- Prints the plugin reference from the loaded plugins' descriptors:
--   build/brink run scripts/plugin_reference.lua > share/doc/plugin-reference.md
require "brink"
local catalogue = require "brink.cli.catalogue"

local function cell(text)
  return (text:gsub("|", "\\|"))
end

print([[
# Plugin reference

`scripts/plugin_reference.lua` writes this page from the plugins' descriptors. `brink describe NAME`
prints the same. Every classifier also takes `tune` and `folds`: see [parts](lua.md#parts).]])

for _, kind in ipairs(catalogue.kinds) do
  print("\n## " .. kind)
  for _, plugin in ipairs(catalogue.plugins(kind)) do
    print(("\n### %s\n\n%s."):format(plugin.name, plugin.summary))
    if plugin.needs_gradient then print("It needs gradients.") end
    if plugin.needs then print(("It needs a classifier with `%s`."):format(plugin.needs)) end
    if plugin.citation then print(("Source: %s."):format(plugin.citation)) end
    if plugin.options[1] then print("\n| option | values | meaning |\n|---|---|---|") end
    for _, option in ipairs(plugin.options) do
      print(("| `%s` | %s | %s |"):format(option.name, cell(catalogue.option_facts(option)),
        cell(option.help or "")))
    end
  end
end
