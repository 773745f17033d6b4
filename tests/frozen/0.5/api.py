"""The public names of the Python package of 0.5.0. Never change these files.

It asserts what holds for any seed, and so nothing of how well a study ends. It writes files in the
current folder. Its arguments are the seed, and the optional libraries whose part it is to try.
"""
import pickle
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import brink

SHORT = {"seed": int(sys.argv[1]), "budget": 14, "quiet": True}
LAW = brink.normal(mean=0, sd=1)


def margin(x):
    return 2 - 0.6 * x.a - 0.8 * x["b"]


def raises(kind, function, *arguments, **options):
    try:
        function(*arguments, **options)
    except kind:
        return True
    return False


plane = brink.Problem(inputs={"a": LAW, "b": LAW}, model=margin, event=brink.at_most(0))
result = brink.estimate(plane, method=brink.Method("auto", criterion=brink.Part("u")), **SHORT)


def results():
    assert isinstance(result, brink.Result) and isinstance(result.data, brink.Data)
    assert isinstance(result.surrogate, brink.Surrogate)
    assert isinstance(brink.normal("a", mean=0, sd=1), brink.Input)
    assert result.low <= result.p <= result.high and result.predictive is None
    assert result.history[-1].calls == result.history[-1]["calls"] <= 14
    assert result.data.x.shape == (result.calls, 2) and brink.__version__ == brink.version
    median, low, high = result.surrogate.value(np.array([[1.0, 1.0]]), output=1)
    assert low[0] <= median[0] <= high[0] and abs(median[0] - 0.6) < 0.2
    assert result.classify({"a": 3, "b": 3}) and not result.classify([0, 0])
    result.surrogate.save("surrogate.txt")
    copy = pickle.loads(pickle.dumps(result))
    for surrogate in copy.surrogate, brink.load_surrogate("surrogate.txt"):
        assert list(surrogate.predict([[3, 3], [0, 0]])) == [1, -1]
    assert copy.p == result.p and pickle.loads(pickle.dumps(plane)).evaluate([0, 0]) == 2


def questions():
    r = brink.quantile(plane, p=0.1, **SHORT)
    assert r.low <= r.value <= r.high
    p, low, high = brink.curve(plane, from_=0, to=1, **SHORT).at(0.5)
    assert low <= p <= high
    sized = brink.problem(design=[brink.range(min=0, max=4)], inputs=[LAW],
                          model=lambda x: x.d1 - x.x1, event=brink.at_most(0))
    r = brink.optimise(sized, alpha=0.1, cost=lambda d: d[0], **SHORT)
    assert r.cost == r.design.d1 and callable(brink.optimize)
    assert 0 <= brink.invert(sized, alpha=0.1, method="random", **SHORT).volume <= 1
    box = brink.Problem(design={"w": brink.range(min=0, max=1)}, inputs={"limit": 0.5},
                        model=lambda x: [x.w - x.limit, x.w],
                        event=brink.any_of(brink.at_least(0), brink.at_least(2)))
    assert brink.boundary(box, **SHORT).contains([0.1])
    points = brink.suggest(plane, result.data, count=2, quiet=True)
    assert len(points) == 2 and 0 <= points.answer.p <= 1
    c = brink.compare(problems=[brink.problems.circle()], methods=["monte_carlo", "knn"],
                      budgets=[20], repeats=2, test_points=50, quiet=True)
    assert isinstance(c, brink.Comparison) and len(c.cells) == 2 and brink.suites.textbook()


def models():
    def at_point(x):
        a, b = x
        assert isinstance(x, brink.Point) and list(np.asarray(x)) == [a, b]
        return a

    def at_points(x):
        assert isinstance(x, brink.Points) and x.shape == (len(x.a), 2)
        return x.a

    sampled = {**SHORT, "method": "monte_carlo", "budget": 200, "tolerance": 0}
    p = brink.estimate(plane.with_(model=at_point), **sampled).p
    assert abs(p - 0.5) < 0.25
    assert brink.estimate(plane.with_(model=at_points, vectorized=True), **sampled).p == p
    with ThreadPoolExecutor(2) as pool:
        assert brink.estimate(plane.with_(model=at_point), executor=pool, jobs=2, **sampled).p == p
    field = brink.field(points=[0, 1, 2], length=2, marginal=LAW)
    wide = brink.Problem(inputs={"E": field}, model=lambda x: x.E[2], event=brink.at_most(0))
    assert abs(brink.estimate(wide, **sampled).p - 0.5) < 0.25
    pair = plane.with_(coarse=[{"model": margin, "relative_cost": 0.05}])
    assert len(brink.estimate(pair, **SHORT).coarse_calls) == 1


def messages():
    assert raises(brink.BrinkError, brink.estimate, plane, no_such_option=1)
    assert raises(ZeroDivisionError, brink.estimate, plane.with_(model=lambda x: 1 // 0))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        brink.estimate(plane.with_(noise=0.1), method="monte_carlo", budget=10)
    assert any(warning.category is brink.BrinkWarning for warning in caught)
    brink.show_progress(lambda what, done, total, p: None)
    brink.show_progress(False)


class Plane:
    def fit(self, X, y):
        self.weights = np.linalg.lstsq(np.c_[np.ones(len(X)), X], y, rcond=None)[0]

    def predict(self, X, return_std=False):
        mean = self.weights[0] + X @ self.weights[1:]
        return (mean, np.full(len(X), 0.01)) if return_std else mean


def parts():
    method = brink.Method(
        "auto", classifier=Plane(), sampler=lambda data, wanted: 2 * data.draw(wanted),
        criterion=lambda mean, sd, x, density: density * (sd - np.abs(mean)) + 0 * x.a)
    assert abs(brink.estimate(plane, method=method, **SHORT).p - 0.02275) < 0.01
    data = brink.sample("sobol", plane.with_(event=brink.at_most(2)), 16)
    pairs = brink.edited_set("gabriel", data)
    assert len(pairs) and all(data.label[i] == 1 and data.label[j] == -1 for i, j in pairs)
    assert list(brink.fit(Plane(), data).predict([[3, 3], [-3, -3]])) == [1, -1]


def with_scipy():
    from scipy import stats
    problem = plane.with_(inputs={"a": stats.norm(10, 2), "b": stats.poisson(3)})
    assert abs(problem.quantile("a", 0.5) - 10) < 1e-6 and problem.quantile("b", 0.5) == 3


def with_pandas():
    frame = result.data.to_frame()
    assert len(result.surrogate.predict(frame[["b", "a"]])) == result.calls
    assert "calls" in result.history.to_frame()


def with_matplotlib():
    assert result.plot(ax=None).lines


def with_sklearn():
    from brink.sklearn import PPSVMG, PSVM, PSVMG, Pujol
    X = np.random.default_rng(1).uniform(-1, 1, (40, 2))
    y = X[:, 0] > 0
    fits = [kind(random_state=1).fit(X, y) for kind in (PSVM, PSVMG, Pujol)]
    fits.append(PPSVMG(kappa=10).fit(X, y, gradient=np.tile([1.0, 0.0], (40, 1))))
    for fit in fits:
        assert np.mean(fit.predict(X) == y) > 0.7 and isinstance(fit.surrogate_, brink.Surrogate)


for part in [results, questions, models, messages, parts]:
    part()
for library in sys.argv[2:]:
    globals()["with_" + library]()
