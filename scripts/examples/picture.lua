-- Makes the README's picture: the boundary that the default method finds in 80 runs of Q.
--     brink run scripts/examples/picture.lua share/doc/picture.svg
local brink = require "brink"

local result = brink.estimate(brink.problems.four_branch_k7(), {budget = 80, tolerance = 0})
print(result)
result:report(arg[1] or "picture.svg", {plot = "boundary"})
