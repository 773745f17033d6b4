"""A line that shows how far a long study has come."""
from __future__ import annotations

import math
import sys
import time
from typing import Callable

QUIET_SECONDS = 2.0  # shorter work shows nothing

_setting: bool | Callable[[str, float, float, float], object] | None = None
_began: float | None = None
_width = 0


def show_progress(how: bool | Callable[[str, float, float, float], object] | None) -> None:
    """Says how long studies show their progress.

    None, the default, is a line on standard error if that is a terminal or a notebook. True and
    False turn the line on and off. A function gets `what`, `done`, `total` (0 if it is unknown)
    and P so far (or NaN), at most ten times a second; if it raises, the study stops.
    """
    global _setting
    _setting = how


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or sys.stderr.isatty()


def _write(line: str) -> None:
    global _width
    sys.stderr.write("\r" + line.ljust(_width) + ("" if line else "\r"))
    sys.stderr.flush()
    _width = len(line)


def show(what: str | None, done: float, total: float, estimate: float) -> None:
    global _began
    if what is None:
        return
    if callable(_setting):
        _setting(what, done, max(total, 0), estimate)
        return
    _began = _began or time.monotonic()
    wanted = sys.stderr and (_is_watched() if _setting is None else _setting)
    if wanted and time.monotonic() - _began >= QUIET_SECONDS:
        _write(f"brink: {what} {done:.0f}" + (f" of {total:.0f}" if total > 0 else "")
               + ("" if math.isnan(estimate) else f", P = {estimate:.3g}"))


def end() -> None:
    global _began
    _began = None
    if _width:
        _write("")
