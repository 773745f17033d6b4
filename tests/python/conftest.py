"""Tests use the checkout's package and build, each in an empty folder."""
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BRINK_BUILD", SOURCE / "build"))
SEED = 1 + int(os.environ.get("BRINK_SEED_SHIFT", 0))

sys.path.insert(0, str(SOURCE / "share/python"))
os.environ.update(PYTHONPATH=sys.path[0], MPLBACKEND="agg", XDG_DATA_HOME="/nonexistent",
                  BRINK_PLUGIN_PATH="")
# A shell's background job starts with SIGINT ignored, and the tests of Ctrl-C would never see it.
signal.signal(signal.SIGINT, signal.default_int_handler)


def output(*words):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True,
                          timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def plane(model=lambda x: 2 - x.a, **fields):
    """Two standard normal inputs. The default model's P is 0.02275."""
    import brink
    law = brink.normal(mean=0, sd=1)
    return brink.Problem(**{"inputs": {"a": law, "b": law}, "model": model,
                            "event": brink.at_most(0), **fields})


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def answers():
    """Each question, as tests/core/door/questions.lua asks it."""
    import brink
    a, b = brink.normal("a", mean=0, sd=1), brink.gumbel("b", mean=0, sd=1)
    d, e = brink.range("d", min=-3, max=3), brink.range("e", min=0, max=4)
    shared = {"model": lambda x: 3 - x[0] - x[1] / 2, "event": brink.at_most(0)}
    random = brink.Problem(inputs=[a, b], **shared)
    mixed = brink.Problem(design=[d], inputs=[b], **shared)
    box = brink.Problem(design=[d, e], **shared)
    options = {"seed": SEED, "budget": 16, "quiet": True}
    return {
        "estimate": brink.estimate(random, **options),
        "quantile": brink.quantile(random, p=0.01, **options),
        "curve": brink.curve(random, from_=0, to=1, **options),
        "optimise": brink.optimise(mixed, alpha=0.01, cost=lambda design: -design.d, **options),
        "invert": brink.invert(mixed, alpha=0.05, **options),
        "boundary": brink.boundary(box, **options)}
