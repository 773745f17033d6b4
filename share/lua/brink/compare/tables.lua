-- A comparison as rows of text, for the terminal and the report.
local text = require "brink.report.plot.text"

local tables = {}

-- A column of means and their spreads. With no format, it is one that suits a probability.
local function spread(field, scale, format)
  return function(cell)
    local mean, sd = cell[field], cell[field .. "_sd"]
    if not mean then return nil end
    local small = not format and mean > 0 and mean < 0.01
    local nines = not format and mean > 0.99 and mean < 1 and -math.log(1 - mean, 10) // 1 or 1
    local own = format or small and "%.3e" or ("%%.%df"):format(math.min(15, 3 + nines))
    return own:format(scale * mean)
      .. (sd and (" (%s)"):format((small and "%.1e" or own):format(scale * sd)) or "")
  end
end

local function calls(cell)
  return cell.calls_sd == 0 and ("%.0f"):format(cell.calls) or spread("calls", 1, "%.0f")(cell)
end

local function error_percent(cell)
  local percent = cell.error and 100 * cell.error
  return percent and ((percent < 0.1 or percent >= 1e5) and "%.2g" or "%.2f"):format(percent)
end

-- Follows a rank or a name, where the methods beside it spent other numbers of calls.
function tables.at_calls(cell)
  return cell.unequal_calls and (" at %.0f calls"):format(cell.calls) or ""
end

-- The calls of the two sides of a test.
function tables.both_calls(test)
  return test.first_calls and ("%.0f, %.0f"):format(test.first_calls, test.second_calls)
end

-- In percent, with its interval.
function tables.coverage(cell)
  return cell.coverage and ("%s%.0f (%.0f-%.0f)"):format(cell.covers == "sampling" and "*" or "",
    100 * cell.coverage, 100 * cell.coverage_low, 100 * cell.coverage_high)
end

