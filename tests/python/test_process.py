"""brink inside Python's process: Ctrl-C, threads, warnings, progress and memory."""
import glob
import os
import signal
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import brink
from conftest import SEED, output, plane

ENDLESS = {"method": "monte_carlo", "budget": 10**12, "tolerance": 0}


def interrupting(runs, at, times=1, seconds=0):
    def model(x):
        for _ in range(times if len(runs) + 1 == at else 0):
            signal.raise_signal(signal.SIGINT)
        time.sleep(seconds)
        runs.append(x.a)
        return 2 - x.a
    return model


def test_ctrl_c_lets_the_run_end_and_rescues_it():
    runs = []
    problem = plane(interrupting(runs, 5, seconds=0.25))  # cheaper runs are not rescued
    with pytest.raises(KeyboardInterrupt):
        brink.estimate(problem, on_error="skip")
    assert len(runs) == 5
    assert list(brink.read_csv(glob.glob("brink-rescued-*")[0], problem).x[:, 0]) == runs
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_second_ctrl_c_breaks_into_the_run_and_the_journal_has_the_rest():
    runs = []
    options = {"method": "monte_carlo", "budget": 10, "journal": "j", "quiet": True}
    with pytest.raises(KeyboardInterrupt):
        brink.estimate(plane(interrupting(runs, 5, times=2), version=1), **options)
    r = brink.estimate(plane(version=1), **options)
    assert (len(runs), r.reused, r.errors) == (4, 4, 0)


def test_other_threads_run_and_ctrl_c_stops_native_work():
    timer = threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT])
    problem = brink.problems.circle()
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        brink.estimate(problem, **ENDLESS)


def test_studies_in_threads_share_objects():
    problem = plane()

    def study(seed):
        return brink.estimate(problem, method="monte_carlo", budget=5000, seed=seed, quiet=True)

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(study, range(8)))
    assert [r.p for r in found] == [study(seed).p for seed in range(8)]


def test_a_model_may_call_brink():
    inner = plane()
    r = brink.estimate(plane(lambda x: inner.evaluate(x)), method="form", quiet=True)
    assert r.beta == pytest.approx(2, rel=1e-3)


def test_warnings_are_pythons_each_time(capfd):
    for _ in range(2):
        with pytest.warns(brink.BrinkWarning, match="ignores argument 3"):
            brink.between(0, 1, 2)
    with warnings.catch_warnings(), pytest.raises(brink.BrinkWarning):
        warnings.simplefilter("error")
        brink.between(0, 1, 2)
    assert capfd.readouterr().err == ""


def test_progress_is_shown_and_may_stop_a_study():
    def stop(what, done, total, estimate):
        raise TimeoutError(what, total)

    brink.show_progress(stop)
    try:
        with pytest.raises(TimeoutError) as caught:
            brink.estimate(plane(), **ENDLESS)
    finally:
        brink.show_progress(None)
    assert caught.value.args[1] == 10**12


def test_importing_opens_nothing():
    assert output(sys.executable, "-c", """if True:
        import sys, brink
        print({"pandas", "scipy", "matplotlib"} & set(sys.modules),
              "libbrink" in open("/proc/self/maps").read())""") == "set() False\n"


def resident():
    with open("/proc/self/statm") as file:
        return int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def test_memory_stays_level_over_a_thousand_studies():
    def cancel(x):
        raise KeyboardInterrupt

    models = [lambda x: 2 - x.a, lambda x: 1 / 0, lambda x: 1 - x.b, cancel]
    methods = ["monte_carlo", "form", "auto"]
    for count in range(1, 1001):
        method = methods[2 if count % 25 == 0 else count % 3 % 2]
        try:
            brink.estimate(plane(models[count % 4]), method=method, budget=20, seed=SEED + count,
                           quiet=True).data.x
        except (ZeroDivisionError, KeyboardInterrupt):
            pass
        if count == 100:
            before = resident()
    print("growth", resident() - before)
    assert resident() - before < 5e6
