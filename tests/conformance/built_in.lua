local brink = require "brink"
local catalogue = require "brink.cli.catalogue"
local check = require "check"

for _, plugin in ipairs(require("brink.core").plugins()) do
  if plugin.name ~= "slurm" then -- it needs a cluster: tests/slurm/run checks it
    local test = plugin.kind == "criterion" and plugin.name ~= "u" and check.slow_test or check.test
    test(("the %s %s conforms"):format(plugin.kind, plugin.name), function()
      local output, status =
        check.shell(("%s check-plugin %s 300"):format(check.brink, check.quote(plugin.path)))
      check.that(status == 0, "%s", output)
    end)
  end
end

local problem = brink.problems.composed1()
for _, classifier in ipairs(catalogue.plugins("classifier")) do
  check.test(classifier.name .. " learns from every sampler", function()
    for _, sampler in ipairs(catalogue.plugins("sampler")) do
      local data = brink.sample(sampler.name, problem, 80)
      local accuracy = brink.fit({classifier.name, tune = false}, data):accuracy(1000)
      check.that(accuracy > 0.75, "%.3f from %s; a constant gets 0.54", accuracy, sampler.name)
    end
  end)
end

check.done()
