"""Python's models on thread pools, process pools and Dask."""
import functools
import multiprocessing
import os
import signal
import sqlite3
import threading
import traceback
from concurrent import futures

import numpy as np
import pytest

import brink
import worker_models
from conftest import SEED, plane
from worker_models import margin

SAMPLING = {"method": "monte_carlo", "seed": SEED, "quiet": True}
PATIENCE = 60


class Counting(futures.ThreadPoolExecutor):
    tasks = 0

    def submit(self, *arguments):
        self.tasks += 1
        return super().submit(*arguments)


@pytest.fixture
def threads():
    with Counting(3) as pool:
        yield pool


@pytest.fixture(scope="module")
def processes():
    with futures.ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


def recorded(journal="j"):
    with sqlite3.connect(journal) as database:
        return database.execute("SELECT count(value), count(failure) FROM runs").fetchone()


def whole_traceback(error):
    return "".join(traceback.format_exception(type(error), error, error.__traceback__))


def test_slots_refill_and_the_journal_grows_while_one_run_lasts(threads):
    made, lock, others_done, seen = [], threading.Lock(), threading.Event(), []

    def model(x):
        with lock:
            made.append(x)
            number = len(made)
        if number == 16:
            assert others_done.wait(PATIENCE)
        elif number == 24:
            seen.append(recorded()[0])
            others_done.set()
        return 3 - x.a + np.sin(3 * x.b)

    r = brink.estimate(plane(model, version=1), executor=threads, budget=24, tolerance=0, seed=SEED,
                       journal="j", quiet=True)
    assert r.calls == len(made) == 24 and seen[0] >= 21
    assert r.data.value == pytest.approx(3 - r.data.x[:, 0] + np.sin(3 * r.data.x[:, 1]))
    r.report("r.html")


@pytest.mark.parametrize("jobs", [None, 2])
def test_jobs_is_the_pools_size_unless_it_is_given(threads, jobs):
    together, running, counts = threading.Barrier(jobs or 3), [], []

    def model(x):
        running.append(x)
        together.wait(PATIENCE)
        counts.append(len(running))
        running.remove(x)
        return 1.0

    brink.sample("sobol", plane(model, version=1), 12, executor=threads, jobs=jobs, journal="j")
    assert max(counts) == (jobs or 3)


@pytest.mark.parametrize("vectorized, budget", [(False, 3000), (True, 100000)])
def test_sampling_goes_in_chunks_and_gives_the_serial_answer(threads, vectorized, budget):
    problem = plane(margin, vectorized=vectorized)
    r = brink.estimate(problem, executor=threads, budget=budget, **SAMPLING)
    assert r.p == brink.estimate(problem, budget=budget, **SAMPLING).p
    assert 0 < threads.tasks < budget / 20


@pytest.mark.parametrize("vectorized", [False, True])
def test_on_error_passes_over_just_the_runs_that_raise(threads, vectorized):
    def model(x):
        if np.any(x.a > 1):
            raise ValueError("the mesh broke")
        return 0.5 - x.b

    problem, options = plane(model, vectorized=vectorized), dict(SAMPLING, on_error="fail")
    r = brink.estimate(problem, executor=threads, budget=500, **options)
    alone = brink.estimate(problem, budget=500, **options)
    assert (r.p, r.errors) == (alone.p, alone.errors) and r.errors > 0


@pytest.mark.parametrize("vectorized", [False, True])
def test_gradients_are_made_by_the_worker(threads, vectorized):
    places = set()

    def gradient(x):
        places.add(threading.current_thread())
        return {"b": -0.5 + 0 * x.b, "a": -1 + 0 * x.a}

    problem = plane(margin, gradient=gradient, vectorized=vectorized)
    r = brink.estimate(problem, method="form", executor=threads, quiet=True)
    assert r.beta == pytest.approx(2 / 1.25**0.5)
    assert places and threading.main_thread() not in places
    with pytest.raises(ValueError, match="the gradient names a, and needs a, b"):
        brink.estimate(problem.with_(gradient=lambda x: {"a": x.a}), method="form",
                       executor=threads)


@pytest.mark.parametrize("ending", [ZeroDivisionError, KeyboardInterrupt])
def test_a_stop_keeps_the_running_and_cancels_the_queued(ending):
    made, tasks, jobs = [], [], 10
    lock, queued, stopped = threading.Lock(), threading.Event(), threading.Event()

    def notice(ended):
        if ended.cancelled() and all(task.running() or task.done() for task in tasks):
            stopped.set()

    class Watched(futures.ThreadPoolExecutor):
        def submit(self, *arguments):
            tasks.append(super().submit(*arguments))
            tasks[-1].add_done_callback(notice)
            if len(tasks) == jobs:
                queued.set()
            return tasks[-1]

    def model(x):
        assert queued.wait(PATIENCE)  # or there may be nothing to cancel
        with lock:
            made.append(x)
            number = len(made)
        if number == 5 and ending is ZeroDivisionError:
            raise ending
        if number == 5:
            os.kill(os.getpid(), signal.SIGINT)
        if number >= 4:
            assert stopped.wait(PATIENCE)
        return 1.0

    with Watched(2) as pool, pytest.raises(ending):
        brink.sample("sobol", plane(model, version=1), 50, executor=pool, jobs=jobs, journal="j")
    assert sum(recorded()) == len(made) <= 6


