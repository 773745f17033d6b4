-- Tables as the benchmark pages show them.
local markdown = {}

function markdown.row(format, ...)
  print("| " .. format:format(...) .. " |")
  io.stdout:flush()
end

-- The columns' names are parted by " | ".
function markdown.header(names)
  print(("\n| %s |\n%s|"):format(names, ("|---"):rep(select(2, names:gsub("|", "")) + 1)))
end

return markdown
