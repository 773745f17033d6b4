"""Python, Lua and C are one engine."""
import functools
import inspect
import keyword
import math
import os

import pytest

import brink
from conftest import BUILD, SEED, SOURCE, output

# All that Python has and Lua has not, other than classes.
PYTHON_FUNCTIONS = {"show_progress"}
PYTHON_OPTIONS = {"vectorized"}


def test_python_lua_and_c_make_the_same_runs_for_each_question(answers):
    door = SOURCE / "tests/core/door"
    output("cc", "-o", "questions", door / "questions.c", f"-I{SOURCE}/core/include",
           f"-L{BUILD}/.libs", f"-Wl,-rpath,{BUILD}/.libs", "-lbrink-call")
    python = "".join(" ".join([name, *(f"{x:.17g}" for x in answer.data.x.flat)]) + "\n"
                     for name, answer in answers.items())
    assert all(len(answer.data) >= 8 for answer in answers.values())
    assert python == output(BUILD / "brink", "run", door / "questions.lua", SEED)
    assert python == output(os.path.abspath("questions"), SEED)


@functools.cache
def lua_api():
    lines = output(BUILD / "brink", "run", SOURCE / "tests/python/options.lua").splitlines()
    return [line.split("\t") for line in lines]


def test_both_languages_have_the_same_functions():
    python = {name for name in dir(brink) if name[0].islower()}
    python |= {f"problems.{name}" for name in dir(brink.problems)}
    assert python - PYTHON_FUNCTIONS == {line[0] for line in lua_api() if len(line) == 1}


def test_every_option_of_lua_reaches_the_same_check():
    circle, data = brink.problems.circle(), {"x": [[1, 1]], "value": [1]}
    before = {"problem": (), "compare": (), "command": (), "sample": ("sobol", circle, 1),
              "fit": ("gp", data), "edited_set": ("gabriel", data), "suggest": (circle, data),
              "read_csv": ("runs.csv", circle), "fit_input": ("x", [1, 2, 3]),
              "invert": (brink.problems.qsi_f1(),)}
    options = [line for line in lua_api() if len(line) == 3]
    assert len(options) > 100
    for name, option, refusal in options:
        word = option + "_" * keyword.iskeyword(option)
        with pytest.raises(brink.BrinkError) as caught:
            getattr(brink, name)(*before.get(name, (circle,)), **{word: math.inf})
        assert str(caught.value).splitlines()[0] == refusal


def test_python_has_no_option_of_its_own():
    for name in brink.__all__:
        function = getattr(brink, name)
        if inspect.isfunction(function) or function is brink.Problem:
            own = {p.name for p in inspect.signature(function).parameters.values()
                   if p.kind == p.KEYWORD_ONLY or p.default is not p.empty}
            assert own <= PYTHON_OPTIONS, name


def test_keywords_find_their_parameters():
    problem = brink.Problem(inputs={"x": brink.uniform(min=0, max=10), "y": 2},
                            model=lambda p: p.x * p.y, event=brink.at_most(0))
    assert problem.quantile("x", 0.1, upper=True) == problem.quantile(1, p=0.9) == pytest.approx(9)
    assert problem.evaluate(x=3, y=2) == problem.evaluate([3, 2]) == problem.evaluate({"x": 3}) == 6
    with pytest.raises(TypeError, match="uper"):
        problem.quantile("x", 0.1, uper=True)
    low, high = brink.at_most(0), brink.at_least(1)
    assert str(brink.any_of(low, high)) == str(brink.any_of([low, high]))
