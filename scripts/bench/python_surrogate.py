"""scikit-learn's Gaussian process as the surrogate of `auto`, on the four-branch problem.

Usage: python3 scripts/bench/python_surrogate.py [SEEDS]
"""
import importlib
import statistics
import sys
import time
import warnings
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "share/python"))
brink, gp = map(importlib.import_module, ("brink", "sklearn.gaussian_process"))


def main() -> None:
    seeds = int(sys.argv[1]) if sys.argv[1:] else 10
    warnings.filterwarnings("ignore", module="sklearn")
    problem = brink.problems.four_branch_k6()
    matern = gp.kernels.ConstantKernel() * gp.kernels.Matern(nu=2.5)
    print("| surrogate | the interval holds | converged | median runs | worst error "
          "| CPU s a study |\n|---|---|---|---|---|---|")
    for name, surrogate in {
        "`GaussianProcessRegressor`, Matérn 5/2": gp.GaussianProcessRegressor(matern, alpha=1e-8),
        "`GaussianProcessRegressor()`": gp.GaussianProcessRegressor(), "brink's `gp`": None,
    }.items():
        start, method = time.process_time(), brink.Method("auto", classifier=surrogate)
        found = [brink.estimate(problem, method=method, seed=seed + 1, quiet=True)
                 for seed in range(seeds)]
        print(f"| {name} | {sum(r.low <= problem.reference <= r.high for r in found)} of {seeds}"
              f" | {sum(r.converged for r in found)} of {seeds}"
              f" | {statistics.median(r.calls for r in found):g}"
              f" | {max(abs(r.p / problem.reference - 1) for r in found):.1%}"
              f" | {(time.process_time() - start) / seeds:.1f} |")


if __name__ == "__main__":
    main()
