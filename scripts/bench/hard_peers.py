"""auto, echard, and OpenTURNS's FORM and subset sampling on the hard problems.

Usage: /usr/bin/python3 scripts/bench/hard_peers.py [SEEDS]
Each cell is the median number of runs, and the share of seeds that end within 10%.
"""
import statistics
import subprocess
import sys
from typing import Any

import openturns as ot  # type: ignore

SERVE = ["build/brink", "run", "scripts/bench/calibration/serve.lua"]
SEEDS = int(sys.argv[1]) if len(sys.argv) > 1 else 4


def of_brink(*options: str) -> dict[str, str]:
    command = ["build/brink", "run", "scripts/bench/calibration.lua", "hard", f"seeds={SEEDS}"]
    lines = subprocess.check_output(command + list(options), text=True).splitlines()
    rows = [[cell.strip() for cell in line.split("|")] for line in lines[2:]]
    return {row[1]: f"{row[2]}, {row[4]}%" for row in rows}


def form(event: Any, dim: int) -> float:
    method = ot.FORM(ot.AbdoRackwitz(), event, [0.0] * dim)
    method.run()
    return float(method.getResult().getEventProbability())


def subset(event: Any, dim: int) -> float:
    method = ot.SubsetSampling(event)
    method.setMaximumOuterSampling(1000)
    method.setBlockSize(1)
    method.run()
    return float(method.getResult().getProbabilityEstimate())


def of_openturns(name: str, dim: int, truth: float, method: Any) -> str:
    counts: list[int] = []
    right = 0
    pipe = subprocess.PIPE
    with subprocess.Popen(SERVE + [name], stdin=pipe, stdout=pipe, text=True, bufsize=1) as server:
        def model(u: Any) -> list[float]:
            assert server.stdin and server.stdout
            counts[-1] += 1
            print(*u, file=server.stdin)
            return [float(server.stdout.readline())]

        for seed in range(SEEDS):
            counts.append(0)
            ot.RandomGenerator.SetSeed(seed)
            inputs = ot.RandomVector(ot.Normal(dim))
            output = ot.CompositeRandomVector(ot.PythonFunction(dim, 1, model), inputs)
            try:
                right += abs(method(ot.ThresholdEvent(output, ot.Less(), 0),
                                    dim) / truth - 1) <= 0.1
            except (RuntimeError, TypeError):
                pass  # no answer
    return f"{statistics.median(counts):g}, {100 * right / SEEDS:.3g}%"


def main() -> None:
    ot.Log.Show(ot.Log.NONE)
    auto, echard = of_brink(), of_brink("method=echard", "population=100000")
    print("| problem | `auto` | `echard` | FORM | subset sampling |\n|---|---|---|---|---|")
    for line in subprocess.check_output(SERVE, text=True).splitlines():
        name, dim, truth = line.split()
        peers = [of_openturns(name, int(dim), float(truth), method) for method in (form, subset)]
        print("|", " | ".join([name, auto[name], echard[name]] + peers), "|", flush=True)


main()
