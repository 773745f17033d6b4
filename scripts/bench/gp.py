"""The gp classifier against scikit-learn.

Both fit a Matern 5/2 kernel with a range for each input to 200 runs of the oscillator in six
dimensions. Times are CPU seconds on one thread, the best of three. gp-speed is built beside brink.
"""
import os
import subprocess
import time
import warnings
from pathlib import Path
from typing import Any

os.environ.update(BRINK_THREADS="1", OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")

import numpy as np  # noqa: E402
from numpy.typing import NDArray  # noqa: E402
from sklearn.gaussian_process import GaussianProcessRegressor, kernels  # type: ignore  # noqa: E402

Array = NDArray[Any]
BRINK = Path(os.environ.get("BRINK", "build/brink"))
RUNS, DIM, POINTS, BLOCK = 200, 6, 10**6, 2000
PLAIN = "gp(kernel = matern52, trend = constant, warp = none, ridges = 0, noise = 0, prior = false)"


def oscillator(u: Array) -> Array:
    mass, c1, c2, r, force, t = ([1, 1, 0.1, 0.5, 1, 1] + u * [0.05, 0.1, 0.01, 0.05, 0.2, 0.2]).T
    return np.array(3 * r - abs(2 * force / (c1 + c2) * np.sin(np.sqrt((c1 + c2) / mass) * t / 2)))


def time_brink(classifier: str, points: int, rows: Array, threads: int = 1) -> list[float]:
    """The figures that gp_speed.c describes."""
    output = subprocess.check_output(
        [str(BRINK.absolute().with_name("gp-speed")), classifier, str(points)], text=True,
        input=" ".join(map(str, rows.ravel())), env={**os.environ, "BRINK_THREADS": str(threads)})
    return [float(word) for word in output.split()]


def time_peer(rows: Array, rng: np.random.Generator) -> tuple[float, float, float]:
    """The seconds of a fit and of the predictions, in blocks that suit the cache, and the error."""
    warnings.simplefilter("ignore")
    kernel = kernels.ConstantKernel() * kernels.Matern(np.ones(DIM), nu=2.5)
    fit = predict = np.inf
    for _ in range(3):
        start = time.process_time()
        model = GaussianProcessRegressor(kernel, alpha=1e-8, normalize_y=True)
        model.fit(rows[:RUNS, :DIM], rows[:RUNS, DIM])
        fit = min(fit, time.process_time() - start)
    for third in np.array_split(rng.standard_normal((POINTS, DIM)), 3):
        start = time.process_time()
        for first in range(0, len(third), BLOCK):
            model.predict(third[first:first + BLOCK], return_std=True)
        predict = min(predict, 3 * (time.process_time() - start))
    error = model.predict(rows[RUNS:, :DIM]) - rows[RUNS:, DIM]
    return fit, predict, float(np.sqrt(np.mean(error**2)))


def main() -> None:
    rng = np.random.default_rng(1)
    u = rng.standard_normal((2 * RUNS, DIM))
    rows = np.column_stack([u, oscillator(u)])
    peer_fit, peer_predict, peer_error = time_peer(rows, rng)
    fit, predict, wall, megabytes, error = time_brink(PLAIN, POINTS, rows)
    two_wall = time_brink(PLAIN, POINTS, rows, threads=2)[2]
    full_fit, _, _, _, full_error = time_brink("gp", 0, rows)
    print("| task | scikit-learn | brink | speed against scikit-learn |\n|---|---|---|---|")
    for task, seconds, rms in ("the same model", fit, error), ("`gp`'s own", full_fit, full_error):
        print(f"| fit, {task} | {peer_fit:.3f} s, error {peer_error:.0e} "
              f"| {seconds:.3f} s, error {rms:.0e} | {peer_fit / seconds:.1f} |")
    print(f"| mean and variance at {POINTS:,} points | {peer_predict:.2f} s "
          f"| {predict:.2f} s, in {megabytes:.0f} MB | {peer_predict / predict:.1f} |")
    print(f"| the same on two threads | | {wall / two_wall:.2f} times as fast as on one | |")


if __name__ == "__main__":
    main()
