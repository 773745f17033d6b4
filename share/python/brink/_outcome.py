"""What befalls one call on the Python side: Ctrl-C, and the exceptions of callbacks.

No exception can pass through C. Each is kept here, and raised when the call has returned.
"""
from __future__ import annotations

import signal
import sys
import threading
from types import FrameType
from typing import Any, Callable, TypeVar

from . import _library as lib
from ._errors import BrinkError

T = TypeVar("T")

MESSAGE_LENGTH = 500  # of an exception's text in brink's messages and journals


class Outcome:
    def __init__(self, outer: Outcome | None) -> None:
        self.outer = outer  # the call whose callback made this one
        self.stop: BaseException | None = None  # cancels the call, whatever on_error says
        self.failure: Exception | None = None  # the latest, which on_error may pass over
        self.message = ""
        self.reply: object = None  # holds what the latest callback gave, until C has copied it
        self._in_user_code = False
        self._handler: Callable[[int, FrameType | None], Any] | None = None

    def catch_interrupts(self) -> None:
        if threading.current_thread() is threading.main_thread():
            handler = signal.getsignal(signal.SIGINT)
            if callable(handler):
                self._handler = handler
                signal.signal(signal.SIGINT, self._interrupted)

    def release_interrupts(self) -> None:
        if self._handler:
            signal.signal(signal.SIGINT, self._handler)
            self._handler = None

    def _interrupted(self, number: int, frame: FrameType | None) -> None:
        """The first Ctrl-C lets the current run end, and the second breaks into it."""
        try:
            if self._handler:
                self._handler(number, frame)
        except BaseException as error:
            if self.stop and self._in_user_code:
                raise
            self.stop = self.stop or error

    def run(self, function: Callable[..., T], *arguments: Any) -> T:
        """Calls the user's code."""
        if self.stop:
            raise self.stop
        return self.breakable(function, *arguments)

    def breakable(self, function: Callable[..., T], *arguments: Any) -> T:
        """Calls what a second Ctrl-C may break into."""
        self._in_user_code = True
        try:
            return function(*arguments)
        finally:
            self._in_user_code = False

    def fail(self, error: BaseException) -> tuple[int, bytes]:
        """Keeps a callback's exception, and gives the status and the message for C."""
        if self.stop or not isinstance(error, Exception):
            self.stop = self.stop or error
            return lib.INTERRUPTED, b"interrupted"
        text = f"{type(error).__name__}: {error}".replace("\0", " ")[:MESSAGE_LENGTH]
        message = text.encode(errors="replace")
        self.failure, self.message, self.reply = error, message.decode(), message
        return lib.FAILED, message

    def exception(self, status: int, message: str) -> BaseException | None:
        """What the call should raise. A callback's own exception gets brink's message as a note."""
        error = self.stop or (self.failure if self.message in message else None)
        self.stop = self.failure = None
        if error and message and sys.version_info >= (3, 11):
            error.add_note(f"brink: {message}")
        if error or status == lib.OK:
            return error
        return MemoryError(message) if status == lib.NO_MEMORY else BrinkError(message)
