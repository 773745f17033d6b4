"""brink.fit_input beside SciPy: the likelihood reached on seeded samples, and the time.

Usage: fit.py [SAMPLES|time]. Half the samples are censored if SciPy has CensoredData (from 1.11).
SciPy's own densities judge both sides' parameters. Times are CPU seconds.
"""
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter
from typing import Any

import numpy
from scipy import stats  # type: ignore

# The family, whether its location is fitted, SciPy's law, and the ranges of its shapes.
CASES: list[tuple[str, bool, Any, list[tuple[float, float]]]] = [
    ("normal", False, stats.norm, []), ("gumbel", False, stats.gumbel_r, []),
    ("gumbel_min", False, stats.gumbel_l, []), ("gev", False, stats.genextreme, [(-1, 0.4)]),
    ("lognormal", False, stats.lognorm, [(0.05, 2)]),
    ("gamma", False, stats.gamma, [(0.3, 50)]),
    ("weibull", False, stats.weibull_min, [(0.5, 20)]),
    ("exponential", False, stats.expon, []),
    ("rayleigh", False, stats.rayleigh, []), ("lognormal", True, stats.lognorm, [(0.3, 1)]),
    ("weibull", True, stats.weibull_min, [(1.5, 4)])]
FROM_ZERO = {"lognormal", "gamma", "weibull", "exponential", "rayleigh"}
ROUNDING = 1e-6

PRELUDE = """
local brink = require "brink"
local function fit(values, options)
  options.quiet = true
  local best, fields = brink.fit_input("x", values, options).fit.ranking[1], {}
  for key, value in pairs(best.parameters) do
    fields[#fields + 1] = ('"%s": %.17g'):format(key, value)
  end
  print(('{"likeliest": %s, %s}'):format(best.likeliest, table.concat(fields, ", ")))
end
local function seconds(values)
  local started = os.clock()
  brink.fit_input("x", values, {quiet = true})
  print(os.clock() - started)
end
"""


def lua_list(values: Any) -> str:
    return "{" + ", ".join(repr(float(value)) for value in values) + "}"


def run(lines: list[str]) -> list[Any]:
    with tempfile.NamedTemporaryFile("w", suffix=".lua") as script:
        script.write(PRELUDE + "\n".join(lines))
        script.flush()
        output = subprocess.check_output(
            [os.environ.get("BRINK", "build/brink"), "run", script.name])
    return [json.loads(line) for line in output.splitlines()]


def as_scipy(family: str, own: dict[str, float]) -> list[float]:
    if family == "normal":
        return [own["mean"], own["sd"]]
    if family == "lognormal":
        return [own["sigma"], own.get("location", 0), numpy.exp(own["mu"])]
    shapes = [-own["shape"] if family == "gev" else own["shape"]] if "shape" in own else []
    return shapes + [own.get("location", 0), own["scale"]]


def log_likelihood(law: Any, parameters: Any, exact: Any, above: Any, below: Any) -> float:
    return float(law.logpdf(exact, *parameters).sum() + law.logsf(above, *parameters).sum()
                 + law.logcdf(below, *parameters).sum())


def compare_likelihoods(count: int) -> None:
    random, samples, lines = numpy.random.default_rng(1), [], []
    for k in range(count):
        family, located, law, shapes = CASES[k % len(CASES)]
        fixed = {"floc": 0} if family in FROM_ZERO and not located else {}
        scale = 10 ** random.uniform(-2, 3)
        x = law.rvs(*[random.uniform(*ends) for ends in shapes], loc=0 if fixed else 5 * scale,
                    scale=scale, size=random.choice([20, 50, 200]), random_state=random)
        censored = k % 2 == 1 and hasattr(stats, "CensoredData")
        shares = [random.choice([0, 0.2]), random.uniform(0.7, 1)] if censored else [0, 1]
        low, high = numpy.quantile(x, shares)
        exact = x[(x >= low) & (x <= high)]
        above, below = numpy.full((x > high).sum(), high), numpy.full((x < low).sum(), low)
        theirs = law.fit(stats.CensoredData(exact, right=above, left=below) if censored else x,
                         **fixed)
        samples.append((family, law, (exact, above, below), censored, theirs))
        lines.append(f'fit({lua_list(exact)}, {{families = {{"{family}"}}, '
                     f'location = {str(located).lower()}, '
                     f'above = {lua_list(above)}, below = {lua_list(below)}}})')
    tally: Counter[tuple[bool, bool, str]] = Counter()
    for (family, law, data, censored, theirs), own in zip(samples, run(lines)):
        gain = (log_likelihood(law, as_scipy(family, own), *data)
                - log_likelihood(law, theirs, *data))
        verdict = "higher" if gain > ROUNDING else "equal" if gain > -ROUNDING else "lower"
        tally[censored, own["likeliest"], verdict] += 1
    print("| samples | the likelihood has a maximum | brink's is higher | equal | lower |\n"
          "|---|---|---|---|---|")
    for censored, likeliest in sorted({key[:2] for key in tally}):
        counts = [str(tally[censored, likeliest, side]) for side in ("higher", "equal", "lower")]
        print(f"| {'censored' if censored else 'complete'} | {'yes' if likeliest else 'no'} "
              f"| {' | '.join(counts)} |")


def compare_times() -> None:
    print("| values | brink: ten families, with intervals | SciPy: nine, without |\n|---|---|---|")
    for count in 1000, 10000, 100000:
        x = numpy.random.default_rng(1).lognormal(3, 0.3, count)
        started = time.process_time()
        for family, located, law, _ in CASES:
            if not located:
                law.fit(x, **({"floc": 0} if family in FROM_ZERO else {}))
        peer = time.process_time() - started
        own = run([f"seconds({lua_list(x)})"])[0]
        print(f"| {count} | {own:.3f} s | {peer:.3f} s |")


if __name__ == "__main__":
    warnings.simplefilter("ignore", RuntimeWarning)
    if sys.argv[1:] == ["time"]:
        compare_times()
    else:
        compare_likelihoods(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
