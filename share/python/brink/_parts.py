"""Python's objects and functions as samplers, classifiers, criteria, estimators and edited sets."""
from __future__ import annotations

import inspect
import pickle
from collections.abc import Hashable
from typing import Any

import numpy as np

from . import _engine, _learners
from ._containers import Floats, Named, Points, Several
from ._objects import LuaFunction

# The method that a plain function stands for, by the keyword that it is given under.
FUNCTIONS = {"sampler": "propose", "edited_set": "build", "criterion": "merit",
             "estimator": "estimate"}
MAIN_METHODS = ("fit", "choose", *FUNCTIONS.values())
METHODS = (*MAIN_METHODS, "score", "posterior", "covariance", "leave_out")


def _function_identity(function: Any) -> Hashable:
    """A lambda in a loop is a new object each time, with the same code and the same variables."""
    if not inspect.isfunction(function) or vars(function) or function.__kwdefaults__:
        return id(function)
    return tuple(map(id, (function.__code__, function.__globals__, *(function.__closure__ or ()),
                          *(function.__defaults__ or ()))))


class Single:
    """A part that is one function. Its instances share it."""

    def __init__(self, method: str, function: Any) -> None:
        self.key = method, _function_identity(function)
        name = getattr(function, "__name__", "")
        self.name = name if name.isidentifier() else "custom"
        self.needs_gradient = getattr(function, "needs_gradient", False)
        setattr(self, method, function)

    def __deepcopy__(self, memo: object) -> Single:
        return self

    def __getstate__(self) -> dict[str, Any]:
        """What its fingerprint covers: the key differs from one process to the next."""
        return {name: value for name, value in vars(self).items() if name != "key"}


def _methods(part: Any, among: tuple[str, ...]) -> list[str]:
    return [name for name in among if callable(getattr(part, name, None))]


def is_part(value: Any) -> bool:
    if hasattr(value, "__array__") or not _methods(value, MAIN_METHODS):  # arrays have `choose`
        return False
    if isinstance(value, type):
        raise TypeError(f"a part must be an instance, and no class: write {value.__name__}()")
    return True


def under_key(key: str, value: Any) -> Any:
    """The value of an option, as a part if it is a function where a part belongs."""
    is_function = key in FUNCTIONS and callable(value) and not isinstance(value, LuaFunction)
    return Single(FUNCTIONS[key], value) if is_function and not is_part(value) else value


def _floats(found: Any, what: str) -> Floats:
    array = np.asarray(found)
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{what} must be numbers, not {found!r:.60}")
    return array.astype(float, copy=False)


def _merit_extras(part: Any) -> int:
    """How many of `x` and `density` a merit takes. A parameter with a default is its own option."""
    try:
        parameters = inspect.signature(part.merit).parameters.values()
    except (AttributeError, TypeError, ValueError):  # no merit, or a compiled one
        return 0
    needed = sum(p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD for p in parameters)
    return max(needed - 2, 0)


