"""A frozen law of scipy.stats as a table, since brink maps inputs on any thread and saves them."""
from __future__ import annotations

import math
from typing import Any

import numpy as np

from . import _api
from ._containers import Floats
from ._errors import BrinkError

LAST_SCORE = 8.0  # a continuous law is cut where 6e-16 is left in a tail
SCORES = 1281
TAIL = 1e-15  # what a discrete law may lose at each end
MOST_VALUES = 100_000


def _continuous(name: str, law: Any) -> Any:
    scores = np.linspace(-LAST_SCORE, LAST_SCORE, SCORES)
    tails = np.array([math.erfc(abs(z) / math.sqrt(2)) / 2 for z in scores])
    below = scores <= 0
    with np.errstate(all="ignore"):
        values = np.concatenate([law.ppf(tails[below]), law.isf(tails[~below])])
    # Far out, quantiles may overflow, or round to one number at a bound.
    kept = [SCORES // 2]
    for step in (-1, 1):
        last = SCORES // 2
        for k in range(last + step, SCORES if step > 0 else -1, step):
            if np.isfinite(values[k]) and step * (values[k] - values[last]) > 0:
                kept.append(k)
                last = k
    if len(kept) < 3:
        raise BrinkError(f"input '{name}': the law has no finite quantiles; check its parameters")
    kept.sort()
    return _api.invoke("interpolated", name, values=values[kept], scores=scores[kept])


def _support(name: str, law: Any) -> Floats:
    given = getattr(getattr(law, "dist", law), "xk", None)
    if given is not None:
        return np.asarray(given + (law.support()[0] - given[0]), dtype=float)
    low, high = float(law.ppf(TAIL)), float(law.isf(TAIL))
    if not high - low < MOST_VALUES:
        raise BrinkError(f"input '{name}': a discrete law needs valid parameters, and at most "
                         f"{MOST_VALUES} values")
    return np.arange(low, high + 1, dtype=float)


def from_scipy(name: str, law: Any) -> Any:
    if not hasattr(law, "dist") and bool(getattr(law, "shapes", None)):
        raise BrinkError(f"input '{name}': give the law its parameters, as in stats.gamma(2)")
    if np.ndim(law.ppf(0.5)) != 0:
        raise BrinkError(f"input '{name}': the law's parameters must be numbers, and not arrays")
    if not hasattr(getattr(law, "dist", law), "pmf"):
        return _continuous(name, law)
    values = _support(name, law)
    probabilities = law.pmf(values)
    possible = probabilities > 0
    return _api.invoke("discrete", name, values=values[possible],
                       probabilities=probabilities[possible] / probabilities.sum())
