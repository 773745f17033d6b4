"""The classifiers of the boundary, as scikit-learn's estimators for two classes."""
from __future__ import annotations

import inspect
from typing import Any, ClassVar, TypeVar

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin  # type: ignore
from sklearn.utils import multiclass, validation  # type: ignore

from . import _api, _engine
from ._containers import Floats, python_name
from ._errors import BrinkError
from ._inputs import Part

__all__ = ["PPSVMG", "PSVM", "PSVMG", "Pujol"]

Self = TypeVar("Self", bound="_Classifier")


def _default(option: Any) -> Any:
    """None leaves an option to the plugin, which tunes it if it has a grid."""
    if "grid" in option or "default" not in option:
        return None
    return {"real": float, "integer": int}.get(option.type, str)(option.default)


def _constructor(defaults: dict[str, Any]) -> Any:
    """scikit-learn learns an estimator's parameters from the signature of this."""
    def __init__(self: Any, **options: Any) -> None:
        for name in options.keys() - defaults.keys():
            raise TypeError(f"{type(self).__name__} has no option '{name}': "
                            f"its options are {', '.join(defaults)}")
        vars(self).update(defaults, **options)

    named = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
             for name, default in defaults.items()]
    own = inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    setattr(__init__, "__signature__", inspect.Signature([own, *named]))
    return __init__


class _Classifier(ClassifierMixin, BaseEstimator):  # type: ignore
    _plugin: ClassVar[Any]

    def __init__(self, **options: Any) -> None:
        """Each plugin's class gets its own, from the descriptor."""

    def __init_subclass__(cls, plugin: str | None = None, **keywords: Any) -> None:
        if plugin:
            found = _engine.call("door.plugin", "classifier", plugin)
            if not found[0]:
                raise ImportError(found[1])
            cls._plugin = described = found[0]
            defaults = {python_name(option.name): _default(option) for option in described.options}
            setattr(cls, "__init__", _constructor({**defaults, "random_state": None}))
            cls.__doc__ = "\n".join([
                f"{described.summary}.\n\n{described.citation}.\n\nParameters\n----------",
                *(f"{python_name(option.name)}\n    {option.help}" for option in described.options),
                "random_state\n    The seed. None is brink's default seed."])
        super().__init_subclass__(**keywords)

    def _to_brink(self) -> Part:
        """In a study the estimator stands for its plugin, and the seed is the study's."""
        names = [python_name(option.name) for option in self._plugin.options]
        return Part(self._plugin.name, **{name: getattr(self, name) for name in names})

    def _checked(self, *arrays: Any, **how: Any) -> Any:
        if hasattr(validation, "validate_data"):  # from scikit-learn 1.6
            return validation.validate_data(self, *arrays, dtype=float, **how)
        return self._validate_data(*arrays, dtype=float, **how)

    def _gradient(self, gradient: Any, x: Floats) -> Any:
        if not self._plugin.needs_gradient:
            if gradient is not None:
                raise ValueError(f"{type(self).__name__} makes no use of a gradient")
            return None
        if gradient is None:
            if not np.array_equal(self.kappa, 0):
                raise ValueError(f"{type(self).__name__} needs fit(X, y, gradient=G), "
                                 "unless kappa is 0")
            return np.zeros_like(x)
        gradient = validation.check_array(gradient, dtype=float, input_name="gradient")
        if gradient.shape != x.shape:
            raise ValueError(f"the gradient has the shape {gradient.shape}, and X has {x.shape}")
        return gradient

    def _seed(self) -> Any:
        if isinstance(self.random_state, np.random.RandomState):
            return self.random_state.randint(2**31)
        return self.random_state

    def fit(self: Self, X: Any, y: Any, gradient: Any = None) -> Self:
        """`gradient` is that of a function which rises towards the class `classes_[1]`."""
        x, y = self._checked(X, y)
        multiclass.check_classification_targets(y)
        classes, index = np.unique(y, return_inverse=True)
        if len(classes) != 2:
            raise ValueError(f"Only binary classification is supported. y has {len(classes)} "
                             f"class{'' if len(classes) == 1 else 'es'}")
        data = {"x": x, "label": 2 * index - 1, "gradient": self._gradient(gradient, x)}
        try:
            self.surrogate_ = _api.invoke("fit", self, data, seed=self._seed())
        except BrinkError as error:
            raise ValueError(str(error)) from error
        self.classes_ = classes
        return self

    def decision_function(self, X: Any) -> Floats:
        """Positive for the class `classes_[1]`."""
        validation.check_is_fitted(self)
        scores = np.asarray(self.surrogate_.score(self._checked(X, reset=False)), dtype=float)
        # A tie goes to the event in brink, and scikit-learn reads 0 as the other class.
        return np.where(scores == 0, np.finfo(float).tiny, scores)

    def predict(self, X: Any) -> Any:
        inside = self.decision_function(X) > 0
        return self.classes_[inside.astype(int)]

    # By default any name that ends in _ would count as fitted, as Pujol's `lambda_` does.
    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "surrogate_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags

    def _more_tags(self) -> dict[str, bool]:  # before scikit-learn 1.6
        return {"binary_only": True}


class PPSVMG(_Classifier, plugin="ppsvmg"):
    pass


class PSVMG(_Classifier, plugin="psvmg"):
    pass


class PSVM(_Classifier, plugin="psvm"):
    pass


class Pujol(_Classifier, plugin="pujol"):
    pass
