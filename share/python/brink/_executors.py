"""A concurrent.futures.Executor as brink_callback_executor."""
from __future__ import annotations

import ctypes as c
import queue
from concurrent.futures import CancelledError, Future
from typing import Any

import numpy as np

from . import _callbacks, _engine, _library as lib, _tasks, _values


def _size(executor: Any) -> int:
    """The tasks that it runs at a time, or 0. The standard has no word for this."""
    client = getattr(executor, "_client", None)  # Dask's
    if client and hasattr(client, "nthreads"):
        return int(sum(client.nthreads().values()))
    size = getattr(executor, "num_workers", None) or getattr(executor, "_max_workers", None)
    return size if isinstance(size, int) else 0


class Executor(_callbacks.Function):
    def __init__(self, executor: Any) -> None:
        if hasattr(executor, "get_executor"):  # a Dask client
            executor = executor.get_executor(pure=False)
        super().__init__(executor.submit)
        self.jobs = _size(executor)
        self.methods = c.addressof(_METHODS)
        self._futures: dict[int, Future[_tasks.Done]] = {}
        self._ended: queue.SimpleQueue[tuple[int, Future[_tasks.Done]]] = queue.SimpleQueue()
        self._stopping = False

    def call(self, *arguments: Any) -> Any:
        raise TypeError("an executor can only be the option `executor`")

    def start(self, ticket: int, task: _tasks.Task) -> None:
        ended, self._stopping = self._ended, False
        future = self._futures[ticket] = self.function(_tasks.run_model, task)
        future.add_done_callback(lambda done: ended.put((ticket, done)))

    def wait(self, patience: float) -> tuple[int, float]:
        try:
            while True:
                ticket, future = self._ended.get(timeout=patience)
                if self._futures.get(ticket) is future:
                    failed = future.cancelled() or future.exception()
                    return ticket, 0.0 if failed else future.result().seconds
        except queue.Empty:
            return 0, 0.0

    def collect(self, ticket: int, runs: lib.Runs) -> int:
        """Fills the task's last `runs.count` rows, as far as the first that failed."""
        future = self._futures[ticket]
        if future.cancelled():
            raise CancelledError("the executor has cancelled a run")
        done = future.result()
        first = len(done.value) - runs.count
        end = next((row for row in done.failures if row >= first), len(done.value))
        failure = done.failures.get(end)
        valued = end + int(failure is not None and np.isfinite(done.value[end]).all())
        value = _values.view(runs.value, runs.count, runs.outputs)
        value[:valued - first] = done.value[first:valued]
        if done.gradient is not None:
            gradient = _values.view(runs.gradient, runs.count, runs.outputs * runs.inputs)
            gradient[:end - first] = done.gradient[first:end]
        if not failure:
            return lib.OK
        outcome = _engine.outcome()
        cause = outcome.failure, outcome.message
        status, runs.failure = outcome.fail(failure.error)
        if self._stopping:  # the caller is to hear of what stopped the study
            outcome.failure, outcome.message = cause
        return status

    def cancel(self, ticket: int) -> bool:
        self._stopping = True
        return self._futures[ticket].cancel()

    def forget(self, ticket: int) -> None:
        del self._futures[ticket]


def _own(context: int) -> Executor:
    executor = _callbacks.held(context)
    assert isinstance(executor, Executor)
    return executor


def _stop(error: BaseException) -> int:
    """The executor's own fault says nothing about Q, so `on_error` does not apply."""
    outcome = _engine.outcome()
    outcome.stop = outcome.stop or error
    return lib.INTERRUPTED


def _start(context: int, ticket: int, model: Any, gradient: Any, pointer: Any) -> int:
    try:
        runs = pointer[0]
        task = _tasks.Task(_callbacks.held(model[0].context),
                           _callbacks.held(gradient[0].context) if runs.gradient else None,
                           _callbacks.batch_of(runs, np.full((runs.count, runs.outputs), np.nan)))
        _engine.outcome().run(_own(context).start, ticket, task)
    except BaseException as error:
        return _stop(error)
    return lib.OK


def _wait(context: int, patience: float, ticket: Any, seconds: Any) -> int:
    try:
        ticket[0], seconds[0] = _engine.outcome().breakable(_own(context).wait, patience)
    except BaseException as error:
        return _stop(error)
    return lib.OK


def _collect(context: int, ticket: int, pointer: Any) -> int:
    try:
        return _own(context).collect(ticket, pointer[0])
    except BaseException as error:
        return _stop(error)


def _cancel(context: int, ticket: int) -> bool:
    try:
        return _own(context).cancel(ticket)
    except BaseException as error:
        _stop(error)
        return True


def _forget(context: int, ticket: int) -> None:
    _own(context).forget(ticket)


_METHODS = lib.Executor(c.sizeof(lib.Executor), lib.Start(_start), lib.Wait(_wait),
                        lib.Collect(_collect), lib.Cancel(_cancel), lib.Forget(_forget))
