-- What the printed results of all questions have alike.
local summary = {}

-- A study that knows P no better than this factor has no single figure for it, and cannot rank the inputs.
local UNRESOLVED = 3

---Whether an interval is too wide for a single figure.
---@param low number
---@param high number
---@return boolean
function summary.is_vague(low, high)
  return high > UNRESOLVED * low or 1 - low > UNRESOLVED * (1 - high)
end

---Enough digits that a probability close to 1 does not print as 1.
---@param p number
---@return string
function summary.probability(p)
  local nines = p > 0.99 and p < 1 and math.floor(-math.log(1 - p, 10)) or 0
  return ("%." .. math.min(17, 4 + nines) .. "g"):format(p)
end

local function with_other_runs(text, runs)
  if runs.reused > 0 then text = ("%s, %d reused from journal"):format(text, runs.reused) end
  return runs.errors > 0 and ("%s, %d gave no value"):format(text, runs.errors) or text
end

---@param result {calls: integer, reused: integer, errors: integer}
---@return string
function summary.calls(result)
  return with_other_runs(tostring(result.calls), result)
end

---@param result {calls: integer, reused: integer, errors: integer, converged: boolean, stop: string}
---@return string
function summary.runs(result)
  return ("%s; %s (stop: %s)"):format(summary.calls(result),
    result.converged and "converged" or "not converged", result.stop)
end

local function coarse_text(model)
  local text = not model.relative_cost and "old runs alone"
    or ("%d run%s at %.2g each%s"):format(model.calls, model.calls == 1 and "" or "s", model.relative_cost,
      model.measured and " (measured)" or "")
  return with_other_runs(text, model) .. (model.used and "" or "; it was of no use")
end

---Adds a row for each coarse model, and one for the cost of all the models.
---@param result {_coarse: table[]?, spent: number}
---@param add function as summary.rows gives it
function summary.add_coarse(result, add)
  for k, model in ipairs(result._coarse or {}) do add("coarse " .. k, coarse_text(model)) end
  add("spent", result._coarse and ("%.1f, in runs of Q"):format(result.spent))
end

---Adds the rows on what no run has ruled out.
---@param result {unseen: {p: number, chance: number, beyond_reach: number?}?}
---@param add function as summary.rows gives it
---@param unresolved boolean? whether P is too vague for the search, which is sized by it, to mean anything
function summary.add_unseen(result, add, unresolved)
  local unseen = result.unseen
  if not unseen then return end
  local chance = unseen.chance < 0.01 and "under 1%" or ("%.0f%%"):format(100 * unseen.chance)
  add("unseen", unresolved and "the runs do not rule out a failure mode that none of them has met"
    or ("a failure mode of P = %.1g could hide, with a chance of %s"):format(unseen.p, chance))
  add("beyond reach", unseen.beyond_reach
    and ("Q was never run at inputs that have P = %.2g"):format(unseen.beyond_reach))
end

---A list of rows, and a function that adds one unless its text is nil.
---@return string[][] rows
---@return fun(label: string, text: string|false|nil) add
function summary.rows()
  local rows = {}
  return rows, function(label, text) rows[#rows + 1] = text and {label, text} or nil end
end

---Lines of a table whose first column is as wide as its longest entry.
---@param rows string[][] each a name, and the rest of its line
---@return string
function summary.aligned(rows)
  local width, lines = 12, {}
  local function length(name) return utf8.len(name) or #name end
  for _, row in ipairs(rows) do width = math.max(width, length(row[1])) end
  for i, row in ipairs(rows) do lines[i] = row[1] .. (" "):rep(width + 1 - length(row[1])) .. row[2] end
  return table.concat(lines, "\n")
end

---An answer in one line, with its interval if a row gives one.
---@param answer string
---@param rows string[][] each a label and a text
---@return string
function summary.line(answer, rows)
  for _, row in ipairs(rows) do
    if row[1] == "95% interval" then return ("%s; %s %s"):format(answer, row[1], row[2]) end
  end
  return answer
end

---@param result {problem: brink.Problem, warnings: string[]}
---@param answer string
---@param rows string[][] each a label and a text
---@return string
function summary.text(result, answer, rows)
  local lines = {("%s: %s"):format(result.problem.name, answer)}
  for _, row in ipairs(rows) do lines[#lines + 1] = ("  %-13s %s"):format(row[1], row[2]) end
  if result.warnings[1] then
    lines[#lines + 1] = ("  %-13s %d, in r.warnings"):format("warnings", #result.warnings)
  end
  return table.concat(lines, "\n")
end

return summary
