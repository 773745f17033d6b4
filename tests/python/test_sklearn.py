"""The estimators of brink.sklearn."""
import pickle
import subprocess
import sys

import numpy as np
import pytest

import brink

pytest.importorskip("sklearn")
from sklearn.model_selection import GridSearchCV  # noqa: E402
from sklearn.utils.estimator_checks import parametrize_with_checks  # noqa: E402

from brink.sklearn import PPSVMG, PSVM, PSVMG, Pujol  # noqa: E402


def parabola(count, seed=0):
    x = np.random.default_rng(seed).uniform(-1, 1, (count, 2))
    return x, x[:, 1] > x[:, 0]**2 - 0.3, np.c_[-2 * x[:, 0], np.ones(count)]


# The checks give no gradient. Fixed options save the time of tuning.
@parametrize_with_checks([
    PPSVMG(kappa=0, neighbours=4, beta=100, voters=3), PSVMG(clusters=5, beta=100, voters=3),
    PSVM(clusters=3, gamma=0.1, beta=100, voters=1), Pujol(lambda_=1.5, alpha=0)])
def test_checks_of_scikit_learn(estimator, check):
    check(estimator)


@pytest.mark.parametrize("kind", [PPSVMG, PSVMG, PSVM, Pujol])
def test_a_tuned_estimator_learns_a_parabola_and_pickles(kind):
    (x, y, gradient), (new, truth, _) = parabola(120), parabola(1000, 1)
    fitted = kind().fit(x, y, gradient if kind is PPSVMG else None)
    assert fitted.score(new, truth) > 0.85
    copy = pickle.loads(pickle.dumps(fitted))
    assert copy.decision_function(3 * new) == pytest.approx(fitted.decision_function(3 * new))


def test_an_exact_gradient_gives_the_direction_of_a_plane_beyond_the_runs_too():
    x, normal = parabola(20)[0] * [1, 1000], np.array([1, 0.002])
    fitted = PPSVMG(kappa=1e6).fit(x, x @ normal > 0, gradient=np.tile(normal, (20, 1)))
    far = 20 * parabola(500, 1)[0] * [1, 1000]
    assert fitted.score(far, far @ normal > 0) > 0.98


def test_a_search_splits_the_gradient_with_the_runs():
    x, y, gradient = parabola(90)
    search = GridSearchCV(PPSVMG(beta=100, neighbours=3, voters=1), {"kappa": [0, 100]}, cv=3)
    assert search.fit(x, y, gradient=gradient).best_score_ > 0.85


def test_options_are_the_plugins_and_mistakes_are_named():
    x, y, gradient = parabola(30)
    assert set(Pujol().get_params()) == {"edited_set", "lambda_", "alpha", "random_state"}
    assert "kappa = 10" in PPSVMG(kappa=10).fit(x, y, gradient).surrogate_.classifier
    with pytest.raises(TypeError, match="no option 'kapa'"):
        PPSVMG(kapa=1)
    for estimator, given, words in [
            (PPSVMG(), None, "needs fit"), (PSVM(), gradient, "no use of a gradient"),
            (PPSVMG(), gradient[:5], "shape"), (PPSVMG(kappa=-1), gradient, "kappa")]:
        with pytest.raises(ValueError, match=words):
            estimator.fit(x, y, given)


def test_in_a_study_an_estimator_is_its_plugin():
    data = brink.sample("sobol", brink.problems.circle(), 40)
    assert (brink.fit(PSVM(clusters=4), data).classifier
            == brink.fit(brink.Part("psvm", clusters=4), data).classifier)


def test_scikit_learn_is_imported_only_when_asked_for():
    subprocess.run([sys.executable, "-c", "import brink, sys; brink.problems.circle(); "
                    "assert 'sklearn' not in sys.modules; brink.sklearn.PSVM()"], check=True)
