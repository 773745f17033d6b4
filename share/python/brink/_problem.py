"""brink.Problem."""
from __future__ import annotations

from typing import Any

from . import _api, _inputs, _models
from ._callbacks import Function
from ._objects import LuaFunction, Object


class Definition(Object, kinds="Event Model Command"):
    """An event, a native model or a command."""
    _remade = True


def _is_python(function: Any) -> bool:
    return callable(function) and not isinstance(function, LuaFunction)


def _coarse_for_lua(entry: Any, vectorized: bool) -> Any:
    """A coarse model is vectorized if the fine one is, unless its own entry says."""
    if not isinstance(entry, dict):
        return entry  # for the engine to refuse
    entry = dict(entry)
    own = entry.pop("vectorized", None)
    if _is_python(entry.get("model")):
        many = vectorized if own is None else own
        entry["model"] = (_models.VectorizedModel if many else _models.Model)(entry["model"])
    elif own:
        raise TypeError("vectorized=True needs a coarse model that is a Python function")
    return entry


def _for_lua(fields: dict[str, Any], vectorized: bool) -> dict[str, Any]:
    fields = dict(fields)
    for group in ("inputs", "design"):
        if group in fields:
            fields[group] = _inputs.listed(fields[group], group)
    if _is_python(fields.get("model")):
        kind = _models.VectorizedModel if vectorized else _models.Model
        fields["model"] = kind(fields["model"])
    if isinstance(fields.get("coarse"), (list, tuple)):
        fields["coarse"] = [_coarse_for_lua(entry, vectorized) for entry in fields["coarse"]]
    if vectorized and _is_python(fields.get("gradient")):
        fields["gradient"] = _models.VectorizedGradient(fields["gradient"])
    return fields


def _change(problem: Problem, /, **changes: Any) -> Problem:
    return problem.with_(**changes)


class Problem(Object, kinds="Problem"):
    """Inputs, a model and an event. The keywords are the fields of Lua's `brink.problem`.

    `inputs` and `design` are dicts by name, or lists. With `vectorized`, the model and its gradient
    get an (n, d) array, and so does each coarse model whose dict has no "vectorized" of its own.
    """
    _remade = True
    _vectorized = False
    _model: Function | None = None  # if it is Python's

    def __init__(self, *, vectorized: bool = False, **fields: Any) -> None:
        if vectorized and not _is_python(fields.get("model")):
            raise TypeError("vectorized=True needs a model that is a Python function")
        given = _for_lua(fields, vectorized)
        self._adopt("brink.Problem", _api.invoke("problem", given)._handle)
        self._recipe = Problem, (), {**fields, "vectorized": vectorized}
        self._remember(given.get("model"), vectorized)

    def _remember(self, model: Any, vectorized: bool) -> None:
        self._vectorized = vectorized
        if isinstance(model, Function):
            self._model, self._known["model"] = model, model.function

    def with_(self, *, vectorized: bool | None = None, **changes: Any) -> Problem:
        """A copy with some fields changed. A new model is vectorized if the old one was."""
        if vectorized is not None and "model" not in changes:
            raise TypeError("give `vectorized` together with the model")
        many = self._vectorized if vectorized is None else vectorized
        given = _for_lua(changes, many)
        made: Problem = self.__getattr__("with")(given)
        made._recipe = self._recipe and (_change, (self,), {**changes, "vectorized": vectorized})
        made._remember(given.get("model", self._model), many)
        return made
