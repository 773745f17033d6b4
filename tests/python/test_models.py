"""Inputs and models, against closed forms."""
import math
import time
import traceback

import numpy as np
import pytest

import brink
from conftest import SEED, plane

SAMPLING = {"method": "monte_carlo", "budget": 500, "tolerance": 0, "seed": SEED, "quiet": True}


@pytest.mark.parametrize("model, vectorized", [
    (lambda x: x["a"] - x["b"], False), (lambda x: x[0] - x[-1], False),
    (lambda x: np.asarray(x) @ [1, -1], False), (lambda x: [np.subtract(*x)], False),
    (lambda x: x.a - x["b"], True), (lambda x: x[:, :1] - x[:, 1:], True),
    (lambda x: x @ [1, -1], True), (lambda x: np.subtract(*x.T), True)])
def test_each_way_to_read_a_point(model, vectorized):
    problem = plane(model, vectorized=vectorized)
    data = brink.sample("sobol", problem, 50)
    assert np.array_equal(data.value, data.x[:, 0] - data.x[:, 1])
    assert problem.evaluate([5, 3]) == 2


@pytest.mark.parametrize("vectorized", [False, True])
def test_awkward_names_outputs_gradients_and_fields(vectorized):
    law = brink.normal(mean=0, sd=1)
    problem = plane(lambda x: (x.T, x.lambda_ + x.size), vectorized=vectorized,
                    inputs={"T": law, "lambda": law, "size": 3},
                    event=brink.anywhere(brink.at_most(0)))
    data = brink.sample("sobol", problem, 20)
    assert np.array_equal(data.value, data.x[:, :2] + [0, 3])

    problem = plane(lambda x: x.a * x.b, gradient=lambda x: (x.b, x.a), vectorized=vectorized)
    value, gradient = problem.evaluate([2, 5])
    assert (value, list(gradient)) == (10, [5, 2])

    shape = {"points": [0, 1, 2], "marginal": brink.lognormal(mean=3, cov=0.2), "length": 2}
    field = brink.field(**shape)
    problem = plane(lambda x: x.E[..., 2], inputs={"E": field}, vectorized=vectorized)
    data, named = brink.sample("sobol", problem, 20), brink.field("E", **shape)
    assert list(data.value) == [named.values(dict(zip(problem.names, x)))[2] for x in data.x]


def test_a_vectorized_model_with_a_slow_start_gets_many_points():
    sizes = []

    def model(x):
        sizes.append(len(x))
        time.sleep(0.005)
        return x.a

    brink.estimate(plane(model, vectorized=True), **SAMPLING)
    assert sum(sizes) == 500 and len(sizes) < 25


def test_scipy_laws_keep_their_quantiles():
    stats = pytest.importorskip("scipy.stats")
    for law in (stats.norm(10, 1.2), stats.lognorm(1.5), stats.t(3), stats.beta(0.5, 2),
                stats.uniform(-1, 2), stats.weibull_min(0.7, scale=1e-9), stats.triang(0.3),
                stats.pareto(2), stats.poisson(4), stats.binom(10, 0.3, loc=2),
                stats.rv_discrete(values=([0.5, 2, 7], [0.2, 0.7, 0.1]))):
        problem = plane(inputs=[law])
        for p in 1e-9, 1e-4, 0.013, 0.37:
            assert problem.quantile("x1", p) == pytest.approx(law.ppf(p), rel=1e-4, abs=0)
            assert problem.quantile("x1", p, True) == pytest.approx(law.isf(p), rel=1e-4, abs=0)
    for law in stats.norm(0, -1), stats.gamma, stats.norm([0, 1]), stats.poisson(-1), "normal":
        with pytest.raises(brink.BrinkError, match="'R'"):
            plane(inputs={"R": law})


def breaks(x):
    if np.any(x.a > 1):
        raise ArithmeticError("the mesh broke")
    return 2 - x.a


@pytest.mark.parametrize("vectorized", [False, True])
def test_an_exception_reaches_the_caller_or_follows_on_error(vectorized):
    problem = plane(breaks, vectorized=vectorized)
    with pytest.raises(ArithmeticError, match="the mesh broke") as caught:
        brink.estimate(problem, **SAMPLING)
    assert traceback.extract_tb(caught.tb)[-1].name == "breaks"
    with pytest.warns(brink.BrinkWarning, match="ArithmeticError: the mesh broke") as warned:
        result = brink.estimate(problem, **{**SAMPLING, "quiet": False}, on_error="fail")
    assert warned[0].filename == __file__
    truth = brink.estimate(plane(lambda x: 1 - x.a), **SAMPLING).p
    assert result.p == truth and result.errors == round(500 * truth)


@pytest.mark.parametrize("model, vectorized, words", [
    (lambda x: None, False, "must return numbers"), (lambda x: x.a > 0, False, "1 or 0"),
    (lambda x: "1", False, "must return numbers"), (lambda x: (1, 2), False, "1 number"),
    (lambda x: x.c, False, "the inputs are a, b"), (lambda x: x["c"], True, "the inputs are a, b"),
    (lambda x: 1.0, True, "shape"), (lambda x: x[0], True, "shape"),
    (lambda x: math.nan, False, "NaN")])
def test_a_faulty_model_is_told_why(model, vectorized, words):
    with pytest.raises(Exception, match=words):
        brink.estimate(plane(model, vectorized=vectorized), **SAMPLING)


def test_other_functions_get_points_and_raise_their_own_exceptions():
    problem = plane(lambda x: x.a, limit_state=lambda y, x: 2 - y - x.b)
    assert brink.estimate(problem, method="form", quiet=True).beta == pytest.approx(2**0.5, 1e-3)
    with pytest.raises(ZeroDivisionError):
        brink.estimate(problem.with_(limit_state=lambda y, x: 1 / 0), **SAMPLING)


def test_a_command_and_its_python_functions():
    command = brink.command(run=["echo", "{{sum}}"], derived={"sum": lambda x: x.a + x[1] * 2},
                            output={"parse": lambda text, folder: -float(text)})
    data = brink.sample("sobol", plane(command), 4, journal=False)
    assert data.value == pytest.approx(data.x @ [-1, -2])
