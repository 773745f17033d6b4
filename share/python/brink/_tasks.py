"""What an executor's worker does. It needs NumPy and this package, and not brink's library."""
from __future__ import annotations

import os
import pickle
import sys
import time
import traceback
from collections.abc import Mapping
from typing import Any, Callable, NamedTuple

import numpy as np

from . import _engine, _models
from ._callbacks import Batch, Function
from ._containers import Floats

_IMPORT = os.urandom(16)


def _process() -> tuple[bytes, int]:
    """Tells this process from its forks, and from those of other machines."""
    return _IMPORT, os.getpid()


class WorkerTraceback(Exception):
    """The cause of an exception from another process, as a pickle holds no traceback."""
    __module__ = "brink"


class Failure:
    """A model's exception, which can travel even if it does not pickle."""

    def __init__(self, error: Exception) -> None:
        self.error = error

    def __reduce__(self) -> tuple[Any, ...]:
        error = self.error
        try:
            pickled = sys.modules.get("cloudpickle", pickle).dumps(error)
        except Exception:
            pickled = b""
        trace = "".join(traceback.format_exception(type(error), error, error.__traceback__))
        return _arrive, (pickled, f"{type(error).__name__}: {error}", trace)


def _arrive(pickled: bytes, text: str, trace: str) -> Failure:
    try:
        error = pickle.loads(pickled)
    except Exception:
        error = RuntimeError(text)
    error.__cause__ = WorkerTraceback("\n" + trace.rstrip())
    return Failure(error)


class Done(NamedTuple):
    value: Floats  # (n, outputs)
    gradient: Floats | None  # (n, outputs * inputs)
    failures: dict[int, Failure]  # by row; where the value is finite, it is the gradient's
    seconds: float


def _slopes(found: Any, names: list[str], outputs: int) -> Floats:
    """A gradient by name or by position, with a row for each output, as a flat array."""
    def listed(row: Any) -> Any:
        if not isinstance(row, Mapping):
            return row
        if set(row) != set(names):
            raise ValueError(f"the gradient names {', '.join(row)}, and needs {', '.join(names)}")
        return [row[name] for name in names]

    found = listed(found)
    array = np.array([listed(row) for row in found] if np.iterable(found) else [found], dtype=float)
    shape = (outputs, len(names))
    if np.atleast_2d(array).shape != shape or not np.isfinite(array).all():
        raise ValueError(f"the gradient returned {found!r:.60}, and must return finite numbers "
                         f"in the shape {shape}")
    return array.reshape(-1)


class Task:
    """Some runs of a model, with their gradients if `gradient` is given."""

    def __init__(self, model: Function, gradient: Function | None, runs: Batch) -> None:
        self.model, self.gradient, self.runs = model, gradient, runs
        self.home = _process()
        self.nonce = os.urandom(16)  # or Dask would take repeated runs of a noisy model for one

    def together(self, rows: slice) -> None:
        value = self.runs.value[rows]
        found = self.model.function(_models.points_of(self.runs, rows))
        value[:] = _models.outputs_of_runs(found, *value.shape)

    def alone(self, row: int) -> None:
        if self.model.vectorized:
            self.together(slice(row, row + 1))
        else:
            found = self.model.function(_models.point_of(self.runs, row))
            self.runs.value[row] = _models.outputs_of_run(found, self.runs.value.shape[1])

    def slopes(self, gradient: Callable[..., Any], row: int) -> Floats:
        if self.model.vectorized:
            found = _models.gradient_of_run(
                gradient(_models.points_of(self.runs, slice(row, row + 1))))
        else:
            found = gradient(_models.point_of(self.runs, row))
        return _slopes(found, self.runs.names, self.runs.value.shape[1])

    def run(self) -> tuple[Floats | None, dict[int, Failure]]:
        value, failures = self.runs.value, {}
        if self.model.vectorized and not self.gradient and len(value) > 1:
            try:
                self.together(slice(None))
                return None, {}
            except Exception:
                pass  # only a call on one row shows which run is at fault
        width = value.shape[1] * len(self.runs.names)
        slopes = np.zeros((len(value), width if self.gradient else 0))
        for row in range(len(value)):
            try:
                self.alone(row)
                if self.gradient and np.isfinite(value[row]).all():
                    slopes[row] = self.slopes(self.gradient.function, row)
            except Exception as error:
                failures[row] = Failure(error)
        return slopes if self.gradient else None, failures


def run_model(task: Task) -> Done:
    began = time.perf_counter()
    task.runs = task.runs._replace(value=task.runs.value.copy())  # it may arrive read-only
    _engine.thread.is_awaited = task.home == _process()
    try:
        gradient, failures = task.run()
    finally:
        _engine.thread.is_awaited = False
    return Done(task.runs.value, gradient, failures, time.perf_counter() - began)
