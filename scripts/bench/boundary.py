"""Speed and peak memory of darts, the edited sets and PPSVMG's grid on composed 1, on one thread.

The peers are the same algorithms in plain numpy. brink's times are those of the public Lua calls,
so they include running Q and converting the data.
"""
import os
import subprocess
import time
from pathlib import Path
from typing import Any, Callable

os.environ.update(BRINK_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np  # noqa: E402
from numpy.typing import NDArray  # noqa: E402

Array = NDArray[Any]


def brink(*arguments: object) -> tuple[float, float]:
    """CPU seconds, and the peak megabytes of the whole process."""
    script = str(Path(__file__).with_suffix(".lua"))
    command = [os.environ.get("BRINK", "build/brink"), "run", script, *map(str, arguments)]
    seconds, kilobytes = subprocess.check_output(command).split()
    return float(seconds), float(kilobytes) / 1024


def composed1(x: Array) -> tuple[float, float]:
    """The margin and the length of its gradient, at a point of the unit square."""
    t = 2 * x[0]
    a, b, growth = np.tanh(20 * t), np.tanh(20 * t - 10), np.exp(t * t / 5) / 2
    slope = growth * (20 * (1 - a * a) * b + 20 * a * (1 - b * b) + (1 + a * b) * 2 * t / 5)
    gap = 2 * x[1] - (1 + a * b) * growth
    return gap * gap - 0.5, 4 * abs(gap) * np.hypot(slope, 1)


def line_dart(x: Array, radius: Array, rng: np.random.Generator) -> Array:
    while True:
        point = rng.random(2)
        for axis in rng.permutation(2):
            chord = radius**2 - (x[:, 1 - axis] - point[1 - axis]) ** 2
            centre, half = x[chord > 0, axis], np.sqrt(chord[chord > 0])
            order = np.argsort(centre - half)
            starts = np.maximum.accumulate(np.append(0, (centre + half)[order]))
            free = np.maximum(0, np.append((centre - half)[order], 1) - starts).cumsum()
            if free[-1] > 0:
                level = rng.random() * free[-1]
                part = np.searchsorted(free, level)
                point[axis] = starts[part] + level - (free[part - 1] if part else 0)
                return point


def darts(count: int) -> tuple[Array, Array]:
    rng = np.random.default_rng(1)
    x, margin, radius = np.empty((count, 2)), np.empty(count), np.empty(count)
    for i in range(count):
        x[i] = rng.random(2) if i < 10 else line_dart(x[:i], radius[:i], rng)
        margin[i], slope = composed1(x[i])
        radius[i] = abs(margin[i]) / (1.5 * max(0.01, slope))
        distance = np.hypot(*(x[:i] - x[i]).T)
        clash = np.flatnonzero((margin[:i] * margin[i] < 0) & (radius[:i] + radius[i] > distance))
        if len(clash):
            scale = distance[clash] / abs(margin[clash] - margin[i])
            radius[clash] = np.minimum(radius[clash], scale * abs(margin[clash]))
            radius[i] = min(radius[i], scale.min() * abs(margin[i]))
    return x, margin


def gabriel(x: Array, margin: Array) -> list[tuple[int, int]]:
    """Each run's eight nearest rule out most pairs, and the rest meet all the runs."""
    squared = ((x[:, None] - x[None]) ** 2).sum(axis=2)
    outside = np.flatnonzero(margin < 0)
    pairs = []
    for i in np.flatnonzero(margin >= 0):
        row = squared[i]
        near = np.argpartition(row, 8)[:9]
        left = outside[(row[near, None] + squared[near][:, outside] >= row[outside]).all(axis=0)]
        pairs += [(i, j) for j in left[(row + squared[left]).min(axis=1) >= row[left]]]
    return pairs


def cpu_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def main() -> None:
    x, margin = darts(1000)
    peers = {"darts": cpu_seconds(lambda: darts(1000)),
             "gabriel": cpu_seconds(lambda: gabriel(x, margin))}
    print("| work | runs | time | memory | numpy |\n|---|---|---|---|---|")
    for task, size in [("darts", 1000), ("darts", 10000), ("gabriel", 1000), ("gabriel", 10000),
                       ("voronoi", 1000), ("grid", 200)]:
        seconds, megabytes = brink(task, size)
        peer = f"{1e3 * peers[task]:.0f} ms" if size == 1000 and task in peers else ""
        print(f"| {task} | {size} | {1e3 * seconds:.1f} ms | {megabytes:.0f} MB | {peer} |")
    names = ["ppsvmg", "psvmg", "pujol", "svm_knn", "knn", "tangent"]
    print(f"\n| {' | '.join(names)} |\n{'|---' * len(names)}|")
    print("|", " | ".join(f"{1e3 * brink('score', 200, name)[0]:.0f} ms" for name in names), "|")


main()
