"""Python's functions as coarse models."""
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import brink
from conftest import SEED

LAW = brink.normal(mean=0, sd=1)
OPTIONS = {"budget": 20, "seed": SEED, "quiet": True}


def fine(x):
    return 2.5 - x.a + 0.5 * np.sin(2 * x.b)


def biased(x):
    return 1.2 * fine(x) + 0.3


def pair(coarse, **fields):
    return brink.Problem(inputs={"a": LAW, "b": LAW}, model=fine, coarse=coarse,
                         event=brink.at_most(0), **fields)


@pytest.mark.parametrize("fields, entry, dimensions", [
    ({}, {}, 1), ({"vectorized": True}, {}, 2), ({}, {"vectorized": True}, 2),
    ({"vectorized": True}, {"vectorized": False}, 1)])
def test_the_runs_of_a_coarse_model_are_counted(fields, entry, dimensions):
    shapes = []

    def coarse(x):
        shapes.append(np.shape(x))
        return biased(x)
    problem = pair([{"model": coarse, "relative_cost": 0.02, **entry}], **fields)
    r = brink.estimate(problem, **OPTIONS)
    runs = sum(shape[0] if dimensions == 2 else 1 for shape in shapes)
    assert {len(shape) for shape in shapes} == {dimensions}
    assert list(r.coarse_calls) == [runs] and r.coarse[0]["calls"] == runs
    assert r.spent == pytest.approx(r.calls + 0.02 * runs)


def test_a_journal_and_an_executor_serve_a_pair(tmp_path):
    problem = pair([{"model": biased, "relative_cost": 0.02}])
    with ThreadPoolExecutor(2) as pool:
        first, again = (brink.estimate(problem, journal=str(tmp_path / "j"), executor=pool,
                                       **OPTIONS) for _ in range(2))
    assert (again.reused, again.coarse[0]["reused"]) == (first.calls, first.coarse_calls[0])


def test_a_pair_and_its_result_are_pickled():
    problem = pickle.loads(pickle.dumps(pair([{"model": biased, "relative_cost": 0.02}])))
    r = brink.estimate(problem, **OPTIONS)
    copy, points = pickle.loads(pickle.dumps(r)), np.array([[2.0, 1.0], [3.0, -1.0]])
    assert copy.spent == r.spent > r.calls
    assert copy.surrogate.score(points) == pytest.approx(r.surrogate.score(points), abs=1e-6)


def test_old_runs_serve_and_a_cost_is_asked_for():
    runs = brink.sample("sobol", pair([]).with_(model=biased), 30)
    r = brink.estimate(pair([{"data": runs}]), **OPTIONS)
    assert list(r.coarse_calls) == [0] and "old runs alone" in str(r)
    with pytest.raises(brink.BrinkError, match="relative_cost"):
        pair([{"model": biased}])
