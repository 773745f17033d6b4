-- The journals of coarse models, and coarse models that are commands.
local brink = require "brink"
local check = require "check"

local inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}}

local function fine(x) return 3 - x.a + 0.3 * math.sin(2 * x.b) end

local function shifted(shift)
  return {model = function(x) return fine(x) + shift end, relative_cost = 0.02}
end

local function estimate(journal, coarse, options)
  options = options or {}
  options.journal, options.budget, options.quiet = journal, options.budget or 20, true
  local problem = brink.problem{inputs = inputs, model = fine, coarse = coarse, event = brink.at_most(0)}
  return brink.estimate(problem, options)
end

local function exported(journal)
  local rows, text, status = {}, check.shell(check.brink .. " export " .. check.quote(journal))
  for line in (status == 0 and text or ""):gmatch("\n([^\n]+)") do rows[#rows + 1] = line end
  return rows
end

check.test("a study with coarse models is replayed whole", function()
  local journal = check.directory() .. "/j"
  local first = estimate(journal, {shifted(0.2), shifted(-0.4)})
  local again = estimate(journal, {shifted(0.2), shifted(-0.4)})
  check.equal({again.p, again.spent, again.reused}, {first.p, first.spent, first.calls})
  local status = check.shell(check.brink .. " status " .. journal)
  for k, calls in ipairs(first.coarse_calls) do
    check.that(calls > 0)
    check.equal({again.coarse[k].reused, #exported(journal .. ".coarse-" .. k)}, {calls, calls})
    check.contains(status, ("j.coarse-%d: %d runs"):format(k, calls))
  end
end)

check.test("an edited coarse model keeps the fine runs, and gets none of the old coarse ones", function()
  local journal = check.directory() .. "/j"
  local first = estimate(journal, {shifted(0.2)})
  local edited = estimate(journal, {shifted(0.5)})
  check.equal({edited.reused, edited.coarse[1].reused}, {first.calls, 0})
  check.equal(#exported(journal), edited.calls)
  for _, line in ipairs(exported(journal .. ".coarse-2")) do
    local a, b, value = line:match("(.*),(.*),(.*)")
    check.near(tonumber(value), fine{a = tonumber(a), b = tonumber(b)} + 0.5, 1e-12)
  end
  local swapped = estimate(journal, {shifted(0.5), shifted(0.2)}, {budget = 40})
  check.equal({swapped.coarse[1].reused, swapped.coarse[2].reused},
    {edited.coarse_calls[1], first.coarse_calls[1]})
  check.that(estimate(journal, nil, {budget = 40}).reused >= first.calls)
end)

check.test("another budget, and another question, start from all the coarse runs", function()
  local journal = check.directory() .. "/j"
  local first = estimate(journal, {shifted(0.2)}, {budget = 24, tolerance = 0, reach = 6})
  local less = estimate(journal, {shifted(0.2)}, {budget = 14})
  check.equal({less.coarse[1].reused, less.spent}, {first.coarse_calls[1], 14})
  local q = brink.quantile(less.problem, {p = 0.01, budget = 10, journal = journal, quiet = true})
  check.equal(q.coarse[1].reused, first.coarse_calls[1])
  check.equal(#exported(journal .. ".coarse-1"), first.coarse_calls[1] + q.coarse_calls[1])
  check.that(not table.concat(q.warnings):find("coarse model"), "%s", table.concat(q.warnings))
end)

check.test("a damaged coarse journal is named, and left as it is", function()
  local journal = check.directory() .. "/j"
  estimate(journal, {shifted(0.2)}, {budget = 14})
  check.write(journal .. ".coarse-1", ("no database "):rep(100))
  check.raises(function() estimate(journal, {shifted(0.2)}) end, "coarse model 1", "j.coarse-1")
  check.equal(check.read(journal .. ".coarse-1"), ("no database "):rep(100))
  local text, status = check.shell(check.brink .. " status " .. journal)
  check.that(status == 0 and text:find("with a value") and text:find("coarse%-1: "), "%s", text)
  os.remove(journal .. ".coarse-1")
  check.that(estimate(journal, {shifted(0.2)}).reused > 0)
end)

-- Each run appends + to the log as it starts, and - as it ends.
local function command(seconds, shift, log)
  return brink.command{run = {"sh", "-c", ("printf + >>$0; sleep %g; printf %%s - >>$0; "
    .. "awk \"BEGIN {printf \\\"%%.17g\\\", 3 - ($1) + 0.3 * sin(2 * ($2)) + %g}\""):format(seconds, shift),
    log, "{{a}}", "{{b}}"}}
end

local function of_commands(fine_seconds, coarse_seconds, log)
  return brink.problem{inputs = inputs, event = brink.at_most(0), version = 1,
    model = command(fine_seconds, 0, log),
    coarse = {{model = command(coarse_seconds, 0.3, log), version = 1}}}
end

local function mean_seconds(journal)
  return tonumber(check.shell(check.brink .. " status " .. journal):match("\ntime +(%S+)"))
end

check.slow_test("a command's cost is the ratio of the mean times, and `jobs` caps all models together",
  function()
    local folder = check.directory()
    local r = brink.estimate(of_commands(0.2, 0.01, folder .. "/log"),
      {budget = 22, tolerance = 0, jobs = 3, journal = folder .. "/j", quiet = true})
    local ratio = mean_seconds(folder .. "/j.coarse-1") / mean_seconds(folder .. "/j")
    check.near(r.coarse[1].relative_cost / ratio, 1, 0.1) -- the last fine runs are not in it
    check.contains(tostring(r), "(measured)")
    local running, most, started = 0, 0, 0
    for mark in check.read(folder .. "/log"):gmatch(".") do
      running, started = running + (mark == "+" and 1 or -1), started + (mark == "+" and 1 or 0)
      most = math.max(most, running)
    end
    check.equal(started, r.calls + r.coarse_calls[1])
    check.that(most <= 3, "%d at a time", most)
  end)

check.slow_test("a coarse command that proves dearer than the fine one is not run again", function()
  local folder = check.directory()
  local r = brink.estimate(of_commands(0, 1, folder .. "/log"),
    {budget = 1000, journal = false, quiet = true})
  check.equal(r.coarse_calls, {1})
  check.contains(table.concat(r.warnings), "no cheaper")
end)

check.slow_test("a measured cost that keeps changing never leaves a chosen run unpaid", function()
  local folder = check.directory()
  local function slowing(log)
    return brink.command{run = {"sh", "-c", 'echo >>$0; sleep 0.0$(($(wc -l <$0) / 3)); echo $1', log,
      "{{a}}", "{{b}}"}}
  end
  for budget = 15, 18 do
    local problem = of_commands(0.04, 0, folder .. "/log")
    local r = brink.estimate(problem:with{coarse = {{model = slowing(folder .. "/" .. budget), version = 1}}},
      {budget = budget, tolerance = 0, journal = false, quiet = true})
    check.equal(r.stop, "budget")
  end
end)

check.test("the executor is the coarse command's too, and a function's cost must be given", function()
  local folder = check.directory()
  local fields = {inputs = inputs, event = brink.at_most(0), model = fine,
    coarse = {{model = command(0, 0.3, folder .. "/log")}}}
  check.raises(function() brink.problem(fields) end, "measured only if both models are commands")
  fields.coarse[1].relative_cost = 0.2
  check.raises(function() brink.estimate(brink.problem(fields), {executor = "none", journal = false}) end,
    "coarse model 1", "none")
  local r = brink.estimate(brink.problem(fields),
    {executor = "local", jobs = 2, budget = 18, journal = false, quiet = true})
  check.that(r.coarse_calls[1] > 0)
end)

local STUDY = [[
local brink = require "brink"
local folder, kind = arg[1], arg[2]
local function model(name, shift)
  if kind == "command" then
    return brink.command{run = {"sh", "-c", 'echo >>$0; awk "BEGIN {print 3 - ($1) + sin(2 * ($2)) + $3}"',
      folder .. "/" .. name, "{{a}}", "{{b}}", shift}}
  end
  return function(x)
    io.open(folder .. "/" .. name, "a"):write("\n"):close()
    os.execute("sleep 0.005")
    return 3 - x.a + math.sin(2 * x.b) + shift
  end
end
local r = brink.estimate(brink.problem{event = brink.at_most(0), model = model("fine", 0), version = 1,
  inputs = {brink.normal{"a", mean = 0, sd = 1}, brink.normal{"b", mean = 0, sd = 1}},
  coarse = {{model = model("coarse", 0.3), relative_cost = 0.1, version = 1}}},
  {budget = 30, tolerance = 0, jobs = tonumber(arg[3]), journal = folder .. "/j", quiet = true})
print(r.calls, r.coarse_calls[1], r.spent)
]]

-- Starts the study, and kills it a little after the models have run so often in all.
local KILL = [[
cd %s; %s study.lua "$PWD" %s %d & study=$!
while [ "$(cat fine coarse | wc -l)" -lt %d ] && grep -qs '^State:.[RSD]' /proc/$study/status; do
  sleep 0.003
done
sleep %.4f; kill -KILL $study; wait $study]]

for _, case in ipairs{{"function", 1}, {"command", 1}, {"command", 3}} do
  local kind, jobs = table.unpack(case)
  check.slow_test(("killed at random moments, %ss with %d jobs lose no run"):format(kind, jobs), function()
    local folder, kills, held = check.directory(), 0, {fine = {}, coarse = {}}
    local journals = {fine = folder .. "/j", coarse = folder .. "/j.coarse-1"}
    check.write(folder .. "/study.lua", STUDY)
    local function made(name) return #check.read(folder .. "/" .. name) end
    local function check_kept()
      for name, journal in pairs(journals) do
        local rows = exported(journal)
        check.equal(table.move(rows, 1, #held[name], 1, {}), held[name])
        held[name] = rows
      end
    end
    for name in pairs(journals) do check.write(folder .. "/" .. name, "") end
    math.randomseed(jobs)
    for _ = 1, 8 do
      local _, status = check.shell(KILL:format(folder, check.run(), kind, jobs,
        made("fine") + made("coarse") + math.random(10), 0.01 * math.random()))
      kills = kills + (status == 137 and 1 or 0)
      check_kept()
    end
    local output, status = check.shell(("%s %s/study.lua %s %s %d"):format(check.run(), folder, folder, kind,
      jobs))
    check.that(status == 0 and kills >= 3, "%d kills: %s", kills, output)
    check_kept()
    local calls, coarse_calls, spent = output:match("(%d+)\t(%d+)\t(%S+)")
    check.equal({#held.fine, #held.coarse}, {tonumber(calls), tonumber(coarse_calls)})
    check.that(tonumber(spent) <= 30, "%s", output)
    local cut_short = made("fine") + made("coarse") - #held.fine - #held.coarse
    check.that(cut_short <= kills * jobs, "%d runs were repeated after %d kills", cut_short, kills)
  end)
end

check.done()
