"""Monte Carlo on the oscillator: brink's native and Lua models against OpenTURNS.

Usage: python3 scripts/bench/monte_carlo.py [SAMPLES]

Times are CPU seconds on one thread. OpenTURNS gets a symbolic function and whole blocks.
"""
import os
import subprocess
import sys
import tempfile
import time

for variable in ("BRINK_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ[variable] = "1"

import openturns as ot  # type: ignore  # noqa: E402

SCRIPT = """
local brink = require "brink"
local problem = brink.problems.oscillator_normal()
if arg[1] == "native" then problem = problem:with{model = brink.model("oscillator")} end
local start = os.clock()
local r = brink.estimate(problem, {method = "monte_carlo", budget = tonumber(arg[2])})
print(os.clock() - start, r.p, r.calls)
"""
BLOCK = 10000


def time_brink(model: str, samples: int) -> tuple[float, float]:
    with tempfile.NamedTemporaryFile("w", suffix=".lua") as script:
        script.write(SCRIPT)
        script.flush()
        command = [os.environ.get("BRINK", "build/brink"), "run", script.name, model, str(samples)]
        seconds, p, calls = subprocess.check_output(command, text=True).split()
    if int(calls) != samples:
        raise RuntimeError(f"brink made {calls} runs, not {samples}")
    return float(seconds), float(p)


def time_openturns(samples: int) -> tuple[float, float]:
    ot.TBB.Disable()
    moments = [(1, 0.05), (1, 0.1), (0.1, 0.01), (0.5, 0.05), (1, 0.2), (1, 0.2)]
    inputs = ot.ComposedDistribution([ot.Normal(mean, sd) for mean, sd in moments])
    model = ot.SymbolicFunction(
        ["m", "c1", "c2", "r", "F1", "t1"],
        ["3 * r - abs(2 * F1 / (c1 + c2) * sin(sqrt((c1 + c2) / m) * t1 / 2))"])
    output = ot.CompositeRandomVector(model, ot.RandomVector(inputs))
    algorithm = ot.ProbabilitySimulationAlgorithm(
        ot.ThresholdEvent(output, ot.LessOrEqual(), 0), ot.MonteCarloExperiment())
    algorithm.setBlockSize(BLOCK)
    algorithm.setMaximumOuterSampling(samples // BLOCK)
    algorithm.setMaximumCoefficientOfVariation(0)
    start = time.process_time()
    algorithm.run()
    return time.process_time() - start, algorithm.getResult().getProbabilityEstimate()


def main() -> None:
    samples = max(int(float(sys.argv[1])) // BLOCK, 1) * BLOCK if sys.argv[1:] else 10**7
    peer, p = time_openturns(samples)
    print("| sampler | P | CPU s | speed against OpenTURNS |\n|---|---|---|---|")
    print(f"| OpenTURNS, symbolic function | {p:.5f} | {peer:.2f} | 1 |")
    for model in "native", "Lua":
        seconds, p = time_brink(model, samples)
        print(f"| brink, {model} model | {p:.5f} | {seconds:.2f} | {peer / seconds:.2f} |")


if __name__ == "__main__":
    main()
