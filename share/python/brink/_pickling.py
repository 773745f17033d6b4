"""Pickles of brink's objects.

What the user defined is made again by the same call. A surrogate goes through its saved format.
Anything else is a copy of its fields, without functions, so that a result never needs its model.
"""
from __future__ import annotations

import os
import tempfile
from typing import Any, Callable

from . import _api, _errors
from ._objects import Object, Table
from ._results import Surrogate


def _remake(make: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    return make(*arguments, **keywords)


def _save(surrogate: Surrogate) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "surrogate")
        surrogate.save(path)
        with open(path, "rb") as file:
            return file.read()


def _load(saved: bytes) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "surrogate")
        with open(path, "wb") as file:
            file.write(saved)
        return _api.invoke("load_surrogate", path)


def _restore(python_class: type[Object], kind: str, text: str, fields: dict[str, Any],
             items: list[Any]) -> Object:
    made = object.__new__(python_class)
    made._adopt(kind, None)
    made._text, made._known = text, fields
    if isinstance(made, Table):
        made._items = items
    return made


class _Reduced:
    """Unpickles as what its reduction makes."""

    def __init__(self, reduction: tuple[Any, ...]) -> None:
        self.reduction = reduction

    def __reduce__(self) -> tuple[Any, ...]:
        return self.reduction


def _without_functions(value: Any, within: tuple[str, ...]) -> Any:
    if isinstance(value, Surrogate):
        try:
            return _Reduced(reduce(value))
        except _errors.BrinkError as error:
            _errors.warn(f"the pickle leaves out the surrogate: {error}")
            return None
    if isinstance(value, Object):
        # An object that refers back to one of a kind that holds it would be copied without end.
        return None if value._kind in within else _Reduced(_copy(value, within))
    if isinstance(value, dict):
        return type(value)((key, _without_functions(item, within)) for key, item in value.items())
    if isinstance(value, list):
        return type(value)(_without_functions(item, within) for item in value)
    return None if callable(value) else value


def _copy(whole: Object, within: tuple[str, ...]) -> tuple[Any, ...]:
    fields = {name: getattr(whole, name) for name in whole._members()[0]}
    items = [whole[k] for k in range(len(whole))] if isinstance(whole, Table) else []
    return _restore, (type(whole), whole._kind, repr(whole),
                      *_without_functions([fields, items], (*within, whole._kind)))


def reduce(whole: Object) -> tuple[Any, ...]:
    if whole._recipe:
        return _remake, whole._recipe
    if isinstance(whole, Surrogate):
        return _load, (_save(whole),)
    return _copy(whole, ())
