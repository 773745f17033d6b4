-- A comparison as a booktabs table: a column for each method, and a row for each problem.
local tables = require "brink.compare.tables"
local text = require "brink.report.plot.text"

local latex = {}

local COMMANDS = {
  ["\\"] = "\\textbackslash{}", ["~"] = "\\textasciitilde{}", ["^"] = "\\textasciicircum{}",
  ["<"] = "\\textless{}", [">"] = "\\textgreater{}", ["|"] = "\\textbar{}", ['"'] = "\\texttt{\\char34}",
  ["`"] = "\\`{}", ["−"] = "$-$", ["≤"] = "$\\leq$", ["≥"] = "$\\geq$", ["∞"] = "$\\infty$",
}
for special in ("#$%&_{}"):gmatch(".") do COMMANDS[special] = "\\" .. special end
-- These would form ligatures, or be read as arguments of the line break before them.
for special in ("-',[*"):gmatch(".") do COMMANDS[special] = "{" .. special .. "\\kern0pt}" end
for letter, name in ([[α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa
  λ lambda μ mu ν nu ξ xi π pi ρ rho ς varsigma σ sigma τ tau υ upsilon φ varphi χ chi ψ psi ω omega Γ Gamma
  Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Υ Upsilon Φ Phi Ψ Psi Ω Omega]]):gmatch("(%S+) (%a+)") do
  COMMANDS[letter] = "$\\" .. name .. "$"
end

-- Whether pdflatex sets a character with no package. Those listed need the T1 encoding or another font.
local function is_plain(character)
  local is_latin = utf8.codepoint(character) < 0x180 and not ("«»ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ")
    :find(character, 1, true)
  return is_latin or ("–—‘’“”…"):find(character, 1, true)
end

---Text as LaTeX. A character that pdflatex lacks is shown by its number, and becomes a key of `missing`.
---@param words string
---@param missing table<string, boolean>
---@return string
function latex.escape(words, missing)
  return (text.clean(words):gsub(utf8.charpattern, function(character)
    if COMMANDS[character] or is_plain(character) then return COMMANDS[character] end
    missing[character] = true
    return ("(U+%04X)"):format(utf8.codepoint(character))
  end))
end

-- Three digits, with a power of ten where they would not do.
local function number(value)
  local digits, exponent = text.number(value, 3):match("^([^e]*)e?(.*)$")
  return "$" .. digits .. (exponent ~= "" and ("\\times10^{%d}"):format(tonumber(exponent)) or "") .. "$"
end

local function scaled(field, scale)
  return function(cell) return number(scale * cell[field]) end
end

-- `costed` measures are shown with the runs, since methods may have spent unequal numbers.
local MEASURES = {
  error = {title = "Root mean square relative error in \\%", best = math.min, costed = true,
           show = scaled("error", 100)},
  accuracy = {title = "Mean accuracy in \\%", best = math.max, costed = true,
              show = function(cell) return "$" .. text.decimal("%.2f", 100 * cell.accuracy) .. "$" end},
  calls = {title = "Mean runs of the model", best = math.min, show = scaled("calls", 1)},
  time = {title = "Mean seconds", best = math.min, show = scaled("time", 1)},
  coverage = {title = "Coverage in \\% (its 95\\% interval)",
              show = function(cell) return (tables.coverage(cell):gsub("%-", "--"):gsub("%*", "$^*$")) end},
}

local function row(entries)
  return table.concat(entries, " & ") .. " \\\\"
end

-- One problem's entries, with the best in bold.
local function entries(list, name, measure)
  local found, best = {}, nil
  for _, cell in ipairs(list) do
    if measure.best and cell.failed == 0 and cell[name] then
      best = measure.best(best or cell[name], cell[name])
    end
  end
  for m, cell in ipairs(list) do
    local shown = cell[name] and measure.show(cell) or "--"
    found[m] = (cell.failed > 0 and shown .. "$^\\dagger$"
      or best and cell[name] and shown == measure.show{[name] = best} and "{\\boldmath" .. shown .. "}"
      or shown) .. (measure.costed and cell[name] and (" (%.0f)"):format(cell.calls) or "")
  end
  return found
end

---@param comparison brink.Comparison
---@param name string a field of the cells
---@param budget integer?
---@param missing table<string, boolean>
---@return string
function latex.table(comparison, name, budget, missing)
  local measure = MEASURES[name] or {title = "Mean estimate", costed = true, show = scaled(name, 1)}
  local header, rows = {"Problem"}, {}
  for m, method in ipairs(comparison.methods) do header[m + 1] = latex.escape(method, missing) end
  for p, problem in ipairs(comparison.problems) do
    local list = {}
    for m = 1, #comparison.methods do list[m] = comparison:cell(p, m, budget) end
    rows[p] = row{latex.escape(problem, missing), table.unpack(entries(list, name, measure))}
  end
  local body = table.concat(rows, "\n")
  local lines = {"% Needs \\usepackage{booktabs}.", ("\\begin{tabular}{l%s}"):format(("r"):rep(#header - 1)),
                 "\\toprule", row(header), "\\midrule", body, "\\bottomrule"}
  local function note(words)
    lines[#lines + 1] = row{("\\multicolumn{%d}{l}{\\footnotesize %s}"):format(#header, words)}
  end
  note(measure.title .. (measure.costed and " (mean runs of the model)." or "."))
  note(("Seeds %d to %d%s."):format(comparison.seed, comparison.seed + comparison.repeats - 1,
                                    budget and ", with a budget of " .. budget .. " runs" or ""))
  if body:find("$^*$", 1, true) then note("$^*$ These intervals leave out the method's own error.") end
  if body:find("$^\\dagger$", 1, true) then note("$^\\dagger$ Some studies failed, and are left out.") end
  return table.concat(lines, "\n") .. "\n\\end{tabular}\n"
end

return latex
