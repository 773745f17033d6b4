"""brink: the reliability of expensive simulators.

The words are those of the Lua reference, with options as keywords. A function that is not written
out here, such as a family of inputs, is found in the engine by its name.
"""
from __future__ import annotations

import importlib as _importlib
from typing import Any

import numpy as _np

from . import _api, _inputs
from ._containers import Point, Points
from ._errors import BrinkError, BrinkWarning
from ._inputs import Input, Method, Part
from ._objects import LuaFunction as _LuaFunction
from ._problem import Problem
from ._progress import show_progress
from ._results import Comparison, Data, Result, Surrogate

__all__ = [
    "BrinkError", "BrinkWarning", "Comparison", "Data", "Input", "Method", "Part", "Point",
    "Points", "Problem", "Result", "Surrogate", "boundary", "compare", "curve", "edited_set",
    "estimate", "field", "fit", "invert", "load_surrogate", "optimise", "optimize", "problem",
    "problems", "quantile", "show_progress"]

problem = Problem
problems = _api.Namespace("problems")
field = _inputs.constructor("field")


def _ask(question: str, problem: Problem, options: dict[str, Any]) -> Result:
    result: Result = _api.invoke(question, problem, **options)
    return result


def estimate(problem: Problem, **options: Any) -> Result:
    """The probability of the event, with its interval."""
    return _ask("estimate", problem, options)


def quantile(problem: Problem, **options: Any) -> Result:
    """The bound that is passed with the probability `p`."""
    return _ask("quantile", problem, options)


def curve(problem: Problem, **options: Any) -> Result:
    """The probability against the bound, or against a design variable."""
    return _ask("curve", problem, options)


def optimise(problem: Problem, **options: Any) -> Result:
    """The cheapest design whose probability is at most `alpha`."""
    return _ask("optimise", problem, options)


optimize = optimise


def invert(problem: Problem, **options: Any) -> Result:
    """The designs that are safe enough."""
    return _ask("invert", problem, options)


def boundary(problem: Problem, **options: Any) -> Result:
    """With nothing random, the acceptable designs."""
    return _ask("boundary", problem, options)


def compare(**options: Any) -> Comparison:
    """Methods against each other, over problems, budgets and seeds."""
    comparison: Comparison = _api.invoke("compare", **options)
    return comparison


def fit(classifier: Any, data: Any, **options: Any) -> Surrogate:
    """A classifier fitted to runs."""
    surrogate: Surrogate = _api.invoke("fit", classifier, data, **options)
    return surrogate


def load_surrogate(path: Any) -> Surrogate:
    """What a surrogate's `save` wrote."""
    surrogate: Surrogate = _api.invoke("load_surrogate", path)
    return surrogate


def edited_set(builder: Any, data: Any, **options: Any) -> Any:
    """Pairs of rows of the data, counted from 0. The first of each is in the event."""
    pairs = _api.invoke("edited_set", builder, data, **options)
    return _np.array(pairs, dtype=int).reshape(-1, 2) - 1


def __getattr__(name: str) -> Any:
    if name == "sklearn":  # only now, since it imports scikit-learn
        return _importlib.import_module("brink.sklearn")
    key = "version" if name == "__version__" else name
    found = None if key.startswith("_") else _api.find(key)
    if found is None:
        raise AttributeError(f"module 'brink' has no attribute '{name}'")
    if isinstance(found, _LuaFunction):
        found = _inputs.constructor(key) if key in _api.families() else _api.function(key)
    elif isinstance(found, dict):
        found = _api.Namespace(key)
    globals()[name] = found
    return found


def __dir__() -> list[str]:
    return sorted({*__all__, *_api.module()})
