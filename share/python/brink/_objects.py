"""brink's objects and functions, whose fields, methods and parameters are found by asking."""
from __future__ import annotations

from typing import Any, Callable, ClassVar

import numpy as np

from . import _engine
from ._containers import lua_name, python_name
from ._errors import BrinkError

# The Python class for each of Lua's. Any other is an Object.
classes: dict[str, type[Object]] = {}

# Last parameters that Lua only tests for truth, so that a misspelt keyword would pass for true.
FLAGS = {"upper"}


def wrap(kind: str, handle: _engine.Handle) -> Any:
    if kind == "function":
        return LuaFunction(handle)
    made = object.__new__(classes.get(kind, Object))
    made._adopt(kind, handle)
    return made


def _bind(parameters: list[str], arguments: tuple[Any, ...], keywords: dict[str, Any]) -> list[Any]:
    """Lua's arguments for a Python call.

    A keyword that names a parameter goes to its place. The others make up the table that is the
    last parameter, together with the positional arguments that reach it.
    """
    options = {lua_name(name): value for name, value in keywords.items()}
    last = len(parameters) - 1
    bound = [*arguments, *(options.pop(name, None) for name in parameters[len(arguments):last])]
    if len(bound) == last and list(options) == parameters[last:]:
        bound.append(options.popitem()[1])
    if not options and (len(arguments) <= len(parameters) or last != 0):
        return bound
    if last < 0 or parameters[last] in FLAGS:
        raise TypeError(f"unexpected keyword '{next(iter(options))}'")
    listed = [value for value in bound[last:] if value is not None]
    if len(listed) == 1 and isinstance(listed[0], dict):
        return [*bound[:last], {**listed[0], **options}]
    return [*bound[:last], {**dict(enumerate(listed)), **options}]


class LuaFunction:
    """A function of brink's. Several results come as a tuple."""

    def __init__(self, handle: _engine.Handle) -> None:
        self._handle = handle
        self._parameters: list[str] | None = None

    def _signature(self) -> list[str]:
        if self._parameters is None:
            self._parameters = _engine.call("door.parameters", self)[0]
        return self._parameters or []

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        results = _engine.call("door.apply", self, *_bind(self._signature(), arguments, keywords))
        while results and results[-1] is None:
            results.pop()
        return tuple(results) if len(results) > 1 else results[0] if results else None

    def _to_brink(self) -> _engine.Handle:
        return self._handle


class Object:
    """An object of brink's, with the fields and methods that the Lua reference gives it."""

    # Whether a pickle repeats the call that made the object, and is no copy of its fields.
    _remade: ClassVar[bool] = False

    _kind: str
    _handle: _engine.Handle | None  # None in a copy from a pickle
    _known: dict[str, Any]  # the fields read so far
    _recipe: tuple[Callable[..., Any], tuple[Any, ...], dict[str, Any]] | None
    _text: str | None

    def __init_subclass__(cls, kinds: str = "") -> None:
        classes.update({f"brink.{kind}": cls for kind in kinds.split()})

    def _adopt(self, kind: str, handle: _engine.Handle | None) -> None:
        vars(self).update(_kind=kind, _handle=handle, _known={}, _recipe=None, _text=None)

    def _to_brink(self) -> Any:
        if not self._handle:
            raise BrinkError(f"this {self._kind} came from a pickle, and holds only its fields")
        return self._handle

    def _members(self) -> tuple[list[str], list[str]]:
        """The names of the fields, and of the methods."""
        if not self._handle:
            return list(self._known), []
        fields, methods = _engine.call("door.members", self)
        return fields, methods

    def _method(self, name: str, function: LuaFunction) -> Callable[..., Any]:
        def method(*arguments: Any, **keywords: Any) -> Any:
            return function(self, *arguments, **keywords)
        method.__name__ = method.__qualname__ = name
        return method

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        key = lua_name(name)
        if key in self._known:
            return self._known[key]
        value = _engine.call("." + key, self)[0] if self._handle else None
        if isinstance(value, LuaFunction) and value._signature()[:1] == ["self"]:
            return self._method(name, value)
        if value is None and key not in self._members()[0]:
            raise AttributeError(f"{self._kind} has no '{name}'" + (
                "" if self._handle else ": it came from a pickle, and holds only its fields"))
        if isinstance(value, np.ndarray):
            value.flags.writeable = False  # brink would not see a change
        if self._kind.startswith("brink."):  # other tables may change
            self._known[key] = value
        return value

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"the fields of {self._kind} are for reading")
        super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        fields, methods = self._members()
        return [*super().__dir__(), *map(python_name, fields + methods)]

    def __repr__(self) -> str:
        return self._text or str(_engine.call("door.text", self)[0])

    def _repr_html_(self) -> str:
        from ._display import html
        return html(self)

    def __reduce__(self) -> tuple[Any, ...]:
        from ._pickling import reduce
        return reduce(self)


class Table(Object, kinds="Suite"):
    """A table that stays in Lua, such as the rows of a test. Its items count from 0."""
    _items: list[Any]  # of a copy from a pickle

    def __len__(self) -> int:
        return int(_engine.call("door.length", self)[0]) if self._handle else len(self._items)

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, key: int | str) -> Any:
        if isinstance(key, str):
            return getattr(self, key)
        place = range(len(self))[key]
        return _engine.call("door.get", self, place + 1)[0] if self._handle else self._items[place]

    def to_frame(self) -> Any:
        """A pandas frame with a row for each item."""
        from ._frames import of_rows
        return of_rows([self[k] for k in range(len(self))])


classes["table"] = Table
