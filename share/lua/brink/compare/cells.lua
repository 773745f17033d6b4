-- A cell: the repeats of one method on one problem at one budget, summed up.
local arguments = require "brink.base.arguments"
local statistics = require "brink.base.statistics"

local cells = {}

---Each figure is the mean over the runs that finished, with their standard deviation in NAME_sd.
---@class brink.Cell
---@field problem string
---@field method string
---@field budget integer?
---@field rank integer? among the methods at this problem and budget; nil if a run failed
---@field finished integer
---@field failed integer
---@field message string? that of the first run that failed
---@field warned integer the runs that gave a warning
---@field accuracy number?
---@field misjudged number? of a boundary, as is `wrongly_accepted`
---@field wrongly_accepted number?
---@field p number?
---@field volume number? the estimate of an inversion or a boundary
---@field value number? of a quantile
---@field cost number? of an optimum
---@field margin number? of a boundary with `near`
---@field reference number? the truth that the estimate is compared with
---@field undecided number? with `alpha`: the share of the runs that gave no verdict
---@field wrong_verdict number? the share whose verdict the reference contradicts
---@field error number? the root mean square of the relative error
---@field bias number? its mean
---@field coverage number? the share of the intervals that hold the reference
---@field covers "total"|"sampling"|"truncated"|nil
---@field calls number?
---@field unequal_calls boolean? whether a method at this problem and budget spent other calls
---@field time number?
---@field runs brink.ComparedRun[]

local RARE = 0.01 -- below it, a surrogate that misses the whole event is still "accurate"

-- One field of the cell's runs, where it is known. The error counts by its size.
function cells.values(cell, field)
  local values = {}
  for _, run in ipairs(cell.runs) do
    local value = run[field]
    if type(value) == "boolean" then value = value and 1 or 0 end
    if value and value - value == 0 then
      values[#values + 1] = field == "error" and math.abs(value) or value
    end
  end
  return values
end

function cells.summarise(cell)
  local errors = {}
  cell.finished, cell.failed, cell.warned = 0, 0, 0
  for _, run in ipairs(cell.runs) do
    local count = run.message and "failed" or "finished"
    cell[count], cell.message = cell[count] + 1, cell.message or run.message
    cell.warned = cell.warned + (run.warnings and run.warnings[1] and 1 or 0)
    cell.covers = cell.covers == "sampling" and "sampling" or run.covers or cell.covers
    errors[#errors + 1] = run.error
  end
  for field in ("accuracy misjudged wrongly_accepted p volume value cost margin calls time"):gmatch("%S+") do
    local values = cells.values(cell, field)
    cell[field], cell[field .. "_sd"] = statistics.mean(values), statistics.sd(values)
  end
  cell.error, cell.bias = statistics.rms(errors), statistics.mean(errors)
  cell.error_sd = statistics.sd(errors)
  cell.coverage = statistics.mean(cells.values(cell, "covered"))
  cell.undecided = statistics.mean(cells.values(cell, "undecided"))
  cell.wrong_verdict = statistics.mean(cells.values(cell, "wrong_verdict"))
end

-- Whether two cells' mean calls differ as the tables show them, in whole runs.
local function unequal_calls(a, b)
  return a.calls ~= nil and b.calls ~= nil and ("%.0f"):format(a.calls) ~= ("%.0f"):format(b.calls)
end

-- A budget is only a cap, so the methods that share one may have spent different parts of it.
function cells.mark_unequal_calls(list)
  for _, cell in ipairs(list) do
    for _, other in ipairs(cell.calls and list or {}) do
      cell.unequal_calls = cell.unequal_calls
        or other.budget == cell.budget and unequal_calls(cell, other)
    end
  end
end

-- The field that ranks a problem's cells: the first of the two that every finished cell has.
function cells.measure(list, reference)
  local rare = reference and math.min(reference, 1 - reference) < RARE
  for _, field in ipairs(rare and {"error", "accuracy"} or {"accuracy", "error"}) do
    local some, all = false, true
    for _, cell in ipairs(list) do
      some, all = some or cell[field], all and (cell[field] or cell.finished == 0)
    end
    if some and all then return field end
  end
end

-- Cells that tie share a rank.
function cells.rank(list, measure)
  local sign = measure == "error" and -1 or 1
  local function competes(cell) return cell.failed == 0 and cell[measure] end
  for _, cell in ipairs(list) do
    cell.rank = competes(cell) and 1 or nil
    for _, other in ipairs(cell.rank and list or {}) do
      if other.budget == cell.budget and competes(other)
        and sign * (other[measure] - cell[measure]) > 1e-12 then
        cell.rank = cell.rank + 1
      end
    end
  end
end

---A figure is nil where fewer than two runs a side finished, or where neither side varies.
---@class brink.Test
---@field problem string
---@field budget integer?
---@field difference number? the first method's mean less the second's
---@field first_calls number? the first method's mean runs of Q
---@field second_calls number?
---@field t number?
---@field df number?
---@field p number? of Welch's test, two-sided
---@field variance_ratio number? the first method's variance over the second's
---@field variance_p number? of the F test, two-sided
---@field variance_p_greater number? against the alternative that the first varies more

---@return brink.Test
function cells.test(first, second, measure)
  local a, b = cells.values(first, measure), cells.values(second, measure)
  local row = {problem = first.problem, budget = first.budget}
  if #a < 2 or #b < 2 then return row end
  local variances = statistics.variance_test(a, b)
  return arguments.merge(row, statistics.welch(a, b), {
    first_calls = first.calls, second_calls = second.calls,
    variance_ratio = variances.ratio, variance_p = variances.p,
    variance_p_greater = variances.p_greater})
end

return cells
