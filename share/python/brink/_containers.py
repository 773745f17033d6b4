"""The plain containers in which points and tables reach Python."""
from __future__ import annotations

import functools
import keyword
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def lua_name(name: str) -> str:
    """`from_` and `with_` stand for the words that Python keeps for itself."""
    return name[:-1] if name.endswith("_") and keyword.iskeyword(name[:-1]) else name


def python_name(name: str) -> str:
    return name + "_" if keyword.iskeyword(name) else name


class Named(dict[Any, Any]):
    """A dict whose keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[lua_name(name)]
        except KeyError:
            raise AttributeError(f"no '{name}' among {', '.join(map(str, self))}") from None


class Rows(list[Any]):
    """A list of dicts."""

    def to_frame(self) -> Any:
        """A pandas frame with a row for each."""
        from ._frames import of_rows
        return of_rows(self)


class Suggestions(Rows):
    """The points of `suggest`."""

    def __init__(self, given: Any) -> None:
        has_answer = isinstance(given, dict)
        self._find_answer = given.pop("answer") if has_answer else lambda: None
        super().__init__(given.values() if has_answer else given)

    @functools.cached_property
    def answer(self) -> Any:
        """The result so far, or None before any run has given a value."""
        return self._find_answer()

    def __reduce__(self) -> Any:
        return Rows, (list(self),)


class Several(tuple[Any, ...]):
    """What a callback returns in order to give brink several results, and not one list."""


def _unknown(name: str, known: list[str]) -> str:
    return f"unknown input '{name}': the inputs are {', '.join(known)}"


class Point:
    """A model's argument: `x.R`, `x["R"]`, `x[0]`, `R, S = x` or `numpy.asarray(x)`.

    It has no public attribute of its own, so that an input may have any name.
    """
    __slots__ = ("_numbers", "__dict__")

    def __init__(self, names: list[str], numbers: list[float], fields: Mapping[str, Any]) -> None:
        self._numbers = numbers
        self.__dict__.update(zip(names, numbers), **fields)

    @staticmethod
    def _of(table: Mapping[str, Any]) -> Point:
        names = [name for name, value in table.items() if not isinstance(value, np.ndarray)]
        return Point(names, [table[name] for name in names], table)

    def __getattr__(self, name: str) -> Any:
        if lua_name(name) in self.__dict__:
            return self.__dict__[lua_name(name)]
        raise AttributeError(_unknown(name, list(self.__dict__)))

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str):
            return self._numbers[key] if isinstance(key, int) else np.array(self._numbers)[key]
        if key in self.__dict__:
            return self.__dict__[key]
        raise KeyError(_unknown(key, list(self.__dict__)))

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[float]:
        return iter(self._numbers)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self._numbers, dtype=dtype)

    def __repr__(self) -> str:
        return f"Point({', '.join(f'{name}={value}' for name, value in vars(self).items())})"

    def _to_brink(self) -> list[float]:
        return self._numbers


class Points(np.ndarray[Any, Any]):
    """A vectorised model's argument: an (n, d) array, in which `x.R` and `x["R"]` are a column.

    An input's name hides the array's attribute of that name, as with `T`.
    """
    _columns: Mapping[str, Floats] = {}

    @staticmethod
    def _of(names: list[str], x: Floats, fields: Mapping[str, Floats]) -> Points:
        points = x.view(Points)
        points._columns = {**dict(zip(names, x.T)), **fields}
        return points

    def __getattribute__(self, name: str) -> Any:
        columns = super().__getattribute__("_columns")
        return columns[name] if name in columns else super().__getattribute__(name)

    def __getattr__(self, name: str) -> Any:
        if lua_name(name) in self._columns:
            return self._columns[lua_name(name)]
        raise AttributeError(_unknown(name, list(self._columns)))

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str):
            return np.asarray(self)[key]
        if key in self._columns:
            return self._columns[key]
        raise KeyError(_unknown(key, list(self._columns)))

    def __reduce__(self) -> Any:
        if not self._columns:
            return np.asarray(self).__reduce__()
        x = np.asarray(self)
        return Points._of, ([], x, self._columns)
