"""What studies give. Their fields and methods are those of the Lua reference."""
from __future__ import annotations

from typing import Any

from ._containers import Named, Rows
from ._objects import Object


class Data(Object, kinds="Data"):
    """Runs of the model: the arrays `x`, `value`, `label` and `gradient`."""

    def __len__(self) -> int:
        return len(self.x)

    def __repr__(self) -> str:
        return f"{len(self)} runs of {self.problem.name}"

    def _members(self) -> tuple[list[str], list[str]]:
        return sorted({*super()._members()[0], "problem"}), []

    def _to_brink(self) -> Any:
        return self._handle or {key: self._known[key] for key in self._known if key != "problem"}

    def to_frame(self) -> Any:
        """A pandas frame with a row for each run."""
        from ._frames import of_data
        return of_data(self)


class Surrogate(Object, kinds="Surrogate"):
    """A fitted classifier. It pickles through the format of `save`."""


class Result(Object, kinds="Result Quantile Curve Optimum Boundary Inversion"):
    """The answer to a question."""

    def __getattr__(self, name: str) -> Any:
        if name == "details":  # Lua cannot tell an empty dict from an empty list
            return super().__getattr__(name) or Named()
        is_surrogates = self._kind == "brink.Result" and name in ("classify", "margin", "planes")
        if is_surrogates and not self._handle and self.surrogate:
            return getattr(self.surrogate, name)
        return super().__getattr__(name)

    def plot(self, ax: Any = None) -> Any:
        """Draws the answer on matplotlib axes, and returns them."""
        from ._plots import plot
        return plot(self, ax)


class Comparison(Result, kinds="Comparison"):
    """What `compare` gives."""

    def to_frame(self) -> Any:
        """A pandas frame with a row for each problem, budget and method."""
        return Rows(self.cells).to_frame()
