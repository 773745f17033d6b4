"""One step of qsi_sur on f1 at the paper's settings, beside a Cholesky factorisation.

Both run on one thread and are timed in CPU seconds. A step lasts from one run of Q to the next,
so it includes the refit.
"""
import os
import statistics
import subprocess
import tempfile
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ["BRINK_THREADS"] = "1"

import numpy as np  # noqa: E402
from scipy.linalg import lapack  # type: ignore  # noqa: E402

ORDER = 1500

SCRIPT = """
local brink = require "brink"
local f1 = brink.problems.qsi_f1()
for seed = 1, 3 do
  local runs, last = 0, nil
  brink.invert(f1:with{model = function(x)
    runs = runs + 1
    if runs > 20 then print(os.clock() - last) end
    last = os.clock()
    return (f1:evaluate{x[1], x[2]})
  end}, {alpha = 0.05, budget = 50, seed = seed, quiet = true, method = {
    start = 20,
    classifier = {"gp", trend = "constant", warp = "none", coordinates = "physical", noise = 0,
                  prior = false, ridges = 0},
    criterion = {"qsi_sur", designs = 500, scenarios = 100, kept = 15, candidates = 200,
                 nodes = 15, paths = 250}}})
end
print(io.open("/proc/self/status"):read("a"):match("VmHWM:%s*(%d+)"))
"""


def time_steps() -> tuple[list[float], float]:
    """The seconds of each step, and the peak memory in MB."""
    with tempfile.NamedTemporaryFile("w", suffix=".lua") as script:
        script.write(SCRIPT)
        script.flush()
        command = [os.environ.get("BRINK", "build/brink"), "run", script.name]
        *steps, kilobytes = map(float, subprocess.check_output(command).split())
    return steps, kilobytes / 1024


def time_cholesky() -> float:
    """The least of several timings, which is the hardest to match."""
    matrix = np.asfortranarray(np.eye(ORDER) + 0.5)
    times = []
    for _ in range(9):
        work = matrix.copy(order="F")
        start = time.process_time()
        lapack.dpotrf(work, lower=1, clean=0, overwrite_a=1)
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    steps, megabytes = time_steps()
    cholesky = time_cholesky()
    print("| `dpotrf`, ms | mean step, ms | slowest step, ms | peak memory, MB |")
    print("|---|---|---|---|")
    print(f"| {1e3 * cholesky:.1f} | {1e3 * statistics.mean(steps):.1f} | {1e3 * max(steps):.1f} "
          f"| {megabytes:.0f} |")


if __name__ == "__main__":
    main()
