-- Every question on generated problems with exact answers: coverage, the share misled, and runs.
-- Usage: brink run scripts/bench/question_calibration.lua tuning|test [NAME=VALUE ...]
--   seeds=15 first=501 only=a,b (families) ask=quantile,curve,fragility,optimise
--   each=true (a line for each study)
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local brink = require "brink"
local markdown = require "markdown"
local sets = require "calibration.sets"
local statistics = require "brink.base.statistics"
local workers = require "brink.base.workers"

local set = assert(sets[tostring(arg[1]) .. "_questions"], "the set is tuning or test")()
local given = {seeds = 15, first = 501, ask = "estimate,quantile,curve,fragility,optimise"}
for i = 2, #arg do
  local name, value = arg[i]:match("^(%w+)=(.*)$")
  given[assert(name, "options are NAME=VALUE")] = tonumber(value) or value
end

-- How far the truth lies outside an interval, in its widths.
local function miss(truth, low, high)
  return math.max(low - truth, truth - high, 0) / math.max(high - low, 1e-300)
end

-- Each gives the share of its intervals that hold, whether the answer is far wrong, and a line.
local judges = {}

function judges.estimate(r, _, case)
  local truth = case.reference
  return miss(truth, r.low, r.high) == 0 and 1 or 0, math.abs(r.p / truth - 1) > 0.2,
    ("%.2f (%.2f to %.2f) of P"):format(r.p / truth, r.low / truth, r.high / truth)
end

function judges.quantile(r, truth)
  local off = miss(truth, r.low, r.high)
  return off == 0 and 1 or 0, off > 1, ("%.6g (%.6g to %.6g) for %.6g"):format(r.value, r.low, r.high, truth)
end

function judges.curve(r, truth)
  local held, worst, texts = 0, 0, {}
  for i, point in ipairs(truth) do
    local _, low, high = r:at(point.at)
    local off = miss(point.p, low, high)
    held, worst = held + (off == 0 and 1 or 0), math.max(worst, off)
    texts[i] = ("%.0e: %.2f-%.2f"):format(point.p, low / point.p, high / point.p)
  end
  return held / #truth, worst > 1, table.concat(texts, " ")
end

judges.fragility = judges.curve

function judges.optimise(r, truth, case)
  local p, alpha = truth.probability(r.design), case.reference
  return miss(p, r.low, r.high) == 0 and 1 or 0, p > 1.2 * alpha or r.cost > 1.03 * truth.cost,
    ("%d variables, cost %.4f, P is %.2f (%.2f to %.2f) of alpha"):format(#r.design, r.cost, p / alpha,
      r.low / alpha, r.high / alpha), r.safe and (p > alpha and 1 or 0) or nil
end

local function measure(family, seed, question)
  local case = family.case(seed)
  local posed, began = case[question], os.clock()
  local options = {seed = seed, on_error = case.on_error, quiet = true}
  for key, value in pairs(posed.options) do options[key] = value end
  local r = brink[question == "fragility" and "curve" or question](posed.problem(), options)
  local holds, wrong, line, unsafe = judges[question](r, posed.truth, case)
  return {calls = r.calls, seconds = os.clock() - began, holds = holds,
    converged = r.converged and 1 or 0, misled = r.converged and wrong and 1 or 0, unsafe = unsafe,
    line = ("%s, %s, seed %d: %s, %d runs, %s, %.1f s%s"):format(question, family.name, seed, line, r.calls,
      r.stop, os.clock() - began, r.converged and wrong and ", MISLED" or holds < 1 and ", MISSED" or "")}
end

local function column(studies, field)
  local values = {}
  for _, study in ipairs(studies) do values[#values + 1] = study[field] end
  return values
end

local function summary(question, studies)
  local cells = {question, #studies}
  for _, field in ipairs{"calls", "ratio", "seconds"} do
    local values = column(studies, field)
    cells[#cells + 1] = values[1] and ("%.3g"):format(statistics.quantile(values, 0.5)) or ""
  end
  for _, field in ipairs{"converged", "holds", "misled", "unsafe"} do
    local values = column(studies, field)
    cells[#cells + 1] = values[1] and ("%.3g"):format(100 * statistics.mean(values)) or ""
  end
  return table.concat(cells, " | ")
end

-- The median runs, and in brackets the number of studies that did not converge.
local function family_cell(studies)
  local unconverged = #studies * (1 - statistics.mean(column(studies, "converged")))
  return ("%.3g"):format(statistics.quantile(column(studies, "calls"), 0.5))
    .. (unconverged > 0 and (" (%.0f)"):format(unconverged) or "")
end

local studies, estimates = {}, {}
for _, family in ipairs(set) do
  local wanted = not given.only or ("," .. given.only .. ","):find("," .. family.name .. ",", 1, true)
  for i = 1, wanted and given.seeds or 0 do studies[#studies + 1] = {family, given.first + i - 1} end
end
local summaries, families = {}, {}
for question in given.ask:gmatch("%a+") do
  local answers = workers.map(studies, function(study) return measure(study[1], study[2], question) end,
    question)
  local all, own = {}, {}
  for i, answer in ipairs(answers) do
    local family = studies[i][1]
    all[i] = answer.value or {calls = math.huge, converged = 0, holds = 0, misled = 0,
      line = ("%s, %s, seed %d: FAILED: %s"):format(question, family.name, studies[i][2], answer.error)}
    own[#own + 1], estimates[i] = all[i], question == "estimate" and all[i].calls or estimates[i]
    all[i].ratio = estimates[i] and all[i].calls / estimates[i]
    if given.each or answer.error then print(all[i].line) end
    if #own == given.seeds then
      local row = i // given.seeds
      families[row] = (families[row] or family.name) .. " | " .. family_cell(own)
      own = {}
    end
  end
  summaries[#summaries + 1] = summary(question, all)
end
markdown.header("question | studies | runs | of estimate's | CPU s | converged | holds | misled "
  .. "| safe, yet not")
for _, row in ipairs(summaries) do markdown.row("%s", row) end
markdown.header("family | " .. given.ask:gsub(",", " | "))
for _, row in ipairs(families) do markdown.row("%s", row) end
