-- What the calibration scripts share: their options, a study for each family and seed, and a table.
local sets = require "calibration.sets"
local workers = require "brink.base.workers"

local runner = {}

-- Adds the NAME=VALUE arguments that follow the sets to the defaults.
function runner.options(given)
  for i = 2, #arg do
    local name, value = arg[i]:match("^(%w+)=(.*)$")
    given[assert(name, "options are NAME=VALUE")] = tonumber(value) or value
  end
  return given
end

function runner.median(studies, field)
  local values = {}
  for i, study in ipairs(studies) do values[i] = study[field] end
  table.sort(values)
  return (values[(#values + 1) // 2] + values[#values // 2 + 1]) / 2
end

function runner.percent(studies, field)
  local count = 0
  for _, study in ipairs(studies) do count = count + (study[field] and 1 or 0) end
  return (("%.1f"):format(100 * count / #studies):gsub("%.0$", ""))
end

local function listed(list, name)
  return list and (("," .. list .. ","):find("," .. name .. ",", 1, true) ~= nil)
end

-- measure{set, family, place, seed} gives a study's figures, with its `line` and whether it `holds`.
-- print_row(name, studies) is called for each family, and then for all.
function runner.run(given, measure, columns, print_row)
  local tasks = {}
  for set in (arg[1] or ""):gmatch("[^,]+") do
    for place, family in ipairs(assert(sets[set], "there is no set " .. set)()) do
      if listed(given.only, family.name) ~= false and not listed(given.skip, family.name) then
        for seed = given.first, given.first + given.seeds - 1 do
          tasks[#tasks + 1] = {set = set, family = family, place = place, seed = seed}
        end
      end
    end
  end
  assert(tasks[1], "name a set that has some of the families")

  local all = {}
  for i, answer in ipairs((workers.map(tasks, measure, "studies"))) do
    all[i] = assert(answer.value, answer.error)
    if given.each then print(all[i].line .. (all[i].holds and "" or ", MISSED")) end
  end
  print("| family | " .. table.concat(columns, " | ") .. " |\n" .. ("|---"):rep(#columns + 1) .. "|")
  for first = 1, #all, given.seeds do
    local last = first + given.seeds - 1
    print_row(tasks[first].family.name, table.move(all, first, last, 1, {}))
    if last // given.seeds == given.subtotal then
      print_row(("**these %d**"):format(last), table.move(all, 1, last, 1, {}))
    end
  end
  print_row(("**all %d**"):format(#all), all)
end

return runner
