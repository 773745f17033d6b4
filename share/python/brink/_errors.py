"""brink's errors and warnings."""
from __future__ import annotations

import sys
import warnings
from types import FrameType


class BrinkError(Exception):
    """brink refused what it was asked, or a study failed."""
    __module__ = "brink"


class BrinkWarning(UserWarning):
    """Something that a study's answer may suffer from."""
    __module__ = "brink"


def warn(text: str) -> None:
    """Warns at the caller's line, however deep in the package this is."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "brink":
        frame, level = frame.f_back, level + 1
    warnings.warn(text, BrinkWarning, stacklevel=level)
