"""Python's functions as brink's callbacks."""
from __future__ import annotations

import ctypes as c
from collections.abc import Mapping
from typing import Any, Callable, NamedTuple

from . import _engine, _library as lib
from ._containers import Floats, Several


class Batch(NamedTuple):
    """Runs of a model. The arrays are copies, since a traceback may outlive C's buffers."""
    names: list[str]
    x: Floats  # (n, inputs)
    fields: Mapping[str, Floats]  # (n, points) for each random field
    value: Floats  # (n, outputs)


class Function:
    """A function that brink calls with arguments of any kind."""
    vectorized = False
    methods, jobs = 0, 0  # of an executor

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def call(self, *arguments: Any) -> Any:
        return _engine.outcome().run(self.function, *arguments)

    def fingerprint(self) -> str | None:
        """A text that changes whenever the function does, or None if there is no telling."""
        from ._reach import fingerprint
        return fingerprint(self.function)


class BatchFunction(Function):
    """A model that also takes many runs at a time."""

    def batch(self, runs: Batch) -> None:
        """Fills `runs.value` in order. If it raises, the first row left unfilled has failed."""
        raise NotImplementedError


# By id, each function that brink holds, and how many times.
_held: dict[int, tuple[Function, int]] = {}


def hold(function: Function) -> None:
    _held[id(function)] = function, _held.get(id(function), (function, 0))[1] + 1


def held(context: int) -> Function:
    return _held[context][0]


def _release(context: int) -> None:
    function, times = _held.pop(context)
    if times > 1:
        _held[context] = function, times - 1


def _call(context: int, count: int, arguments: Any, results: Any) -> int:
    from . import _values
    outcome = _engine.outcome()
    try:
        found = _held[context][0].call(*[_values.decode(arguments[i], True) for i in range(count)])
        several = found if isinstance(found, Several) else (found,)
        if len(several) > lib.MOST_RESULTS:
            raise ValueError(f"a callback may give at most {lib.MOST_RESULTS} results")
        status, reply = lib.OK, _values.Encoded(several)
    except BaseException as error:
        status, message = outcome.fail(error)
        reply = _values.Encoded([message])
    outcome.reply = reply
    reply.hand_over()
    c.memmove(results, reply.values, c.sizeof(reply.values))
    return status


def batch_of(runs: lib.Runs, value: Floats) -> Batch:
    from . import _values
    return Batch([name.decode(errors="surrogateescape") for name in runs.names[:runs.inputs]],
                 _values.view(runs.x, runs.count, runs.inputs).copy(order="F"),
                 _values.decode(runs.fields[0]) if runs.fields else {}, value)


def _batch(context: int, pointer: Any) -> int:
    from . import _values
    runs = pointer[0]
    value = _values.view(runs.value, runs.count, runs.outputs).copy()
    try:
        model = _held[context][0]
        assert isinstance(model, BatchFunction)
        model.batch(batch_of(runs, value))
    except BaseException as error:
        status, runs.failure = _engine.outcome().fail(error)
        return status
    finally:
        c.memmove(runs.value, value.ctypes.data, value.nbytes)
    return lib.OK


def _fingerprint(context: int) -> int | None:
    outcome = _engine.outcome()
    try:
        text = _held[context][0].fingerprint()
    except BaseException as error:
        outcome.stop = outcome.stop or error
        return None
    if text is None:
        return None
    outcome.reply = buffer = c.create_string_buffer(text.encode(errors="replace"))
    return c.addressof(buffer)


_CALL, _BATCH = lib.Call(_call), lib.Batch(_batch)
_FINGERPRINT, _RELEASE = lib.Fingerprint(_fingerprint), lib.Release(_release)


def describe(function: Function) -> lib.Callback:
    batch = _BATCH if isinstance(function, BatchFunction) else lib.Batch(0)
    return lib.Callback(c.sizeof(lib.Callback), id(function), _CALL, batch, 0, False,
                        function.vectorized, _FINGERPRINT, _RELEASE, function.methods,
                        function.jobs)
