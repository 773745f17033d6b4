"""The published rules in numpy, SciPy and scikit-learn, for peers.lua to compare with.

Reads runs and queries as JSON on standard input, and prints a line of answers for each method.
"""
import itertools
import json
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize  # type: ignore
from scipy.spatial import Delaunay  # type: ignore
from sklearn.neighbors import KNeighborsClassifier  # type: ignore
from sklearn.svm import SVC  # type: ignore

Array = NDArray[Any]


def squared(a: Array, b: Array) -> Array:
    return np.asarray(((a[:, None] - b[None]) ** 2).sum(axis=2))


def sign(value: Array) -> Array:
    return np.where(value >= 0, 1, -1)


def gabriel(x: Array, y: Array) -> Array:
    d = squared(x, x)
    return np.array([(i, j) for i in np.flatnonzero(y > 0) for j in np.flatnonzero(y < 0)
                     if not (d[i] + d[j] < d[i, j]).any()])


def voronoi(x: Array, y: Array) -> Array:
    return np.array(sorted({(i, j) for simplex in Delaunay(x).simplices
                            for i, j in itertools.permutations(simplex, 2) if y[i] > y[j]}))


def pujol(x: Array, y: Array, pairs: Array, query: Array, ridge: float, alpha: float) -> Array:
    normal = x[pairs[:, 0]] - x[pairs[:, 1]]
    offset = (normal * x[pairs].mean(axis=1)).sum(axis=1)
    votes = sign(x @ normal.T - offset)
    weight = np.linalg.solve(votes.T @ votes + ridge**2 * np.eye(len(pairs)),
                             votes.T @ y + ridge**2 / len(pairs))
    return sign(sign(query @ normal.T - offset) @ weight - alpha)


def linear_svm(x: Array, y: Array, beta: float) -> Any:
    return SVC(kernel="linear", C=beta, tol=1e-8).fit(x, y)


def svm_knn(x: Array, y: Array, query: Array, k: int, beta: float) -> Array:
    return np.array([y[near[0]] if abs(y[near].sum()) == k
                     else linear_svm(x[near], y[near], beta).predict([point])[0]
                     for point, near in zip(query, np.argsort(squared(query, x))[:, :k])])


def penalised_normal(z: Array, y: Array, e: Array, beta: float, kappa: float) -> Array:
    """Solves the quadratic programme in theta, the offset and the slacks by SLSQP."""
    w = linear_svm(z, y, beta).coef_[0]
    if w @ e <= 0:
        return np.asarray(w)
    v = (w @ e) * e
    u = w - v
    cost = np.r_[kappa * (u @ u) / (w @ w), 0, np.full(len(y), beta)]
    rows = np.c_[y * (z @ u), y, np.eye(len(y))]
    best = minimize(lambda t: (u @ u) * t[0] ** 2 / 2 + cost @ t, np.zeros(len(cost)),
                    jac=lambda t: cost + (u @ u) * t[0] * np.eye(len(cost))[0], method="SLSQP",
                    bounds=[(0, 1), (None, None)] + [(0, None)] * len(y), tol=1e-12,
                    constraints={"type": "ineq", "fun": lambda t: rows @ t + y * (z @ v) - 1,
                                 "jac": lambda t: rows})
    return np.asarray(v + best.x[0] * u)


def ppsvmg(x: Array, y: Array, gradient: Array, query: Array, k: int, beta: float, kappa: float,
           voters: int) -> Array:
    pairs = gabriel(x, y)
    middle = x[pairs].mean(axis=1)
    groups: list[set[int]] = []
    for near in np.argsort(squared(middle, middle))[:, :k + 1]:
        if all(len(group & set(near)) / k <= 0.5 for group in groups):
            groups.append(set(near))
    centres, sides = [], []
    for group in groups:
        rows = np.unique(pairs[list(group)])
        mean, scale = x[rows].mean(axis=0), x[rows].std(axis=0)
        z = (x[rows] - mean) / scale
        e = scale * (gradient[rows].T / np.linalg.norm(gradient[rows], axis=1)).mean(axis=1)
        w = penalised_normal(z, y[rows], e / np.linalg.norm(e), beta, kappa)
        positive = (y[rows] > 0).sum()
        offset = np.sort(y[rows] - z @ w)[positive - 1:positive + 1].mean()
        centres.append(mean)
        sides.append(sign((query - mean) / scale @ w + offset))
    distance = np.sqrt(squared(query, np.array(centres)))
    votes = np.take_along_axis(np.array(sides).T / distance, np.argsort(distance), axis=1)
    return sign(votes[:, :voters].sum(axis=1))


def main() -> None:
    given = json.load(sys.stdin)
    x, y, gradient, query = (np.array(given[key]) for key in ("x", "label", "gradient", "query"))
    answers = {f"knn{k}": KNeighborsClassifier(k).fit(x, y).predict(query) for k in range(1, 9)}
    answers["voronoi"] = voronoi(x, y).ravel() + 1
    answers["pujol"] = pujol(x, y, gabriel(x, y), query, 0.5, 0.3)
    answers["pujol_few"] = pujol(x[:12], y[:12], gabriel(x[:12], y[:12]), query, 2, 0)
    answers["pujol_voronoi"] = pujol(x, y, voronoi(x, y), query, 5, 0)
    answers["svm_knn"] = svm_knn(x, y, query[:400], 10, 100)
    answers["ppsvmg"] = ppsvmg(x, y, gradient, query, 4, 1, 3, 3)
    for name, answer in answers.items():
        print(name, *answer)


main()
