"""Results as arrays, pickles, frames, plots and HTML."""
import pickle
import sys

import numpy as np
import pytest

import brink
from conftest import SEED, output, plane


def test_fields_are_arrays_and_dicts(answers):
    r = answers["estimate"]
    assert r.data.x.shape == (r.calls, 2) and r.data.label.dtype == int
    assert list(r.importance) == ["a", "b"] and r.importance.a == r.importance["a"]
    assert r.verdict is None and isinstance(r.details, dict) and r.warnings is not None
    assert {"p", "verdict", "report"} <= set(dir(r))
    with pytest.raises(AttributeError, match="'hihg'"):
        r.hihg
    with pytest.raises(AttributeError):
        r.p = 0
    with pytest.raises(ValueError):
        r.data.x[0, 0] = 0


def test_every_answer_pickles_without_its_model(answers):
    for answer in answers.values():
        copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(answer))))
        assert (str(copy), copy.calls) == (str(answer), answer.calls)
        x = answer.data.x
        assert np.array_equal(copy.data.x, x) and copy.problem.model is None
        assert copy.surrogate.score(x) == pytest.approx(answer.surrogate.score(x), rel=1e-6)
    with open("r.pickle", "wb") as file:
        pickle.dump(answers["estimate"], file)
    assert output(sys.executable, "-c", "import pickle; r = pickle.load(open('r.pickle', 'rb'));"
                  "print(r.classify([3, 3]), r.classify([0, 0]))") == "True False\n"


def test_a_problem_pickles_with_its_model():
    problem = plane(sum).with_(event=brink.any_of([brink.at_least(3)]))
    copy = pickle.loads(pickle.dumps(problem))
    assert copy.evaluate([1, 2]) == 3 and str(copy) == str(problem)


def test_every_answer_plots_and_gives_frames(answers):
    pytest.importorskip("pandas")
    pyplot = pytest.importorskip("matplotlib.pyplot")
    for answer in answers.values():
        frame = answer.data.to_frame()
        assert list(frame) == [*answer.data.problem.names, "value", "label"]
        assert np.array_equal(frame["value"], answer.data.value)
        pickle.loads(pickle.dumps(answer)).plot().figure.savefig("plot.png")
    r, ax = answers["estimate"], pyplot.subplots()[1]
    assert r.plot(ax) is ax and ax.lines[-1].get_ydata()[0] == r.p
    assert r.history.to_frame()["calls"].iloc[-1] == r.calls
    reversed_columns = r.data.to_frame()[["b", "a"]]
    assert np.array_equal(r.surrogate.score(reversed_columns), r.surrogate.score(r.data.x))


def test_a_comparison_of_a_python_model():
    pytest.importorskip("pandas")
    pytest.importorskip("matplotlib")
    c = brink.compare(problems=[plane(reference=0.02275)], methods=["monte_carlo", "subset"],
                      budgets=[512, 1024], repeats=3, seed=SEED, quiet=True)
    alone = brink.estimate(plane(), method="subset", budget=1024, seed=SEED, quiet=True)
    assert c.cell("problem", "subset").runs[0].p == alone.p
    assert list(pickle.loads(pickle.dumps(c)).to_frame()["budget"]) == [512, 512, 1024, 1024]
    assert len(c.test("monte_carlo", "subset").to_frame()) == len(c.plot().lines) == 2


def test_users_text_stays_text():
    r = brink.estimate(plane(name="<b>$x^$"), method="form", quiet=True)
    assert "<table>" in r._repr_html_()
    for shown in r, r.problem, r.data:
        assert "<b>" not in shown._repr_html_() and "&lt;b&gt;" in shown._repr_html_()
    pytest.importorskip("matplotlib")
    r.plot().figure.savefig("plot.png")


def test_the_pieces_alone(tmp_path):
    problem = plane(lambda x: x.a)
    data = brink.sample("sobol", problem, 30)
    pairs = brink.edited_set("gabriel", data)
    assert set(data.label[pairs[:, 0]]) == {1} and set(data.label[pairs[:, 1]]) == {-1}
    brink.fit(brink.Part("gp"), data).save(tmp_path / "saved")
    assert list(brink.load_surrogate(tmp_path / "saved").predict([[-1, 0], [1, 0]])) == [1, -1]
    assert len(brink.suggest(problem, {"x": data.x, "value": data.value}, count=2)) == 2
    measured = np.random.default_rng(SEED).normal(5, 1, 50)
    fitted = brink.fit_input("R", measured, families=["normal"], quiet=True)
    assert fitted.parameters.mean == pytest.approx(measured.mean())
    r = brink.estimate(plane(lambda x: x.R - 3, inputs=[fitted]), budget=14, quiet=True)
    assert pickle.loads(pickle.dumps(r)).predictive == r.predictive


def test_suggestions_are_a_list_with_an_answer():
    problem = brink.Problem(inputs={name: brink.normal(mean=0, sd=1) for name in "ab"},
                            event=brink.at_least(2))
    x = []
    assert brink.suggest(problem).answer is None
    for _ in range(20):
        runs = {"x": x, "value": [point["a"] for point in x]}
        points = brink.suggest(problem, runs, count=4, stop=True, seed=SEED)
        assert isinstance(points, list)
        if not points:
            break
        x = x + points
    assert points.answer.converged
    assert points.answer.p == pytest.approx(0.02275, rel=0.05)
    more = brink.suggest(problem, runs, count=2)
    assert len(brink.suggest(problem, runs, pending=more, question={0: "quantile", "p": 0.1})) == 1