local SUMMARY = {
  {"method", function(cell) return cell.method end},
  {"budget", function(cell) return cell.budget end},
  {"rank", function(cell) return cell.rank and cell.rank .. tables.at_calls(cell) end},
  {"accuracy %", function(cell)
    return not cell.misjudged and spread("accuracy", 100, "%.2f")(cell) or nil
  end},
  {"misjudged %", spread("misjudged", 100, "%.2f")},
  {"wrongly accepted %", spread("wrongly_accepted", 100, "%.2f")},
  {"P", spread("p", 1)},
  {"volume", spread("volume", 1)},
  {"quantile", spread("value", 1, "%.5g")},
  {"cost", spread("cost", 1, "%.5g")},
  {"margin", spread("margin", 1, "%.4g")},
  {"undecided %", spread("undecided", 100, "%.0f")},
  {"wrong verdict %", spread("wrong_verdict", 100, "%.0f")},
  {"error %", error_percent},
  {"coverage %", tables.coverage},
  {"calls", calls},
  {"seconds", spread("time", 1, "%.3f")},
  {"failed", function(cell)
    return cell.failed > 0 and ("%d of %d"):format(cell.failed, #cell.runs) or nil
  end},
}

local function number(field, digits)
  return function(row) return row[field] and text.number(row[field], digits) end
end

local TESTS = {
  {"problem", function(row) return row.problem end},
  {"budget", function(row) return row.budget end},
  {"calls", tables.both_calls},
  {"difference", number("difference", 3)}, {"t", number("t", 3)}, {"df", number("df", 3)},
  {"Welch p", number("p", 2)}, {"variance ratio", number("variance_ratio", 3)},
  {"F p", number("variance_p", 2)}, {"one-sided p", number("variance_p_greater", 2)},
}

local PAIRED_TESTS = {
  TESTS[1], TESTS[2], TESTS[3], {"pairs", number("pairs")}, {"median difference", number("difference", 3)},
  {"effect", number("effect", 2)}, {"Wilcoxon p", number("p", 2)}, {"Holm p", number("p_holm", 2)},
}

local PROFILE = {
  SUMMARY[1], {"studies", number("studies")},
  {"within at the end %", function(row) return ("%.0f"):format(100 * row.reached) end},
  {"calls until half are", number("median_calls")},
}

-- Gives the header and the rows, without the columns that no item has a value for.
local function tabulate(columns, items)
  local header, rows = {}, {}
  for i = 1, #items do rows[i] = {} end
  for _, column in ipairs(columns) do
    local values = {}
    for i, item in ipairs(items) do values[i] = column[2](item) end
    if next(values) then
      header[#header + 1] = column[1]
      for i, row in ipairs(rows) do row[#header] = tostring(values[i] or "-") end
    end
  end
  return header, rows
end

function tables.summary(cells) return tabulate(SUMMARY, cells) end
function tables.tests(rows) return tabulate(TESTS, rows) end
function tables.paired_tests(rows) return tabulate(PAIRED_TESTS, rows) end
function tables.profile(rows) return tabulate(PROFILE, rows) end

function tables.ranks(friedman)
  local rows = {}
  for m, name in ipairs(friedman.methods) do rows[m] = {name, text.decimal("%.2f", friedman.ranks[m])} end
  return {"method", "mean rank"}, rows
end

-- What Friedman's test found, in two sentences.
function tables.friedman(friedman)
  return ("Friedman's test on %s over %d problems%s gives p = %s. The critical difference of mean ranks at "
    .. "the 5%% level is %s."):format(friedman.measure, #friedman.problems,
    friedman.budget and " at budget " .. friedman.budget or "", text.number(friedman.p, 2),
    text.number(friedman.critical_difference, 3))
end

-- What a problem's table rests on, in a line.
function tables.facts(section, repeats)
  local facts = {section.reference and ("reference %.5g"):format(section.reference)
                   or "no reference, so no error or coverage",
                 ("%d repeat%s"):format(repeats, repeats == 1 and "" or "s")}
  facts[#facts + 1] = section.test_points > 0 and section.test_points .. " test points" or nil
  facts[#facts + 1] = section.ranked_by and "ranked by " .. section.ranked_by
  return table.concat(facts, "; ")
end

local function first_warning(cell)
  for _, run in ipairs(cell.runs) do
    if run.warnings and run.warnings[1] then return run.warnings[1] end
  end
end

-- What each method spent, at the largest budget where they differ.
local function unequal_note(list)
  local last, spent = nil, {}
  for _, cell in ipairs(list) do last = cell.unequal_calls and cell or last end
  if not last then return nil end
  for _, cell in ipairs(list) do
    if cell.unequal_calls and cell.budget == last.budget then
      spent[#spent + 1] = ("%s %.0f"):format(cell.method, cell.calls)
    end
  end
  return ("the methods spent unequal numbers of calls%s (%s), so they are not compared at equal cost")
    :format(last.budget and " at budget " .. last.budget or "", table.concat(spent, ", "))
end

-- What went wrong on a problem: unequal costs, and each method's first failure and first warning.
function tables.troubles(section)
  local notes, told, alike = {}, {}, {}
  notes[1] = section.no_accuracy and "no accuracy: " .. section.no_accuracy
  notes[#notes + 1] = unequal_note(section.cells)
  for _, cell in ipairs(section.cells) do
    local at = cell.budget and " at budget " .. cell.budget or ""
    for _, kind in ipairs{"failed", "warned"} do
      if cell[kind] > 0 and not told[kind .. cell.method] then
        told[kind .. cell.method] = true
        local message = kind == "failed" and cell.message or first_warning(cell)
        message = message:match("[^\n]*")
        -- Messages that differ only in their numbers and quoted names are told once.
        local shape = kind .. message:gsub("%b''", ""):gsub("[%d.]+", "")
        local first = alike[shape]
        if first then
          notes[first.place] = notes[first.place] .. (first.more and ", " or "; likewise ") .. cell.method
          first.more = true
        else
          notes[#notes + 1] = ("%s %s in %d of %d runs%s: %s"):format(cell.method, kind, cell[kind],
            #cell.runs, at, message)
          alike[shape] = {place = #notes}
        end
      end
    end
  end
  return notes
end

-- How to read the tables.
function tables.key(cells)
  local lines, errors, sampling, covered = {"Means over the repeats, with standard deviations in brackets."}
  for _, cell in ipairs(cells) do
    errors, covered = errors or cell.error, covered or cell.coverage
    sampling = sampling or cell.coverage and cell.covers == "sampling"
  end
  lines[#lines + 1] = errors and "The error is the root mean square of the relative error."
  lines[#lines + 1] = covered and "Coverage has its 95% binomial interval in brackets."
  lines[#lines + 1] = sampling and "* These intervals leave out the method's own error." or nil
  return lines
end

local GAP = "  " -- before each column

-- The columns in groups that fit the terminal. Each group repeats those that name the rows.
local function column_groups(header, widths)
  local naming, groups, used = header[2] == "budget" and 2 or 1, {}, math.huge
  for k = naming + 1, #header do
    if used + #GAP + widths[k] > text.TERMINAL_WIDTH then
      groups[#groups + 1], used = {}, 0
      for first = 1, naming do groups[#groups][first], used = first, used + #GAP + widths[first] end
    end
    table.insert(groups[#groups], k)
    used = used + #GAP + widths[k]
  end
  return groups[1] and groups or {{1, header[2] and 2}}
end

-- Columns of plain text: the first to the left, and the others to the right. Those that do not fit
-- go on in another table below.
function tables.align(header, rows)
  local all, widths, blocks = table.move(rows, 1, #rows, 2, {header}), {}, {}
  for _, row in ipairs(all) do
    for k, value in ipairs(row) do
      widths[k] = math.max(widths[k] or 0, text.columns(text.clean(value)))
    end
  end
  for b, group in ipairs(column_groups(header, widths)) do
    local lines = {}
    for i, row in ipairs(all) do
      lines[i] = ""
      for _, k in ipairs(group) do
        local value = text.clean(row[k])
        local space = (" "):rep(widths[k] - text.columns(value))
        lines[i] = lines[i] .. GAP .. (k == 1 and value .. space or space .. value)
      end
    end
    blocks[b] = table.concat(lines, "\n")
  end
  return table.concat(blocks, "\n\n")
end

return tables
