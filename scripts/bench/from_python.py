"""The Python package: vectorised Monte Carlo against OpenTURNS, `auto` against Lua, and its import.

Usage: python3 scripts/bench/from_python.py

Times are CPU seconds on one thread, and each is the least of three.
"""
import importlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Callable

SOURCE = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(SOURCE / "share/python"))
os.environ.update(BRINK_THREADS="1", OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1",
                  PYTHONPATH=sys.path[0])
np, ot, brink = map(importlib.import_module, ("numpy", "openturns", "brink"))

SAMPLES, BLOCK, SEEDS = 10**7, 10000, 5
MOMENTS = [(1, 0.05), (1, 0.1), (0.1, 0.01), (0.5, 0.05), (1, 0.2), (1, 0.2)]
LUA_STUDIES = f"""
local brink = require "brink"
local inputs = {{}}
for k, moments in ipairs{{{", ".join(f"{{{mean}, {sd}}}" for mean, sd in MOMENTS)}}} do
  inputs[k] = brink.normal{{"x" .. k, mean = moments[1], sd = moments[2]}}
end
local problem = brink.problem{{inputs = inputs, event = brink.at_most(0), model = function(x)
  local c = x[2] + x[3]
  return 3 * x[4] - math.abs(2 * x[5] / c * math.sin(math.sqrt(c / x[1]) * x[6] / 2))
end}}
local start = os.clock()
for seed = 1, {SEEDS} do brink.estimate(problem, {{seed = seed, quiet = true}}) end
print(os.clock() - start)
"""
IMPORT = """
import numpy, time
start = time.process_time()
import brink
print(time.process_time() - start)
"""


def oscillator(x: Any) -> Any:
    m, c1, c2, r, force, duration = np.asarray(x).T
    return 3 * r - np.abs(2 * force / (c1 + c2) * np.sin(np.sqrt((c1 + c2) / m) * duration / 2))


def seconds_of(work: Callable[[], object]) -> float:
    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start
    return min(once() for _ in range(3))


def printed_seconds(*command: str) -> float:
    return min(float(subprocess.check_output(command)) for _ in range(3))


def openturns_sampling() -> None:
    ot.TBB.Disable()
    joint = getattr(ot, "JointDistribution", None) or ot.ComposedDistribution
    inputs = joint([ot.Normal(mean, sd) for mean, sd in MOMENTS])
    model = ot.PythonFunction(len(MOMENTS), 1, func_sample=lambda x: oscillator(x)[:, None])
    output = ot.CompositeRandomVector(model, ot.RandomVector(inputs))
    algorithm = ot.ProbabilitySimulationAlgorithm(
        ot.ThresholdEvent(output, ot.LessOrEqual(), 0), ot.MonteCarloExperiment())
    algorithm.setBlockSize(BLOCK)
    algorithm.setMaximumOuterSampling(SAMPLES // BLOCK)
    algorithm.setMaximumCoefficientOfVariation(0)
    algorithm.run()


def main() -> None:
    problem = brink.Problem(inputs=[brink.normal(mean=mean, sd=sd) for mean, sd in MOMENTS],
                            model=oscillator, event=brink.at_most(0))
    vectorized = problem.with_(model=oscillator, vectorized=True)

    def sampling() -> None:
        r = brink.estimate(vectorized, method="monte_carlo", budget=SAMPLES, tolerance=0)
        if r.calls != SAMPLES:
            raise RuntimeError(f"brink made {r.calls} runs, not {SAMPLES}")

    own, peer = seconds_of(sampling), seconds_of(openturns_sampling)
    print("| work | from Python | beside | ratio of the times |\n|---|---|---|---|")
    print(f"| Monte Carlo, {SAMPLES:,} samples, vectorised | {own:.2f} s "
          f"| {peer:.2f} s in OpenTURNS | {own / peer:.2f} |")
    own = seconds_of(lambda: [brink.estimate(problem, seed=seed + 1, quiet=True)
                              for seed in range(SEEDS)])
    with tempfile.NamedTemporaryFile("w", suffix=".lua") as script:
        script.write(LUA_STUDIES)
        script.flush()
        peer = printed_seconds(os.environ.get("BRINK", "build/brink"), "run", script.name)
    print(f"| the default method, {SEEDS} seeds | {own:.2f} s | {peer:.2f} s from Lua "
          f"| {own / peer:.2f} |")
    own = printed_seconds(sys.executable, "-c", IMPORT)
    print(f"| `import brink`, after NumPy | {own:.3f} s | | |")


if __name__ == "__main__":
    main()
