"""Regressors and classifiers with scikit-learn's methods, as brink's classifiers.

Nothing here imports scikit-learn unless it is given one of its estimators.
"""
from __future__ import annotations

import copy
import importlib
import inspect
from typing import Any

import numpy as np

from . import _errors
from ._containers import Floats, Named

BLOCK = 512  # `return_cov` gives a square, so a long list of points is taken in pieces of this size


def is_learner(part: Any) -> bool:
    return hasattr(part, "fit") and hasattr(part, "predict")


def _is_estimator(model: Any) -> bool:
    return hasattr(model, "get_params") and hasattr(model, "set_params")


def fresh(model: Any, rng: np.random.Generator) -> Any:
    """A copy to fit. An estimator's `random_state` follows the study's seed, unless it is set."""
    if isinstance(model, Learner):
        return copy.copy(model)
    if not _is_estimator(model):
        return copy.deepcopy(model)
    made = importlib.import_module("sklearn.base").clone(model)
    unset = [name for name, value in made.get_params().items()
             if name.rpartition("__")[2] == "random_state" and value is None]
    return made.set_params(**{name: int(rng.integers(2**31)) for name in unset})


def _last_step(model: Any) -> Any:
    """A pipeline passes the keywords of `predict` on to this."""
    while _is_estimator(model) and isinstance(getattr(model, "steps", None), list):
        model = model.steps[-1][1]
    return model


def _standardised(values: Floats) -> tuple[Floats, float, float]:
    """With their centre and scale. A model that sees only these cannot depend on Q's units."""
    centre = float(values.mean())
    scale = float(values.std()) or abs(centre) or 1.0
    return (values - centre) / scale, centre, scale


class Learner:
    def __init__(self, model: Any) -> None:
        self.model = model

    def _fitted(self, data: Named, target: Any) -> Any:
        model = fresh(self.model, data.rng)
        model.fit(data.x, target)
        return model


class OfLabels(Learner):
    def fit(self, data: Named) -> None:
        self.first_label = float(data.label[0])
        self.fitted = self._fitted(data, data.label) if np.ptp(data.label) else None

    def score(self, points: Floats) -> Any:
        if self.fitted is None:  # most classifiers refuse runs of one label
            return np.full(len(points), self.first_label)
        if hasattr(self.fitted, "decision_function"):
            scores = self.fitted.decision_function(points)
        elif hasattr(self.fitted, "predict_proba"):
            scores = self.fitted.predict_proba(points)[:, 1] - 0.5
        else:
            scores = self.fitted.predict(points)
        # A tie goes to the first class in scikit-learn, and to the event in brink.
        return np.where(scores == 0, -np.finfo(float).eps, scores)


class OfMargin(Learner):
    """A regressor that gives no sds."""

    def fit(self, data: Named) -> None:
        target, self.centre, self.scale = _standardised(data.margin)
        self.fitted = self._fitted(data, target)

    def score(self, points: Floats) -> Any:
        return np.ravel(self.fitted.predict(points)) + self.centre / self.scale


class OfOutputs(Learner):
    """A regressor that gives sds, with a copy for each output."""

    def __init__(self, model: Any, has_covariance: bool) -> None:
        super().__init__(model)
        self.has_covariance = has_covariance
        self.has_warned = False

    def fit(self, data: Named) -> None:
        if not self.has_warned and any(output.get("noise") for output in data.outputs):
            self.has_warned = True
            _errors.warn(f"{type(self.model).__name__} is not told the problem's noise, and must "
                         "allow for it by its own options")
        targets, self.centre, self.scale = zip(*map(_standardised, data.value.T))
        self.fitted = [self._fitted(data, target) for target in targets]

    def posterior(self, points: Floats, output: int, means_only: bool) -> tuple[Any, Any]:
        model, scale = self.fitted[output], self.scale[output]
        if means_only and _is_estimator(model):
            means, sds = model.predict(points), 0.0
        else:
            found = model.predict(points, return_std=True)
            if not isinstance(found, (tuple, list)) or len(found) != 2:
                raise TypeError("predict(X, return_std=True) must return the means and the sds")
            means, sds = found
        return self.centre[output] + scale * np.ravel(means), scale * np.ravel(sds)

    # These two are None where the model cannot serve them, and brink then does without.
    @property
    def covariance(self) -> Any:
        return self._covariance if self.has_covariance else None

    @property
    def leave_out(self) -> Any:
        is_process = any(cls.__name__ == "GaussianProcessRegressor"
                         and cls.__module__.startswith("sklearn.")
                         for cls in type(_last_step(self.model)).__mro__)
        return self._leave_out if is_process or hasattr(self.model, "leave_out") else None

    def _covariance(self, a: Floats, b: Floats, output: int) -> Any:
        def square(points: Floats) -> Any:
            return self.fitted[output].predict(points, return_cov=True)[1] * self.scale[output]**2

        def block(rows: Floats, columns: Floats) -> Any:
            return square(np.vstack([rows, columns]))[:len(rows), len(rows):]

        if np.array_equal(a, b):
            return square(a)
        return np.block([[block(a[i:i + BLOCK], b[j:j + BLOCK]) for j in range(0, len(b), BLOCK)]
                         for i in range(0, len(a), BLOCK)])

    def _leave_out(self, output: int) -> tuple[Any, Any]:
        model, scale = self.fitted[output], self.scale[output]
        if hasattr(model, "leave_out"):
            errors, sds = model.leave_out()
        else:
            # Rasmussen and Williams, "Gaussian processes for machine learning", equation 5.12.
            # `normalize_y` changes nothing, since the targets are standardised already.
            process = _last_step(model)
            precision = (np.linalg.inv(process.L_)**2).sum(axis=0)
            errors, sds = process.alpha_ / precision, precision**-0.5
        return scale * np.ravel(errors), scale * np.ravel(sds)


def as_classifier(model: Any) -> Learner:
    if hasattr(model, "decision_function") or hasattr(model, "predict_proba") or (
            _is_estimator(model) and importlib.import_module("sklearn.base").is_classifier(model)):
        return OfLabels(model)
    parameters = inspect.signature(_last_step(model).predict).parameters
    takes_any = any(p.kind == p.VAR_KEYWORD for p in parameters.values())
    if "return_std" in parameters or takes_any and not _is_estimator(model):
        return OfOutputs(model, "return_cov" in parameters)
    return OfMargin(model)
