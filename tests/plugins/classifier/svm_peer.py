"""Prints a line of scikit-learn's scores for each setting.

Usage: svm_peer.py RUNS POINTS [KERNEL C GAMMA COEF0]...
"""
import sys

import numpy
from sklearn.svm import SVC  # type: ignore

runs, points = (numpy.loadtxt(path) for path in sys.argv[1:3])
for at in range(3, len(sys.argv), 4):
    kernel, cost, gamma, coef0 = sys.argv[at:at + 4]
    peer = SVC(kernel=kernel, C=float(cost), coef0=float(coef0),
               gamma=gamma if gamma == "scale" else float(gamma))
    print(*peer.fit(runs[:, :-1], runs[:, -1]).decision_function(points))
