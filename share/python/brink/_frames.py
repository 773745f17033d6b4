"""pandas frames. pandas is imported only when one is asked for."""
from __future__ import annotations

import importlib
from collections.abc import Iterable
from typing import Any

import numpy as np


def _frame(*arguments: Any, **keywords: Any) -> Any:
    return importlib.import_module("pandas").DataFrame(*arguments, **keywords)


def of_rows(rows: Iterable[dict[str, Any]]) -> Any:
    """Lists within the rows, such as a cell's runs, are left out."""
    return _frame([{key: value for key, value in row.items() if not isinstance(value, list)}
                   for row in rows])


def of_data(data: Any) -> Any:
    """The inputs by name, then `value` or `value_0`, `value_1`, ..., and `label`."""
    names = list(data.problem.names)
    frame = _frame(np.reshape(data.x, (-1, len(names))), columns=names, copy=True)

    def add(name: str, column: Any) -> None:
        while name in frame:  # an input keeps its name
            name += "_"
        frame[name] = column

    if data.value is not None:
        value = np.asarray(data.value, dtype=float)
        if value.ndim == 1:
            add("value", value)
        else:
            for k, column in enumerate(value.T):
                add(f"value_{k}", column)
    if data.label is not None:
        add("label", data.label)
    return frame
