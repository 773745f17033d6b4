"""Parts that are written in Python."""
import math

import numpy as np
import pytest

import brink
from brink._containers import Named
import conftest

pytest.importorskip("sklearn")
from sklearn.gaussian_process import GaussianProcessRegressor, kernels  # noqa: E402
from sklearn.linear_model import LinearRegression, LogisticRegression  # noqa: E402
from sklearn.neighbors import KNeighborsClassifier  # noqa: E402
from sklearn.pipeline import make_pipeline  # noqa: E402
from sklearn.ensemble import RandomForestClassifier  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore:::sklearn")

TAIL = math.erfc(2 / math.sqrt(2)) / 2  # of the plane's event


def plane(scale=1.0, **changes):
    return conftest.plane(**{"model": lambda x: scale * (2 - (x.a + x.b) / math.sqrt(2)),
                             "vectorized": True, **changes})


def process():
    return GaussianProcessRegressor(kernels.Matern(2.0, nu=2.5), alpha=1e-8, optimizer=None)


def auto(problem, seed=1, **parts):
    return brink.estimate(problem, method=brink.Method("auto", **parts), tolerance=0.2,
                          seed=conftest.SEED + seed - 1)


def test_a_gaussian_process_of_scikit_learn_solves_the_four_branches():
    problem = brink.problems.four_branch_k6()
    regressor = GaussianProcessRegressor(kernels.ConstantKernel() * kernels.Matern(nu=2.5),
                                         alpha=1e-8)
    results = [auto(problem, seed, classifier=regressor) for seed in range(1, 5)]
    assert sum(r.converged and r.low <= 4.4575e-3 <= r.high for r in results) >= 3
    assert not hasattr(regressor, "X_train_")


def test_a_regressors_posterior_and_errors_are_those_of_its_own_fits():
    problem = plane(model=lambda x: (100 + 30 * np.sin(x.a) * x.b, x.a * 1e-6),
                    event=brink.all_of(brink.at_most(100), brink.at_most(0)))
    data = brink.sample("sobol", problem, 12)
    surrogate, new = brink.fit(make_pipeline(process()), data), np.array([[0.3, 1.0], [2.0, -1.0]])
    for output, values in enumerate(data.value.T, 1):
        centre, scale = values.mean(), values.std()

        def predict(rows, at):
            fitted = process().fit(data.x[rows], (values[rows] - centre) / scale)
            mean, sd = fitted.predict(at, return_std=True)
            return np.array([centre + scale * mean, scale * sd])

        np.testing.assert_allclose(surrogate.posterior(new, output), predict(slice(None), new),
                                   rtol=1e-5)
        mean, sd = np.hstack([predict(np.arange(12) != i, data.x[[i]]) for i in range(12)])
        np.testing.assert_allclose(surrogate.leave_one_out(output), [values - mean, sd], rtol=1e-3)


def test_the_covariance_of_two_long_lists_is_a_corner_of_the_whole():
    rng = np.random.default_rng(0)
    x, a, b = (rng.normal(size=(count, 2)) for count in (10, 600, 3))
    learner = brink._learners.as_classifier(process())
    learner.fit(Named(x=x, value=5 * x[:, :1], outputs=[{}], rng=rng))
    whole = process().fit(x, x[:, 0]).predict(np.vstack([a, b]), return_cov=True)[1]
    np.testing.assert_allclose(learner.covariance(a, b, 0), whole[:600, 600:] * 25 * x[:, 0].var(),
                               atol=1e-9)


def test_the_units_of_the_output_do_not_matter():
    small, large = (auto(plane(scale), classifier=process()) for scale in (2.0**-30, 2.0**30))
    assert small.p == pytest.approx(large.p, rel=0.05) and small.p == pytest.approx(TAIL, rel=0.2)


