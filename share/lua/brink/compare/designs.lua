-- Designs that several methods would each have drawn alike are drawn once.
local arguments = require "brink.base.arguments"
local core = require "brink.core"
local methods = require "brink.method.methods"
local parts = require "brink.method.parts"
local plans = require "brink.compare.plan"
local stray = require "brink.base.stray"
local study = require "brink.method.study"
local workers = require "brink.base.workers"

local designs = {}

local function needs_gradient(texts)
  for _, kind in ipairs{"sampler", "classifier"} do
    if core.find(kind, parts.name(texts[kind])).needs_gradient then return true end
  end
  return false
end

-- What decides the points, or nil if the sampler alone does not. Finite differences come out of
-- the budget, so a method that needs them has a smaller design than one that does not.
local function describe(trial, plan)
  local problem = trial.case.problem
  local method = methods.resolve(trial.entry.method, problem, plans.options(plan, trial))
  if not method.classifier or method.criterion or problem.coarse then return nil end
  local texts = methods.texts(method)
  local gradients = needs_gradient(texts)
  return {sampler = method.sampler, start = method.start, gradients = gradients,
          key = ("%p %s %s %s %s"):format(trial.case, trial.budget, texts.sampler, method.start,
                                          gradients and not problem._handle:has_gradient())}
end

local function draw(design, plan)
  local problem, options = design[1].case.problem, plans.options(plan, design[1])
  local start = core.wall_clock()
  local _ <close> = study.isolate()
  math.randomseed(options.seed)
  options.budget = options.budget or study.DEFAULT_BUDGET
  local opened <close> = study.open(problem, {sampler = design.sampler, start = design.start},
                                    options, {gradients = design.gradients})
  local outcome = stray.collect(true, function()
    opened:design()
    return study.finish(opened, problem, options)
  end)
  if outcome.errors > 0 then return nil end
  return workers.pack{data = opened:data(), calls = outcome.calls, warnings = outcome.warnings,
                      time = core.wall_clock() - start}
end

-- Lists of the trials that have a design in common.
local function find_shared(trials, plan)
  local descriptions, by_key, shared = {}, {}, {}
  for _, trial in ipairs(trials) do
    local cell = ("%p %p %s"):format(trial.case, trial.entry, trial.budget)
    if descriptions[cell] == nil then
      local described, description = pcall(describe, trial, plan) -- an error marks the cell later
      descriptions[cell] = described and description or false
    end
    local description = descriptions[cell]
    if description then
      local key = description.key .. " " .. trial.seed
      local design = by_key[key] or arguments.merge(description)
      by_key[key], design[#design + 1] = design, trial
      design.gradients = design.gradients or description.gradients
      shared[#shared + 1] = #design == 2 and design or nil
    end
  end
  return shared
end

-- Gives trials a packed `design`. One that fails, or that has runs without a value, is left to
-- each method to draw for itself, since data alone would not tell it all.
function designs.share(trials, plan)
  if plan.question.name ~= "estimate" or next(plan.question.options) or (plan.run.verify or 0) > 0 then
    return
  end
  local shared = {}
  -- Stored runs count as partners, so that a resumed comparison shares what an unbroken one does.
  for _, design in ipairs(find_shared(trials, plan)) do
    local wanted = false
    for _, trial in ipairs(design) do wanted = wanted or not trial.stored end
    shared[#shared + 1] = wanted and design or nil
  end
  local answers, stopped = workers.map(shared, function(design) return draw(design, plan) end,
                                       "shared designs", plan.workers)
  if stopped then arguments.fail("%s", stopped) end
  for i, design in ipairs(shared) do
    for _, trial in ipairs(design) do trial.design = answers[i].value end
  end
end

return designs
