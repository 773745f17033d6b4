"""Inputs: brink's families, with or without a name, and SciPy's laws."""
from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Callable

from . import _api
from ._containers import lua_name
from ._errors import BrinkError
from ._objects import Object


class Input(Object, kinds="Input Field"):
    """An input or a random field."""
    _remade = True


class Method:
    """A name with options: `Method("auto", criterion="u")`, or `Part("gp", kernel="matern52")`."""

    def __init__(self, /, *listed: Any, **options: Any) -> None:
        self._listed, self._options = listed, options

    def _to_brink(self) -> dict[Any, Any]:
        return {**dict(enumerate(self._listed)),
                **{lua_name(name): value for name, value in self._options.items()}}

    def __repr__(self) -> str:
        words = [*map(repr, self._listed), *(f"{k}={v!r}" for k, v in self._options.items())]
        return f"{type(self).__name__}({', '.join(words)})"


class Part(Method):
    """A sampler, classifier, criterion, estimator or executor, with its options."""


class Unnamed(Method):
    """An input that waits for a dict to name it. It serves as a field's marginal too."""

    def _named(self, name: str) -> Any:
        return _api.invoke(self._listed[0], name, *self._listed[1:], **self._options)


def constructor(family: str) -> Callable[..., Any]:
    def make(*arguments: Any, **keywords: Any) -> Any:
        if "name" in keywords:
            arguments = (keywords.pop("name"), *arguments)
        if arguments and isinstance(arguments[0], (str, dict)):
            return _api.invoke(family, *arguments, **keywords)
        law = Unnamed(family, *arguments, **keywords)
        if family != "field":  # a field is too dear to make twice
            law._named(family)  # so that a mistake is reported on its own line
        return law
    make.__name__ = make.__qualname__ = family
    make.__module__ = "brink"
    make.__doc__ = f"brink.{family} of the Lua reference. In a dict of inputs it needs no name."
    return make


def _named(name: str, law: Any, group: str) -> Any:
    if isinstance(law, Unnamed):
        return law._named(name)
    if isinstance(law, Input):
        if law.name != name:
            raise BrinkError(f"the input '{law.name}' stands under another name, '{name}'")
        return law
    if hasattr(law, "ppf"):
        from ._scipy import from_scipy
        return from_scipy(name, law)
    if isinstance(law, (int, float)) and group == "inputs":
        return _api.invoke("constant", name, law)
    raise BrinkError(f"'{name}' must be one of brink's inputs or a frozen law of scipy.stats, "
                     f"not {law!r:.60}")


def listed(inputs: Any, group: str) -> Any:
    """A dict or a list of inputs as Lua takes them. In a list the default names are x1, x2, ..."""
    if isinstance(inputs, Mapping):
        return [_named(name, law, group) for name, law in inputs.items()]
    if not isinstance(inputs, (list, tuple)):
        return inputs
    letter = "x" if group == "inputs" else "d"
    return [law if isinstance(law, Object) else _named(f"{letter}{k}", law, group)
            for k, law in enumerate(inputs, 1)]
