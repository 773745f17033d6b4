"""Python's values to and from brink_any.

An object with a method `_to_brink` stands for what that returns.
"""
from __future__ import annotations

import ctypes as c
import math
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from . import _callbacks, _library as lib, _objects, _parts
from ._containers import Floats, Named, Point, Rows
from ._engine import Handle

MAX_DEPTH = 64


def view(address: int, *shape: int) -> Floats:
    """C's own doubles, which last only as long as C says."""
    doubles: Any = (c.c_double * math.prod(shape)).from_address(address)
    return np.frombuffer(doubles).reshape(shape)


def _bytes(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def _entries(table: Mapping[Any, Any]) -> list[tuple[bytes | None, Any]]:
    """A dict's keys 0, 1, ... are the list of a Lua table that has names too."""
    names = [key for key in table if isinstance(key, str)]
    listed = range(len(table) - len(names))
    if any(k not in table for k in listed) or any("\0" in name for name in names):
        raise TypeError("the keys of a dict for brink must be names, or 0, 1, 2 and so on")
    return [*((None, table[k]) for k in listed),
            *((_bytes(name), _parts.under_key(name, table[name])) for name in names)]


class Encoded:
    """Values for C, and all that they point to."""

    def __init__(self, values: Sequence[Any]) -> None:
        self._kept: list[object] = []
        self._functions: list[_callbacks.Function] = []
        self.values = self._table([(None, value) for value in values], 0)

    def hand_over(self) -> None:
        """Keeps the functions alive until brink releases them. Call it if C will get the values."""
        for function in self._functions:
            _callbacks.hold(function)

    def _table(self, entries: list[tuple[bytes | None, Any]], depth: int) -> c.Array[lib.Value]:
        items = (lib.Value * len(entries))()
        self._kept.append(items)
        for item, (key, value) in zip(items, entries):
            item.key = key
            self._put(item, value, depth + 1)
        return items

    def _put_table(self, slot: lib.Value, entries: list[tuple[bytes | None, Any]],
                   depth: int) -> None:
        slot.type, slot.count, slot.items = lib.TABLE, len(entries), self._table(entries, depth)

    def _put_text(self, slot: lib.Value, text: bytes) -> None:
        buffer = c.create_string_buffer(text)
        self._kept.append(buffer)
        slot.type, slot.count, slot.text = lib.TEXT, len(text), c.addressof(buffer)

    def _put_array(self, slot: lib.Value, array: Any, depth: int) -> None:
        if array.dtype.kind != "f" or array.ndim not in (1, 2) or array.size == 0:
            self._put(slot, array.tolist(), depth + 1)
            return
        array = np.ascontiguousarray(array, dtype=float)
        self._kept.append(array)
        slot.type, slot.count, slot.numbers = lib.ARRAY, len(array), array.ctypes.data
        slot.columns = array.shape[1] if array.ndim == 2 else 0

    def _put_function(self, slot: lib.Value, function: _callbacks.Function) -> None:
        callback = _callbacks.describe(function)
        self._kept.append(callback)
        self._functions.append(function)
        slot.type, slot.callback = lib.CALLBACK, c.addressof(callback)

    def _put(self, slot: lib.Value, value: Any, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise ValueError("a value for brink holds itself, or is nested too deeply")
        if value is None:
            slot.type = lib.NIL
        elif isinstance(value, float):
            slot.type, slot.number = lib.NUMBER, value
        elif isinstance(value, (bool, np.bool_)):
            slot.type, slot.integer = lib.BOOLEAN, int(value)
        elif isinstance(value, numbers.Integral) and -2**63 <= int(value) < 2**63:
            slot.type, slot.integer = lib.INTEGER, int(value)
        elif isinstance(value, numbers.Real):
            slot.type, slot.number = lib.NUMBER, float(value)
        elif isinstance(value, str):
            self._put_text(slot, _bytes(value))
        elif isinstance(value, Handle):
            self._kept.append(value)
            slot.type, slot.integer = lib.HANDLE, value.number
        elif isinstance(value, _callbacks.Function):
            self._put_function(slot, value)
        elif hasattr(type(value), "_to_brink"):
            self._put(slot, value._to_brink(), depth + 1)
        elif isinstance(value, (bytes, os.PathLike)):
            self._put_text(slot, os.fsencode(value))
        elif isinstance(value, Mapping):
            self._put_table(slot, _entries(value), depth)
        elif _parts.is_part(value):
            self._put(slot, _parts.definition(value), depth)
        elif _is_by_name(value):
            self._put(slot, value.to_dict("records") if value.ndim == 2 else value.to_dict(), depth)
        elif hasattr(value, "__array__"):
            self._put_array(slot, np.asarray(value), depth)
        elif hasattr(type(value), "submit") and not callable(value):
            from ._executors import Executor
            self._put_function(slot, Executor(value))
        elif callable(value):
            self._put_function(slot, _callbacks.Function(value))
        elif isinstance(value, Iterable) and not isinstance(value, (set, frozenset)):
            entries: list[tuple[bytes | None, Any]] = [(None, item) for item in value]
            if any(item is None for _, item in entries):
                raise TypeError("a list for brink cannot hold None")
            self._put_table(slot, entries, depth)
        else:
            raise TypeError(f"brink cannot take a value of the type {type(value).__name__}")


def _is_by_name(value: Any) -> bool:
    """Whether this is a pandas frame whose columns have names, or a row of one."""
    if not hasattr(type(value), "iloc"):
        return False
    return all(isinstance(name, str) for name in value.axes[-1])


def _decode_table(value: lib.Value, as_argument: bool) -> Any:
    items = value.items[:value.count]
    decoded = [decode(item, as_argument) for item in items]
    if not any(item.key is not None for item in items):
        return Rows(decoded) if decoded and all(isinstance(x, dict) for x in decoded) else decoded
    table = Named((k if item.key is None else item.key.decode(errors="surrogateescape"), found)
                  for k, (item, found) in enumerate(zip(items, decoded)))
    return Point._of(table) if as_argument and value.flags & lib.POINT else table


def decode(value: lib.Value, as_argument: bool = False) -> Any:
    """A copy that owns its handles. Points are dicts in results, and Points as arguments."""
    kind = value.type
    if kind == lib.NUMBER:
        return value.number
    if kind == lib.INTEGER:
        return value.integer
    if kind == lib.BOOLEAN:
        return bool(value.integer)
    if kind == lib.TEXT:
        return c.string_at(value.text, value.count).decode(errors="surrogateescape")
    if kind == lib.ARRAY:
        shape = (value.count, value.columns) if value.columns else (value.count,)
        return view(value.numbers, *shape).astype(int if value.flags & lib.WHOLE else float)
    if kind == lib.TABLE:
        return _decode_table(value, as_argument)
    if kind == lib.HANDLE:
        return _objects.wrap(c.string_at(value.text).decode(), Handle(value.integer))
    return None