def test_a_regressor_needs_nothing_of_scikit_learn_and_is_spared_runs_without_a_value():
    class Linear:
        def fit(self, x, y):
            self.weights = np.linalg.lstsq(np.c_[x, np.ones(len(x))], y, rcond=None)[0]

        def predict(self, x, return_std):
            return np.c_[x, np.ones(len(x))] @ self.weights, np.full(len(x), 0.003)

    own = Linear()
    with pytest.warns(brink.BrinkWarning, match="no leave_out"):
        assert auto(plane(), classifier=own).p == pytest.approx(TAIL, rel=0.2)
    assert not vars(own)
    x = np.random.default_rng(0).normal(size=(9, 2))
    data = {"x": x, "value": np.r_[np.nan, x[1:, 0]]}
    surrogate = brink.fit(own, data, problem=plane(), quiet=True)
    assert surrogate.posterior([[3.0, 1.0]])[0] == pytest.approx([3])


@pytest.mark.parametrize("model", [LogisticRegression(C=1e4), KNeighborsClassifier(2),
                                   RandomForestClassifier(10), LinearRegression()])
def test_classifiers_and_plain_regressors_learn_the_side(model):
    problem = plane(event=brink.at_most(1.5))
    data = brink.sample("sobol", problem, 100)
    first, second = brink.fit(model, data), brink.fit(model, data)
    assert first.accuracy(1000) > 0.85
    assert np.array_equal(first.score(data.x / 2), second.score(data.x / 2))
    assert first.classifier == second.classifier
    assert brink.fit(model, brink.sample("sobol", plane(event=brink.at_most(-9)), 8),
                     quiet=True).accuracy(100) == 1


def test_a_classifier_in_brinks_own_form_gets_the_gradients():
    class Tangent:
        needs_gradient = True

        def fit(self, data):
            self.x, self.margin, self.slope = data.x[0], data.margin[0], data.gradient[0]

        def score(self, points):
            return self.margin + (points - self.x) @ self.slope

    problem = conftest.plane(gradient=lambda x: [-1.0, 0.0])
    result = brink.estimate(problem, method=brink.Method(classifier=Tangent()), budget=3,
                            quiet=True)
    assert result.surrogate.predict([[1.999, 5.0], [2.001, -5.0]]).tolist() == [-1, 1]


def test_a_merit_gets_all_the_candidates_and_makes_the_runs_of_its_twin_in_c():
    sizes = []

    def merit(mean, sd):
        sizes.append(len(mean))
        return -abs(mean) / sd

    problem = brink.problems.RP22()
    mine, theirs = auto(problem, criterion=merit), auto(problem, criterion="u")
    assert np.array_equal(mine.data.x, theirs.data.x)
    assert len(sizes) <= mine.calls and np.median(sizes) > 20


def test_a_merit_may_take_the_points_and_their_density():
    problem = brink.Problem(inputs={"R": brink.normal(mean=10, sd=2), "c": brink.constant(3),
                                    "S": brink.normal(mean=2, sd=1)},
                            model=lambda x: x.R - x.S - x.c, event=brink.at_most(0))
    seen = []

    def weighted(mean, sd, x, density):
        seen.append((x, density))
        return density * sd

    def with_an_option(mean, sd, kappa=2):
        assert kappa == 2
        return kappa * sd - abs(mean)

    for merit in weighted, with_an_option:
        brink.estimate(problem, method=brink.Method("auto", criterion=merit), budget=16,
                       tolerance=0, quiet=True)
    assert seen
    for x, density in seen:
        exact = np.exp(-((x.R - 10) / 2)**2 / 2 - (x[:, 2] - 2)**2 / 2)
        assert np.allclose(density, exact / exact.max()) and np.all(x.c == 3)


def test_a_lambda_in_a_loop_is_one_part_unless_its_values_differ():
    from brink._parts import _plugins

    def first_run(sampler):
        method = brink.Method(sampler=sampler, classifier="knn")
        return brink.estimate(conftest.plane(), method=method, budget=8, quiet=True).data.x[0]

    def scaled(factor):
        return lambda data, wanted: factor * data.draw(wanted)

    before = len(_plugins)
    for _ in range(3):
        plain = first_run(lambda data, wanted: data.draw(wanted))
    assert len(_plugins) == before + 1
    for factor in 2, 3:
        assert np.allclose(first_run(scaled(factor)), factor * plain)
        assert np.allclose(first_run(lambda data, wanted, k=factor: k * data.draw(wanted)),
                           factor * plain)


