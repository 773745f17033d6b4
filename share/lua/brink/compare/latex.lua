-- A comparison as a booktabs table: a column for each method, and for each measure a row for each problem.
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

local MEASURES = {
  error = {title = "Relative error (\\%), root mean square", best = math.min, show = scaled("error", 100)},
  calls = {title = "Runs of the model, mean", best = math.min, show = scaled("calls", 1)},
  time = {title = "Seconds, mean", best = math.min, show = scaled("time", 1)},
  accuracy = {title = "Accuracy (\\%), mean", best = math.max,
              show = function(cell) return "$" .. text.decimal("%.2f", 100 * cell.accuracy) .. "$" end},
  coverage = {title = "Coverage (\\%), with its 95\\% interval",
              show = function(cell) return (tables.coverage(cell):gsub("%-", "--"):gsub("%*", "$^*$")) end},
}
latex.MEASURES = {"error", "accuracy", "calls", "time", "coverage"}

local function row(entries)
  return table.concat(entries, " & ") .. " \\\\"
end

-- One problem's entries, with the best in bold. Nil if no method has the measure.
local function entries(list, name)
  local measure, found, best, any = MEASURES[name], {}, nil, false
  for _, cell in ipairs(list) do
    if measure.best and cell.failed == 0 and cell[name] then
      best = measure.best(best or cell[name], cell[name])
    end
  end
  for m, cell in ipairs(list) do
    local shown = cell[name] and measure.show(cell) or "--"
    found[m] = cell.failed > 0 and shown .. "$^\\dagger$"
      or best and cell[name] == best and "{\\boldmath" .. shown .. "}" or shown
    any = any or cell[name]
  end
  return any and found or nil
end

---@param comparison brink.Comparison
---@param measures string[]
---@param budget integer?
---@param missing table<string, boolean>
---@return string? table nil if no cell has any of the measures
function latex.table(comparison, measures, budget, missing)
  local header, lines = {"Problem"}, {}
  for m, name in ipairs(comparison.methods) do header[m + 1] = latex.escape(name, missing) end
  local function across(words) return row{("\\multicolumn{%d}{l}{%s}"):format(#header, words)} end
  for _, measure in ipairs(measures) do
    local heading = "\\midrule\n" .. across("\\emph{" .. MEASURES[measure].title .. "}") .. "\n"
    for p, problem in ipairs(comparison.problems) do
      local list = {}
      for m = 1, #comparison.methods do list[m] = comparison:cell(p, m, budget) end
      local found = entries(list, measure)
      if found then
        lines[#lines + 1], heading = heading .. row{latex.escape(problem, missing), table.unpack(found)}, ""
      end
    end
  end
  if not lines[1] then return nil end
  local body = table.concat(lines, "\n")
  lines = {"% Needs \\usepackage{booktabs}.", ("\\begin{tabular}{l%s}"):format(("r"):rep(#header - 1)),
           "\\toprule", row(header), body, "\\bottomrule"}
  local function note(words) lines[#lines + 1] = across("\\footnotesize " .. words) end
  note(("Seeds %d to %d%s."):format(comparison.seed, comparison.seed + comparison.repeats - 1,
                                    budget and ", with a budget of " .. budget .. " runs" or ""))
  if body:find("$^*$", 1, true) then note("$^*$ These intervals leave out the method's own error.") end
  if body:find("$^\\dagger$", 1, true) then note("$^\\dagger$ Some studies failed, and are left out.") end
  return table.concat(lines, "\n") .. "\n\\end{tabular}\n"
end

return latex
