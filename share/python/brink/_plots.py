"""Each answer on matplotlib axes. matplotlib is imported only when a plot is asked for."""
from __future__ import annotations

import importlib
from typing import Any, Callable

import numpy as np

from ._errors import BrinkError


def _plain(text: str) -> str:
    """Keeps matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")


def _column(rows: list[Any], key: str) -> Any:
    return np.array([row.get(key) for row in rows], dtype=float)


def _band(ax: Any, rows: list[Any], along: str, key: str) -> None:
    x = _column(rows, along)
    line, = ax.plot(x, _column(rows, key), marker=".", label="estimate")
    if any("low" in row for row in rows):
        ax.fill_between(x, _column(rows, "low"), _column(rows, "high"), color=line.get_color(),
                        alpha=0.2, linewidth=0, label="95% interval")


def _history(result: Any, ax: Any, key: str, label: str) -> None:
    rows = [row for row in result.history or [] if key in row]
    _band(ax, rows, "calls", key)
    final, low, high = ((result.near.get(name) for name in ("distance", "low", "high"))
                        if key == "margin" else
                        (getattr(result, name) for name in (key, "low", "high")))
    ax.plot([result.calls], [final], "ko", label="answer")
    if low is not None:
        ax.vlines(result.calls, low, high, color="black")
    ax.set(xlabel="runs of Q", ylabel=label)


def _estimate(result: Any, ax: Any) -> None:
    _history(result, ax, "p", "probability")
    if result.p > 0:
        ax.set_yscale("log")


def _volume(result: Any, ax: Any) -> None:
    if getattr(result, "near", None):
        _history(result, ax, "margin", "margin")
    else:
        _history(result, ax, "volume", "share of the designs")


def _curve(result: Any, ax: Any) -> None:
    _band(ax, result.points, "at", "p")
    ax.set(xlabel=_plain(result.over or "bound"), ylabel="probability",
           yscale="linear" if result.over else "log")


def _quantile(result: Any, ax: Any) -> None:
    if result.curve:
        ax.plot(result.curve.bound, result.curve.p, label="the surrogate's tail")
    ax.plot([result.value], [result.p], "ko", label="answer")
    ax.hlines(result.p, result.low, result.high, color="black", label="95% interval")
    ax.set(xlabel="bound", ylabel="probability", yscale="log")


def _optimum(result: Any, ax: Any) -> None:
    for key, label in ("safe", "cheapest known to be safe"), ("possible", "that may be safe"):
        ax.plot(_column(result.history, "calls"), _column(result.history, key), marker=".",
                label=label)
    ax.set(xlabel="runs of Q", ylabel="cost")


def _comparison(result: Any, ax: Any) -> None:
    measure = next((key for key in ("error", "accuracy", "p", "volume")
                    if all(key in cell for cell in result.cells if cell.finished)), "calls")
    for problem in result.problems:
        for method in result.methods:
            cells = [c for c in result.cells if (c.problem, c.method) == (problem, method)]
            ax.plot(_column(cells, "calls"), _column(cells, measure), marker="o",
                    label=_plain(f"{method} on {problem}"))
    ax.set(xlabel="runs of Q", ylabel=measure)


_DRAWINGS: dict[str, Callable[[Any, Any], None]] = {
    "brink.Result": _estimate, "brink.Curve": _curve, "brink.Quantile": _quantile,
    "brink.Optimum": _optimum, "brink.Boundary": _volume, "brink.Inversion": _volume,
    "brink.Comparison": _comparison}


def plot(result: Any, ax: Any) -> Any:
    if result._kind not in _DRAWINGS:
        raise BrinkError(f"a {result._kind} has no plot")
    if ax is None:
        ax = importlib.import_module("matplotlib.pyplot").subplots()[1]
    _DRAWINGS[result._kind](result, ax)
    if result._kind != "brink.Comparison":
        ax.set_title(_plain(result.problem.name) + ("" if result.converged else " (not converged)"))
    ax.legend()
    return ax