@pytest.mark.filterwarnings("ignore")
def test_the_uncertainty_of_a_set_allows_for_the_errors_that_widen_its_interval():
    processes = pytest.importorskip("sklearn.gaussian_process")
    problem = brink.Problem(design=[brink.range("d", min=0, max=4)],
                            inputs=[brink.normal("b", mean=0, sd=1)],
                            model=lambda x: x.d + x.b + 0.1 * x.d**2, event=brink.at_least(3.5))
    method = brink.Method(classifier=processes.GaussianProcessRegressor())
    r = brink.invert(problem, alpha=0.05, budget=14, method=method, quiet=True)
    assert r.high - r.low < 0.05 or r.uncertainty > 0.01 * (r.high - r.low)


def test_a_sampler_and_a_criterion_that_chooses():
    class Nearest:
        def choose(self, step):
            points = step.draw(500)
            assert step.allowed(points).all()
            return points[np.argsort(abs(step.score(points)))], len(step.data.x) >= 20

    def widened(data, wanted):
        return 2 * data.draw(wanted)

    method = brink.Method(sampler=widened, classifier=LinearRegression(), criterion=Nearest(),
                          start=10)
    first, again, other = (brink.estimate(plane(), method=method, budget=50, seed=seed, quiet=True)
                           for seed in (1, 1, 2))
    assert first.calls == 20 and first.p == pytest.approx(TAIL, rel=0.2)
    assert np.median(abs(first.data.value[10:])) < 0.2
    assert np.array_equal(first.data.x, again.data.x)
    assert not np.array_equal(first.data.x, other.data.x)


def test_an_edited_set_counts_rows_from_zero():
    class Gabriel:
        def build(self, data):
            squared = ((data.x[:, None] - data.x)**2).sum(axis=2)
            is_empty = (squared[:, None] + squared >= squared[:, :, None]).all(axis=2)
            return np.argwhere(is_empty & (data.label[:, None] < data.label))

    data = brink.sample("random", brink.problems.circle(), 50)
    mine, theirs = (sorted(brink.edited_set(b, data).tolist()) for b in (Gabriel(), "gabriel"))
    assert mine == theirs and mine


def test_an_estimator():
    def counting(limit):
        p = np.mean(limit.margin(limit.draw(limit.budget)) >= 0)
        return {"p": p, "low": p / 2, "high": 2 * p}

    result = brink.estimate(plane(), method=brink.Method(estimator=counting), budget=40000)
    assert result.calls == 40000 and result.p == pytest.approx(TAIL, rel=0.15)


def test_parts_rank_against_plugins():
    comparison = brink.compare(
        problems=[brink.problems.circle()], budgets=[60], repeats=3, quiet=True,
        methods={"line": LogisticRegression(), "nearest": KNeighborsClassifier(1), "c": "svm"})
    accuracy = {cell.method: cell.accuracy for cell in comparison.cells}
    assert accuracy["line"] < 0.8 < min(accuracy["nearest"], accuracy["c"])
    assert [cell.rank for cell in comparison.cells if cell.method == "line"] == [3]


def test_a_parts_exception_reaches_the_caller_and_its_mistakes_are_named():
    with pytest.raises(ZeroDivisionError):
        auto(plane(), criterion=lambda mean, sd: 1 // 0)
    with pytest.raises(ValueError, match="merit gave the shape"):
        auto(plane(), criterion=lambda mean, sd: 1.0)
    with pytest.raises(brink.BrinkError, match="NaN"):
        auto(plane(), criterion=lambda mean, sd: mean * np.nan)
    with pytest.raises(ValueError, match=r"shape \(n, 2\)"):
        auto(plane(), sampler=lambda data, wanted: np.zeros((wanted, 3)))
    with pytest.raises(TypeError, match="no class"):
        auto(plane(), classifier=GaussianProcessRegressor)
    with pytest.raises(brink.BrinkError, match="posterior"):
        auto(plane(), classifier=LogisticRegression())
    with pytest.warns(brink.BrinkWarning, match="not told the problem's noise"):
        brink.fit(process(), brink.sample("sobol", plane(noise=0.1), 8), quiet=True)
