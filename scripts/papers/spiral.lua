-- Zhu and Estep, "An efficient, accurate, and interpretable machine learning method for computing
-- probability of failure", figures 6 and 7: PSVMG on two interleaved spirals.
local brink = require "brink"

local fit, fresh = brink.fit("psvmg", brink.problems.spiral{seed = 1}), brink.problems.spiral{seed = 2}
local right = 0
for i, label in ipairs(fit:predict(fresh.x)) do right = right + (label == fresh.label[i] and 1 or 0) end
print(("%s labels %d of %d new points rightly"):format(fit.classifier, right, #fresh.x))
print("Wrote " .. fit:report("spiral.html", {title = "PSVMG on the spiral"})[1] .. ".")
