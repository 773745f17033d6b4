"""OpenTURNS's FORM and subset sampling on the hard problems, or on the real simulators.

Usage: /usr/bin/python3 scripts/bench/hard_peers.py [SEEDS [hard|real]]
For `hard`, each cell is the median number of runs, and the share of seeds that end within 10%.
For `real`, a row gives each seed's runs and error.
"""
import functools
import math
import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import openturns as ot  # type: ignore

SEEDS = int(sys.argv[1]) if len(sys.argv) > 1 else 4
SET = sys.argv[2] if len(sys.argv) > 2 else "hard"
SERVE = [os.environ.get("BRINK", "build/brink"), "run",
         str(Path(__file__).parent / "calibration/serve.lua"), SET]
# In standard deviations. OpenTURNS's own are for formulas, and see only a solver's last digits.
STEP, ACCURACY = 0.1, 0.01
# Where Q is flat at the medians, FORM also starts with every input so many sds up.
FLAT = {"sewer_flood": 1.5}

Model = Callable[[Any], list[float]]
Method = Callable[[Model, int], float]


class Problem(NamedTuple):
    name: str
    dim: int
    truth: float


class Outcome(NamedTuple):
    runs: int
    error: float  # relative; NaN if there was no answer


def problems() -> Iterator[Problem]:
    for line in subprocess.check_output(SERVE, text=True).splitlines():
        name, dim, truth = line.split()
        yield Problem(name, int(dim), float(truth))


def failure(function: Any) -> Any:
    inputs = ot.RandomVector(ot.Normal(function.getInputDimension()))
    return ot.ThresholdEvent(ot.CompositeRandomVector(function, inputs), ot.Less(), 0)


def solve_form(solver: Any, function: Any, start: list[float]) -> float:
    method = ot.FORM(solver, failure(function), start)
    method.run()
    return float(method.getResult().getEventProbability())


def form(model: Model, dim: int) -> float:
    return solve_form(ot.AbdoRackwitz(), ot.PythonFunction(dim, 1, model), [0.0] * dim)


def coarse_form(model: Model, dim: int, start: float = 0) -> float:
    """FORM as one would set it for a costly solver: forward differences, and no point run twice."""
    once = functools.cache(model)
    function = ot.PythonFunction(dim, 1, lambda u: once(tuple(u)))
    function.setGradient(ot.NonCenteredFiniteDifferenceGradient(STEP, function.getEvaluation()))
    solver = ot.AbdoRackwitz()
    solver.setMaximumAbsoluteError(ACCURACY)
    solver.setMaximumRelativeError(ACCURACY)
    solver.setMaximumResidualError(ACCURACY)
    solver.setMaximumConstraintError(ACCURACY * abs(function([0.0] * dim)[0]))
    return solve_form(solver, function, [start] * dim)


def subset(model: Model, dim: int) -> float:
    method = ot.SubsetSampling(failure(ot.PythonFunction(dim, 1, model)))
    method.setMaximumOuterSampling(1000)
    method.setBlockSize(1)
    method.run()
    return float(method.getResult().getProbabilityEstimate())


def of_openturns(problem: Problem, method: Method, seeds: int) -> list[Outcome]:
    outcomes, runs, pipe = [], 0, subprocess.PIPE
    with subprocess.Popen(SERVE + [problem.name], stdin=pipe, stdout=pipe, text=True,
                          bufsize=1) as server:
        def model(u: Any) -> list[float]:
            nonlocal runs
            assert server.stdin and server.stdout
            runs += 1
            print(*u, file=server.stdin)
            return [float(server.stdout.readline())]

        for seed in range(seeds):
            runs = 0
            ot.RandomGenerator.SetSeed(seed)
            try:
                error = method(model, problem.dim) / problem.truth - 1
            except (RuntimeError, TypeError):
                error = math.nan
            outcomes.append(Outcome(runs, error))
    return outcomes


def cell(outcomes: list[Outcome]) -> str:
    runs = statistics.median(outcome.runs for outcome in outcomes)
    right = sum(abs(outcome.error) <= 0.1 for outcome in outcomes)
    return f"{runs:g}, {100 * right / len(outcomes):.3g}%"


def hard() -> None:
    print("| problem | FORM | subset sampling |\n|---|---|---|")
    for problem in problems():
        peers = [cell(of_openturns(problem, method, SEEDS)) for method in (form, subset)]
        print("|", " | ".join([problem.name] + peers), "|", flush=True)


def print_row(problem: Problem, label: str, method: Method, seeds: int) -> None:
    outcomes = of_openturns(problem, method, seeds)
    runs = ", ".join(str(outcome.runs) for outcome in outcomes)
    errors = ", ".join("no answer" if math.isnan(outcome.error) else f"{outcome.error:+.0%}"
                       for outcome in outcomes)
    print(f"| {problem.name} | {label} | {runs} | {errors} |", flush=True)


def real() -> None:
    print("| study | method | runs | error in P |\n|---|---|---|---|")
    for problem in problems():
        print_row(problem, "FORM", coarse_form, 1)
        if start := FLAT.get(problem.name):
            print_row(problem, f"FORM, from {start} sd up",
                      functools.partial(coarse_form, start=start), 1)
        print_row(problem, "subset sampling", subset, SEEDS)


ot.Log.Show(ot.Log.NONE)
{"hard": hard, "real": real}[SET]()
