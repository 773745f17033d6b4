"""Python's functions as models, of one point or of many."""
from __future__ import annotations

from typing import Any

import numpy as np

from . import _engine, _errors
from ._callbacks import Batch, BatchFunction, Function
from ._containers import Floats, Point, Points


def _numbers(found: Any) -> Floats:
    array = np.asarray(found)
    if array.dtype.kind not in "fiu":
        advice = " (for pass or fail, 1 or 0)" if array.dtype.kind == "b" else ""
        raise TypeError(f"the model returned {found!r:.60}, and must return numbers{advice}")
    return array.astype(float, copy=False)


def outputs_of_run(found: Any, outputs: int | None = None) -> Floats:
    """What a model gave for one point, as a flat array."""
    array = _numbers(found)
    if array.size != max(array.shape, default=1) or array.size != (outputs or array.size):
        raise ValueError(f"the model returned an array of the shape {array.shape}, and must "
                         f"return {outputs or 'a list of'} number{'' if outputs == 1 else 's'}")
    return array.reshape(-1)


def outputs_of_runs(found: Any, count: int, outputs: int | None = None) -> Floats:
    """What a vectorised model gave, as (count, outputs). A tuple or a list holds columns."""
    array = _numbers(found)
    if isinstance(found, (tuple, list)) and array.ndim == 2:
        array = array.T
    rows = array.reshape(-1, 1) if array.ndim == 1 else array
    if rows.ndim != 2 or rows.shape != (count, outputs or rows.shape[1]):
        raise ValueError(f"the vectorized model returned the shape {array.shape} for {count} "
                         f"points, and must return ({count}, {outputs or 'outputs'})")
    return rows


def point_of(runs: Batch, row: int) -> Point:
    return Point(runs.names, runs.x[row].tolist(),
                 {name: values[row] for name, values in runs.fields.items()})


def points_of(runs: Batch, rows: slice) -> Points:
    """A copy, which the model may write to."""
    return Points._of(runs.names, runs.x[rows].copy(order="F"),
                      {name: values[rows].copy() for name, values in runs.fields.items()})


def _as_points(x: Point) -> Points:
    return Points._of([], np.array([list(x)], dtype=float),
                      {name: np.array([value], dtype=float) for name, value in vars(x).items()})


class Model(BatchFunction):
    """A function of one point."""

    def call(self, *arguments: Any) -> Any:
        found = outputs_of_run(super().call(*arguments))
        return found[0] if len(found) == 1 else found

    def batch(self, runs: Batch) -> None:
        run, value = _engine.outcome().run, runs.value
        outputs = value.shape[1]
        for row in range(len(value)):
            found = run(self.function, point_of(runs, row))
            is_plain = outputs == 1 and isinstance(found, float)
            value[row] = found if is_plain else outputs_of_run(found, outputs)


class VectorizedModel(BatchFunction):
    """A function of an (n, d) array."""
    vectorized = True

    def call(self, *arguments: Any) -> Any:
        found = outputs_of_runs(super().call(_as_points(arguments[0])), 1)[0]
        return found[0] if len(found) == 1 else found

    def batch(self, runs: Batch) -> None:
        run, (count, outputs) = _engine.outcome().run, runs.value.shape
        try:
            found = run(self.function, points_of(runs, slice(None)))
        except Exception as error:
            if count == 1:
                raise
            cause = type(error).__name__
        else:
            runs.value[:] = outputs_of_runs(found, count, outputs)
            return
        # Only a call on one row shows which run is at fault.
        for row in range(count):
            found = run(self.function, points_of(runs, slice(row, row + 1)))
            runs.value[row] = outputs_of_runs(found, 1, outputs)
        _errors.warn(f"the vectorized model raised {cause} on many points and not on each of "
                     "them, so it was run on one at a time")


class VectorizedGradient(Function):
    """A function of an (n, d) array that gives (n, d), (n, outputs, d), or a tuple of columns."""

    def call(self, *arguments: Any) -> Any:
        return gradient_of_run(super().call(_as_points(arguments[0])))


def gradient_of_run(found: Any) -> Any:
    """What a vectorised gradient gave for one point, as a plain one gives it."""
    if isinstance(found, dict):
        return {name: np.asarray(column).item() for name, column in found.items()}
    if isinstance(found, (tuple, list)):
        return [np.asarray(column).item() for column in found]
    return np.asarray(found, dtype=float)[0]
