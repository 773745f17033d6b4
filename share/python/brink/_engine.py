"""The process's one engine, which opens at the first call and serves one thread at a time."""
from __future__ import annotations

import ctypes as c
import threading
from typing import Any

from . import _errors, _library as lib, _progress
from ._outcome import Outcome

lock = threading.RLock()
thread = threading.local()  # `is_awaited` while it makes runs for the thread that has the lock

_library: c.CDLL | None = None
_engine: int | None = None
_outcome: Outcome | None = None
_unused: list[int] = []


class Handle:
    """Keeps an object of brink's alive."""
    __slots__ = ("number",)

    def __init__(self, number: int) -> None:
        self.number = number

    # The collector may run this on any thread and in mid-call, so the next call does the work.
    def __del__(self, unused: list[int] = _unused) -> None:
        unused.append(self.number)


def outcome() -> Outcome:
    """That of the call in progress, for its callbacks."""
    assert _outcome
    return _outcome


def _warn(_: object, level: bytes, text: bytes) -> None:
    try:
        if level == b"warning":
            _errors.warn(text.decode(errors="replace"))
        else:
            import logging
            logging.getLogger("brink").log(logging.INFO if level == b"note" else logging.DEBUG,
                                           "%s", text.decode(errors="replace"))
    except BaseException as error:  # a filter may turn warnings into errors
        outcome().stop = outcome().stop or error


def _show(_: object, what: bytes | None, done: float, total: float, estimate: float) -> None:
    try:
        _progress.show(what.decode() if what else None, done, total, estimate)
    except BaseException as error:
        outcome().stop = outcome().stop or error


def _is_cancelled(_: object) -> bool:
    return outcome().stop is not None


_hooks = lib.Hooks(c.sizeof(lib.Hooks), None, lib.Warn(_warn), lib.Progress(_show),
                   lib.Cancelled(_is_cancelled))


def _open() -> c.CDLL:
    global _library, _engine
    if not _library:
        library = lib.load()
        _engine = library.brink_engine_open(_hooks)
        if not _engine:
            raise MemoryError("brink cannot open its engine")
        _library = library
    return _library


def call(name: str, *arguments: Any) -> list[Any]:
    """brink_call, with Python's values and exceptions."""
    global _outcome
    from . import _values
    if getattr(thread, "is_awaited", False):
        raise _errors.BrinkError("a model on an executor's thread cannot call brink, which is "
                                 "waiting for it: use a pool of processes")
    with lock:
        library = _open()
        while _unused:
            library.brink_handle_release(_engine, _unused.pop())
        encoded = _values.Encoded(arguments)
        results = c.POINTER(lib.Value)()
        own = Outcome(_outcome)
        try:
            own.catch_interrupts()
            _outcome = own
            encoded.hand_over()
            status = library.brink_call(_engine, name.encode(), len(arguments), encoded.values,
                                        c.byref(results))
            answer = _values.decode(results[0]) if results else "out of memory"
        finally:
            _outcome = own.outer
            library.brink_results_free(results)
            if not own.outer:
                _progress.end()
            own.release_interrupts()
    error = own.exception(status, "" if status == lib.OK else answer)
    if error:
        try:
            raise error
        finally:
            del error  # or this frame and the exception would hold each other
    return list(answer)
