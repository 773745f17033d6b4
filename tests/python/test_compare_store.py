"""Suites, questions and stores in a comparison."""
import sys

import pytest

import brink
from conftest import output

STUDY = """
import sys
import brink
from sklearn.neighbors import KNeighborsClassifier

scale, power, neighbours = float(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3])
problem = brink.Problem(inputs={"x": brink.normal(mean=0, sd=1), "y": brink.normal(mean=0, sd=1)},
                        model=lambda p: 1 - scale * p.x - p.y, event=brink.at_most(0))
methods = [brink.Method("auto", criterion=lambda mean, sd: -abs(mean) / sd ** power),
           KNeighborsClassifier(neighbours)]
brink.compare(problems=[problem], methods=methods, budgets=[10], repeats=1, test_points=0,
              tolerance=0.5, store="runs.store", quiet=True)
print(open("runs.store").read().count("\\n"))
"""


def test_a_store_knows_pythons_models_and_parts_from_one_process_to_the_next():
    pytest.importorskip("sklearn")
    stored = [int(output(sys.executable, "-c", STUDY, *changes))
              for changes in ("111", "111", "123", "223")]
    assert stored == [2, 2, 4, 6]


def test_a_suite_is_a_list_with_a_version():
    suite = brink.suites.boundaries()
    assert (suite.name, suite.version, len(suite)) == ("boundaries", 1, 9)
    assert "Zhu and Estep" in suite.sources[suite[0].name]
    for problems in suite, "boundaries", list(suite):
        c = brink.compare(problems=problems, methods=["monte_carlo"], budgets=[16], repeats=1,
                          quiet=True)
        assert list(c.problems) == [problem.name for problem in suite]


def test_a_question_has_its_options():
    c = brink.compare(problems=[brink.problems.R_minus_S()], methods=["auto"], budgets=[20],
                      question=brink.Method("quantile", p=1e-3), references=[-2.370248],
                      repeats=1, quiet=True)
    assert c.cells[0].value == pytest.approx(-2.370248, rel=0.1)
    assert c.cells[0].error < 0.1
