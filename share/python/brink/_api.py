"""The functions of Lua's module, by name. Keywords go to them unread."""
from __future__ import annotations

import functools
from typing import Any, Callable

from . import _engine
from ._containers import Suggestions
from ._objects import Object

# Each may change the keywords of a call, given the function's name and its positional arguments.
# They serve what only Python has.
adapters: list[Callable[[str, tuple[Any, ...], dict[str, Any]], None]] = []


@functools.cache
def module() -> Any:
    return _engine.call("door.module")[0]


@functools.cache
def families() -> list[str]:
    return list(_engine.call("door.families")[0])


def find(name: str) -> Any:
    """What a dotted name stands for, or None."""
    found = module()
    for key in name.split("."):
        found = found.get(key)
    return found


def invoke(name: str, /, *arguments: Any, **keywords: Any) -> Any:
    adapted = dict(keywords)
    for adapt in adapters:
        adapt(name, arguments, adapted)
    made = find(name)(*arguments, **adapted)
    if isinstance(made, Object) and made._remade:
        made._recipe = invoke, (name, *arguments), keywords
    return Suggestions(made) if name == "suggest" else made


def function(name: str) -> Callable[..., Any]:
    def forward(*arguments: Any, **keywords: Any) -> Any:
        return invoke(name, *arguments, **keywords)
    forward.__name__ = forward.__qualname__ = name
    forward.__module__ = "brink"
    forward.__doc__ = f"brink.{name} of the Lua reference, with its options as keywords."
    return forward


class Namespace:
    """A table of functions in Lua's module."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("_") or find(f"{self._name}.{name}") is None:
            raise AttributeError(f"brink.{self._name} has no '{name}'")
        return function(f"{self._name}.{name}")

    def __dir__(self) -> list[str]:
        return list(find(self._name))
