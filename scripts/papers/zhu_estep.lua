-- The figures and tables of Zhu and Estep, "An efficient, accurate, and interpretable machine
-- learning method for computing probability of failure", as one page: zhu_estep.html.
--
--   brink run scripts/papers/zhu_estep.lua [quick|medium|full] [SECTION ...]
--
-- quick is the default. full has the paper's sizes and repeats, and takes hours. medium differs from quick
-- only on the Lotka-Volterra model, where it has enough repeats for the benchmark page.
package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path
local common = require "common"

local SECTIONS = {"boundaries", "accuracy", "lotka_volterra", "causes"}

local size, wanted = "quick", {}
for _, word in ipairs(arg) do
  if word == "quick" or word == "medium" or word == "full" then
    size = word
  elseif (" " .. table.concat(SECTIONS, " ") .. " "):find(" " .. word .. " ", 1, true) then
    wanted[#wanted + 1] = word
  else
    common.refuse("[quick|medium|full] [" .. table.concat(SECTIONS, "] [") .. "]")
  end
end

local document = common.page("Local SVMs on the Gabriel edited set", 'After Zhu and Estep, "An efficient, '
  .. 'accurate, and interpretable machine learning method for computing probability of failure".')
for _, name in ipairs(wanted[1] and wanted or SECTIONS) do require("zhu_estep." .. name)(document, size) end
common.write(document, "zhu_estep.html")