class Instance:
    """One study's copy of a part. Each method here turns Lua's lists into arrays, and back."""

    def __init__(self, prototype: Any, space: Named) -> None:
        self.rng = np.random.default_rng(space.pop("seed"))
        self.space = space
        self.part = _learners.fresh(prototype, self.rng)

    def __call__(self, method: str, *arguments: Any) -> Any:
        return getattr(self, method)(*arguments)

    def _draw(self, count: int) -> Floats:
        uniform = self.space.design if self.space.normal else self.space.dim
        return np.hstack([self.rng.random((count, uniform)),
                          self.rng.standard_normal((count, self.space.dim - uniform))])

    def _with_space(self, table: Named) -> Named:
        return Named(table, **self.space, rng=self.rng, draw=self._draw)

    def _points(self, found: Any, what: str = "the points") -> Floats:
        points = _floats(found, what)
        if points.size and (points.ndim != 2 or points.shape[1] != self.space.dim):
            raise ValueError(f"{what} must have the shape (n, {self.space.dim}), "
                             f"not {points.shape}")
        return points.reshape(-1, self.space.dim)

    def _data(self, data: Named) -> Named:
        data = self._with_space(data)
        data.update(x=self._points(data.x), margin=np.asarray(data.margin, dtype=float),
                    label=np.asarray(data.label, dtype=int))
        if "value" in data:
            data["value"] = np.asarray(data.value, dtype=float).reshape(-1, len(data.outputs))
        if "gradient" in data:
            data["gradient"] = self._points(data.gradient)
        return data

    def _lent(self, table: Named, **types: type) -> Named:
        def on_arrays(function: LuaFunction, dtype: type) -> Any:
            def lent(points: Any) -> Any:
                found = _engine.call("door.apply", function, self._points(points))
                arrays: Any = tuple(np.asarray(column, dtype=dtype) for column in found)
                return arrays if len(arrays) > 1 else arrays[0]
            return lent
        return self._with_space(
            Named(table, **{name: on_arrays(table[name], types[name]) for name in types}))

    def propose(self, data: Named, wanted: int) -> Floats:
        return self._points(self.part.propose(self._data(data), wanted), "what propose returns")

    def build(self, data: Named) -> Any:
        pairs = np.asarray(self.part.build(self._data(data)))
        if pairs.size and (pairs.dtype.kind not in "iu" or pairs.shape[1:] != (2,)):
            raise ValueError("build must return pairs of row numbers, as an (n, 2) array")
        return pairs + 1

    def fit(self, data: Named) -> None:
        self.part.fit(self._data(data))

    def score(self, points: Any) -> Any:
        return _floats(self.part.score(self._points(points)), "the scores") if len(points) else []

    def posterior(self, points: Any, output: int, means_only: bool) -> Several:
        means, sds = self.part.posterior(self._points(points), output - 1, means_only)
        return Several((_floats(means, "the means"),
                        None if means_only else _floats(sds, "the sds")))

    def covariance(self, a: Any, b: Any, output: int) -> Floats:
        return _floats(self.part.covariance(self._points(a), self._points(b), output - 1),
                       "the covariances")

    def leave_out(self, output: int) -> Several:
        return Several(self.part.leave_out(output - 1))

    def merit(self, means: Floats, sds: Floats, x: Any = None, density: Any = None,
              names: Any = ()) -> Floats:
        extras: tuple[Any, ...] = ()
        if x is not None:
            points = Points._of(list(names), np.array(x, dtype=float), {})
            extras = (points, density)[:_merit_extras(self.part)]
        merits = _floats(self.part.merit(means, sds, *extras), "the merits")
        if merits.shape != means.shape:
            raise ValueError(f"merit gave the shape {merits.shape} for {len(means)} candidates")
        return merits

    def choose(self, step: Named) -> Several:
        step["data"] = self._data(step.data)
        found = self.part.choose(self._lent(step, score=float, allowed=bool, posterior=float))
        has_flag = isinstance(found, tuple) and found and isinstance(found[-1], (bool, np.bool_))
        points, converged = found if has_flag else (found, False)
        return Several((self._points([] if points is None else points, "what choose returns"),
                        converged))

    def estimate(self, limit: Named) -> Any:
        return self.part.estimate(self._lent(limit, margin=float))


class Plugin:
    """A part as the engine's registry holds it, which is for the life of the process."""

    def __init__(self, name: str, prototype: Any, methods: list[str]) -> None:
        self.prototype = prototype
        self.definition = _engine.call("door.part", {
            "name": name, "language": "Python", "methods": methods,
            "with_points": _merit_extras(prototype) > 0,
            "new": lambda space: Instance(self.prototype, space).__call__,
            **{need: bool(getattr(prototype, need, False))
               for need in ("needs_gradient", "needs_posterior")}})[0]

    def __getstate__(self) -> dict[str, Any]:
        """What the fingerprint of `new` covers."""
        return {"prototype": self.prototype}


_plugins: dict[Hashable, Plugin] = {}


def _identity(part: Any) -> Hashable:
    """Equal parts share a plugin, so that a loop of studies does not fill the registry."""
    if isinstance(part, Single):
        return part.key
    try:
        return type(part), pickle.dumps(part)
    except Exception:  # whatever an object's own hooks raise
        return id(part)


def definition(part: Any) -> Any:
    """The table of functions that stands for a part in Lua."""
    name = getattr(part, "name", None)
    name = name if isinstance(name, str) else type(part).__name__
    prototype = _learners.as_classifier(part) if _learners.is_learner(part) else part
    methods = _methods(prototype, METHODS)
    key = _identity(part), name, _merit_extras(prototype), *methods
    if key not in _plugins:
        _plugins[key] = Plugin(name, prototype, methods)
    _plugins[key].prototype = prototype  # the earlier one may have been changed since
    return _plugins[key].definition
