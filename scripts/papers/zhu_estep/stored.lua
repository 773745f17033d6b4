-- The percentages of test points labelled rightly, by runs, classifier and problem: the means of
-- the 20 repeats that Zhu and Estep store in their classificationGE repository (dc1b1b5).
local brink = require "brink"

local stored = {}

---The problems, with the settings of that study.
---@return brink.Problem[]
function stored.problems()
  return {brink.problems.composed1(), brink.problems.composed2{steepness = 1},
          brink.problems.brusselator{threshold = 3.47}, brink.problems.elliptic()}
end

stored.darts = {
  [100] = {
    knn = {92.2, 91.9, 88.5, 81.9},
    pujol = {91.2, 91.7, 85.5, 83.4},
    svm_knn = {95.3, 96.4, 93.7, 88.1},
    psvmg = {93.2, 92.1, 88.7, 86.3},
    ppsvmg = {93.6, 90.3, 92.5, 87.4},
    forest = {91.8, 94.3, 89.3, 93.7},
    mlp = {96.6, 97.3, 97.2, 92.8},
    xgboost = {92.5, 94.4, 90.8, 93.2},
    svm = {93.0, 86.7, 95.9, 92.2},
    psvm = {90.7, 92.4, 90.2, 85.3},
  },
  [200] = {
    knn = {94.3, 94.7, 91.2, 85.9},
    pujol = {94.1, 94.7, 87.7, 85.0},
    svm_knn = {97.3, 98.1, 96.2, 90.9},
    psvmg = {96.6, 94.6, 93.9, 89.7},
    ppsvmg = {96.9, 94.2, 96.4, 90.4},
    forest = {95.2, 96.0, 92.4, 95.3},
    mlp = {98.3, 98.1, 98.4, 95.2},
    xgboost = {95.3, 96.4, 94.4, 95.5},
    svm = {95.1, 87.9, 96.6, 93.1},
    psvm = {93.6, 91.1, 93.3, 88.8},
  },
}

stored.random = {
  [100] = {
    knn = {92.1, 93.2, 88.3, 82.4},
    pujol = {88.0, 93.1, 87.7, 83.1},
    svm_knn = {92.5, 93.4, 89.4, 88.9},
    psvmg = {91.4, 90.0, 87.6, 87.1},
    ppsvmg = {91.9, 91.7, 92.0, 87.5},
    forest = {90.5, 92.8, 88.1, 92.9},
    mlp = {91.8, 94.7, 94.7, 91.8},
    xgboost = {90.3, 91.9, 88.3, 92.4},
    svm = {92.0, 90.1, 94.0, 90.8},
    psvm = {90.3, 91.4, 87.6, 86.9},
  },
  [200] = {
    knn = {94.7, 94.2, 91.6, 86.7},
    pujol = {93.2, 94.0, 90.9, 85.8},
    svm_knn = {95.7, 94.8, 93.8, 89.4},
    psvmg = {94.7, 92.6, 91.3, 89.0},
    ppsvmg = {94.4, 94.2, 93.9, 89.8},
    forest = {94.2, 94.3, 91.4, 94.3},
    mlp = {96.5, 97.8, 97.1, 94.0},
    xgboost = {93.5, 94.2, 92.1, 93.9},
    svm = {94.6, 92.0, 95.8, 93.3},
    psvm = {92.5, 93.1, 92.2, 87.2},
  },
}

return stored
