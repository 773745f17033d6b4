"""A journal keeps the runs of a Python model, and knows that model from another."""
import importlib
import os
import signal
import sqlite3
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

import brink
from brink._reach import fingerprint
from conftest import SEED, plane

SAMPLING = {"method": "monte_carlo", "budget": 20, "seed": SEED, "journal": "j"}

STUDY = """
import os, sys, itertools, brink
from concurrent.futures import ThreadPoolExecutor
numbers = itertools.count(1)
def model(x):
    if next(numbers) == 8:
        os.kill(os.getpid(), {signal})
    return 1.0
law = brink.normal(mean=0, sd=1)
problem = brink.Problem(inputs={{"a": law, "b": law}}, model=model, event=brink.at_most(0),
                        version=1)
brink.estimate(problem, executor={executor}, **{options})
"""

HELPER = """
LOAD = 3.5
def load(): return LOAD
"""

MODEL = '''
import dataclasses, enum, functools, logging, math, os, threading
import numpy as np
from scipy import interpolate, stats
import own_helper

TABLE = np.array([[1.0, 2.25], [3.0, 4.0]])
TAGS, LAW, UNUSED = {"beam", "plate", "shell"}, stats.norm(0, 1.75), 10
CURVE = interpolate.interp1d([0, 1], [0, 6.5])
NOISE, LOG = np.random.default_rng(), logging.getLogger("solver")

class Kind(enum.Enum):
    STEEL = 210

@dataclasses.dataclass
class Part:
    width: float
    def __post_init__(self): self.lock = threading.Lock()
    @property
    def area(self): return self.width * 0.125

@functools.lru_cache
def cached(n): return n + 17

@np.vectorize
def each(n): return n + 19

def make(offset):
    def run(part, x, factor=1.5, *, power=2):
        """The margin."""
        import own_late
        LOG.debug("%s", NOISE.normal() if "beam" in {"beam", "bar", "rod"} else TAGS)
        total = sum(TABLE[k, 1] for k in range(2))  # a comment
        total += own_helper.load() + own_late.LOAD + LAW.cdf(x.a) + CURVE(0.5) + cached(1) + each(1)
        return math.sin(total) * factor**power + offset + part.area + Kind.STEEL.value
    return run

model = functools.partial(make(0.75), Part(4.5))
'''


@pytest.mark.parametrize("executor", ["None", "ThreadPoolExecutor(1)"])
@pytest.mark.parametrize("number, kept", [(signal.SIGKILL, 7), (signal.SIGINT, 8)])
def test_no_finished_run_is_lost(executor, number, kept):
    script = STUDY.format(signal=int(number), executor=executor, options=SAMPLING)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert done.returncode == -number, done.stderr
    reused = brink.estimate(plane(version=1), quiet=True, **SAMPLING).reused
    # A signal may take a moment to pass from a pool's thread to the main one.
    assert reused == kept or reused > kept and number == signal.SIGINT and executor != "None"


@pytest.fixture
def digest(tmp_path, monkeypatch):
    pytest.importorskip("scipy")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def take(model=MODEL, helper=HELPER, late=HELPER):
        for name, text in {"own_model": model, "own_helper": helper, "own_late": late}.items():
            Path(name + ".py").write_text(text)
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return fingerprint(importlib.import_module("own_model").model)
    return take


def test_each_edit_that_matters_changes_the_digest(digest):
    edits = ["2.25", "1.75", "6.5", "210", "0.125", "17", "19", "1.5", "0.75", "4.5"]
    found = [digest(MODEL.replace(old, old + "1")) for old in edits]
    found += [digest(MODEL.replace(*edit)) for edit in [
        ("power=2", "power=3"), ("math.sin", "math.cos"), ("+ offset", "- offset"),
        ('"shell"', '"solid"'), ("range(2)", "range(1)"), ("stats.norm", "stats.cauchy")]]
    other = HELPER.replace("3.5", "3.6")
    found += [digest(), digest(helper=other), digest(late=other)]
    assert len(set(found)) == len(found)


def test_layout_and_the_process_do_not_count(digest):
    plain = digest()
    assert "\n" not in plain
    for edit in [("# a comment", "\n\n"), ("The margin.", "Other words."), ("), 10", "), 11"),
                 ("+ offset", "\\\n + offset"), ("import dataclasses", "\n\nimport dataclasses")]:
        assert edit[0] in MODEL and digest(MODEL.replace(*edit)) == plain
    script = "import own_model, brink._reach as r; print(r.fingerprint(own_model.model), end='')"
    assert plain == subprocess.check_output([sys.executable, "-c", script], text=True,
                                            env=dict(os.environ, PYTHONHASHSEED="7"))


def test_a_model_that_counts_resumes_and_a_changed_one_is_refused():
    calls, limit = [], [2]

    def model(x):
        calls.append(x)
        if len(calls) == 5:
            raise KeyboardInterrupt
        return limit[0] - x.a

    with pytest.raises(KeyboardInterrupt):
        brink.estimate(plane(model), **SAMPLING)
    assert [brink.estimate(plane(model), quiet=True, **SAMPLING).reused for _ in "12"] == [4, 20]
    limit[0] = 3
    with pytest.raises(brink.BrinkError, match="journal"):
        brink.estimate(plane(model), **SAMPLING)


def doubts(problem):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for _ in range(2):
            brink.estimate(problem, **dict(SAMPLING, budget=3))
    os.remove("j")
    return [str(found.message) for found in caught if "`version`" in str(found.message)]


def test_what_cannot_be_followed_is_said_once():
    Path("limit").write_text("2")
    handle = sqlite3.connect(":memory:")
    for model, words in [(lambda x: float(Path("limit").read_text()), "opens files"),
                         (lambda x: 1.0 + subprocess.call("true"), "runs other programs"),
                         (lambda x: 1.0 + os.system("true"), "runs other programs"),
                         (lambda x: 1.0 + handle.total_changes, "holds a Connection")]:
        said, = doubts(plane(model))
        assert words in said and not doubts(plane(model, version=1))
    assert not doubts(plane())


def test_a_commands_functions_count():
    def problem(scale=1, shift=0, parse=None):
        return plane(brink.command(
            run=["echo", "{{c}}"], derived={"c": lambda x: x.a + scale * x.b},
            output=parse or (lambda text, folder: float(text) + shift)))

    options = dict(SAMPLING, budget=3, quiet=True)
    assert [brink.estimate(problem(), **options).reused for _ in "12"] == [0, 3]
    for changed in (problem(scale=2), problem(shift=1)):
        with pytest.raises(brink.BrinkError, match="journal"):
            brink.estimate(changed, **options)
    os.remove("j")
    assert not doubts(problem(parse=lambda text, folder: len(open(os.devnull).read())))
    assert len(doubts(problem(parse=lambda text, folder: eval(text)))) == 1
