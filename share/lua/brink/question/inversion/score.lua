-- An inversion's estimate against the true set, on Sobol designs that all studies share.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local rules = require "brink.question.inversion.rules"

local score = {}

local SCENARIOS, MOST_DESIGNS, CHECKPOINTS = 256, 1 << 22, 10

-- By problem and then by question. A longer truth serves a shorter request.
local truths = setmetatable({}, {__mode = "k"})

---Computes the true set once for each problem and question.
---@param problem brink.Problem
---@param question brink.InversionQuestion
---@param designs integer
---@return string
function score.truth(problem, question, designs)
  if designs < 1 or designs > MOST_DESIGNS then
    arguments.fail("the number of designs to score must be between 1 and %d", MOST_DESIGNS)
  end
  truths[problem] = truths[problem] or {}
  local known, key = truths[problem], question.alpha or "mean"
  if not known[key] or #known[key] < designs then
    known[key] = core.inversion.truth(problem._handle, rules.rule(problem, question, SCENARIOS),
      designs)
  end
  return known[key]
end

---The share of the designs that the model of the first `runs` runs puts on the wrong side.
---@param result brink.Inversion
---@param runs integer
---@param designs integer
---@return number
function score.misclassified(result, runs, designs)
  local truth = score.truth(result.problem, result, designs)
  local found = core.inversion.labels(result._study, rules.rule(result.problem, result, SCENARIOS),
    designs, runs)
  local wrong = 0
  for i = 1, designs do
    if found:byte(i) ~= truth:byte(i) then wrong = wrong + 1 end
  end
  return wrong / designs
end

local function spaced_steps(last)
  local steps, count = {0}, math.min(CHECKPOINTS, last)
  for i = 1, count do steps[i + 1] = i * last // count end
  return steps
end

---@param result brink.Inversion
---@param steps integer[]?
---@param designs integer
---@return {step: integer, calls: integer, share: number}[]
function score.curve(result, steps, designs)
  local last, rows = #result.data.x - result.start, {}
  for i, step in ipairs(steps or spaced_steps(last)) do
    step = arguments.check(step, "count", "misclassified: a step")
    if step > last then
      arguments.fail("misclassified: there is no step %d, as the study made %d", step, last)
    end
    rows[i] = {step = step, calls = result.calls - (last - step)}
  end
  for _, row in ipairs(rows) do
    row.share = score.misclassified(result, result.start + row.step, designs)
  end
  return rows
end

return score
