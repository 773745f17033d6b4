-- An executor that belongs to the program which calls brink, for a model of that program's.
local arguments = require "brink.base.arguments"
local coarse = require "brink.problem.coarse"
local hosted = require "brink.problem.hosted"

local pool = {}

---@param problem brink.Problem
---@param options brink.RunOptions
---@return userdata? pool for the core's plan, unless the executor is of another kind
---@return integer? jobs
function pool.of(problem, options)
  local executor = hosted.of(options.executor)
  local gradient = type(problem.gradient) == "function" and problem.gradient or nil
  if type(options.executor) ~= "function" then
    if options.executor and not coarse.has_command(problem) then
      arguments.fail("an executor runs external programs, and this model is no brink.command")
    end
    return nil, options.jobs
  elseif not (executor and executor.pool) then
    arguments.fail("'executor' must be the name of an executor, and not a function")
  elseif not hosted.of(problem.model) or gradient and not hosted.of(gradient) then
    arguments.fail("this executor runs the calling program's own functions, and the model is none of them")
  elseif not options.jobs and executor.jobs == 0 then
    arguments.fail("this executor does not tell how many runs it takes at a time: give 'jobs'")
  end
  return executor.pool(problem.names, options.executor, problem.model, gradient),
    options.jobs or executor.jobs
end

return pool
