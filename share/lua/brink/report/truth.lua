-- Whether, and how finely, a report may run Q.
local arguments = require "brink.base.arguments"
local contour = require "brink.report.plot.contour"
local study = require "brink.method.study"
local workers = require "brink.base.workers"

local truth = {}

local CHEAP_SECONDS = 5e-5 -- a run: the grid of a view then takes about half a second

local function coarse_nodes(view)
  return view.y and 21 or 201
end

local function is_cheap(result)
  local fresh = result.calls - result.reused
  return result.problem._builtin or not result.problem._command and result._seconds
    and fresh > 0 and result._seconds / fresh <= CHEAP_SECONDS
end

local function trace(view, cheap, nodes)
  local problem, options = view.result.problem, view.result._options
  local judge <close> = study.open(problem, {}, {
    jobs = options.jobs, executor = options.executor, on_error = "skip",
    journal = problem._command and options.journal})
  local grid = view:grid(cheap and nodes or coarse_nodes(view),
                         function(points) return judge:evaluate(points, false) end)
  grid.at = cheap and grid.at or nil
  return contour.curves(grid, 0)
end

-- The true boundary in a view as lists of {x, y}, or nil; and perhaps a remark for the reader.
-- `wanted` is the user's word, if any. A costly Q runs on a coarse grid, in the first view alone.
function truth.curves(view, is_first, nodes, wanted)
  local problem, cheap = view.result.problem, is_cheap(view.result)
  if wanted and not problem.model then
    arguments.fail("report: the true boundary needs Q, and the problem has no model")
  end
  if wanted == false or not problem.model or not (cheap or is_first) then return nil end
  if not (cheap or wanted) then
    return nil, ("The true boundary is not drawn: that takes the option truth = true, and %d runs "
      .. "of Q."):format(coarse_nodes(view) ^ (view.y and 2 or 1))
  end
  -- In a worker, so that the script's own state stays as it was, whatever Q does.
  local answers, stopped = workers.map({view}, function() return trace(view, cheap, nodes) end,
                                       "true boundary")
  if stopped then arguments.fail("%s", stopped) end
  local cause = answers[1].error
  if cause then return nil, "The true boundary is not drawn: " .. cause end
  return answers[1].value, not cheap
    and ("The true boundary is interpolated from %d runs an axis."):format(coarse_nodes(view))
    or nil
end

return truth