def test_a_curve_waits_for_the_runs_under_way(threads):
    problem = plane(lambda x: 3 - x.a - x.b / 2)
    r = brink.curve(problem, from_=0, to=1, executor=threads, budget=18, quiet=True)
    assert r.calls == threads.tasks and r.at(0)[0] == pytest.approx(0.003645, rel=0.3)


def test_a_second_ctrl_c_leaves_the_running(threads):
    left = threading.Event()

    def model(x):
        while not left.wait(0.2):
            os.kill(os.getpid(), signal.SIGINT)
        return 1.0

    try:
        with pytest.raises(KeyboardInterrupt):
            brink.sample("sobol", plane(model), 1, executor=threads)
    finally:
        left.set()


def test_what_cannot_work_is_refused(threads):
    class Unsized(futures.Executor):
        pass

    with pytest.raises(brink.BrinkError, match="give 'jobs'"):
        brink.estimate(plane(), executor=Unsized())
    with pytest.raises(brink.BrinkError, match="the model is none of them"):
        brink.estimate(plane(brink.command(run=["echo", "{{a}}", "{{b}}"])), executor=threads)
    with pytest.raises(brink.BrinkError, match="no brink.command"):
        brink.estimate(plane(), executor="slurm")
    with pytest.raises(brink.BrinkError, match="cannot call brink"):
        brink.estimate(plane(lambda x: plane().evaluate([0, 0])), executor=threads)


def test_commands_keep_their_executors():
    command = brink.command(run=["echo", "{{c}}"], derived={"c": margin})
    data = brink.sample("sobol", plane(command), 4, executor="local", jobs=2, journal=False)
    assert data.value == pytest.approx(2 - data.x @ [1, 0.5])


@pytest.mark.parametrize("vectorized", [False, True])
def test_processes_give_the_serial_values(processes, vectorized):
    data = brink.sample("sobol", plane(margin, vectorized=vectorized), 200, executor=processes)
    assert data.value == pytest.approx(2 - data.x @ [1, 0.5])


@pytest.mark.parametrize("vectorized", [False, True])
def test_random_fields_reach_other_processes(processes, vectorized):
    field = brink.field(points=[0, 1, 2], marginal=brink.lognormal(mean=3, cov=0.2), length=2)
    problem = plane(worker_models.stiffness, inputs={"E": field}, vectorized=vectorized)
    data = brink.sample("sobol", problem, 20, executor=processes)
    assert data.value == pytest.approx(brink.sample("sobol", problem, 20).value)


@pytest.mark.parametrize("kind, raised", [(ZeroDivisionError, ZeroDivisionError),
                                          (worker_models.Unpicklable, RuntimeError)])
def test_an_exception_comes_with_the_workers_traceback(processes, kind, raised):
    problem = plane(functools.partial(worker_models.raises, kind=kind))
    with pytest.raises(raised, match="the mesh") as caught:
        brink.estimate(problem, executor=processes, budget=200, **SAMPLING)
    assert 'raise kind(7, "the mesh")' in whole_traceback(caught.value)


def test_the_executors_own_faults_are_never_runs_without_a_value(processes):
    options = dict(SAMPLING, budget=200, on_error="skip")
    with pytest.raises(Exception, match="pickle"):
        brink.estimate(plane(lambda x: 1.0), executor=processes, **options)
    with futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        with pytest.raises(futures.BrokenExecutor):
            brink.estimate(plane(worker_models.dies, version=1), executor=pool, journal="j",
                           **options)
    values, failures = recorded()
    r = brink.estimate(plane(margin, version=1), executor=processes, journal="j", **options)
    assert (failures, r.errors, r.reused, r.calls) == (0, 0, values, 200)


def test_dask_outlives_a_killed_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path)) as cluster, distributed.Client(cluster) as client:
        with pytest.raises(ZeroDivisionError) as caught:
            brink.estimate(plane(lambda x: 1 / 0), executor=client)
        assert "in <lambda>" in whole_traceback(caught.value)
        model = functools.partial(worker_models.kills_its_worker_once, tmp_path)
        r = brink.estimate(plane(model, version=1), executor=client.get_executor(), budget=20,
                           tolerance=0, seed=SEED, journal="j", quiet=True)
    assert (tmp_path / "killed").exists() and len(set((tmp_path / "runs").read_text().split())) > 1
    assert r.errors == 0 and recorded() == (r.calls, 0) and r.calls > 8
    assert r.data.value == pytest.approx(2 - r.data.x @ [1, 0.5])
