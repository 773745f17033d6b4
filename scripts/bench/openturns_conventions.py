"""Checks what share/doc/other-tools.md says of OpenTURNS, by running it beside brink.

Usage: python3 scripts/bench/openturns_conventions.py
"""
import itertools
import math
import os
import pathlib
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from typing import Any

import openturns as ot  # type: ignore
import openturns.coupling_tools  # type: ignore  # noqa: F401

PAGE = pathlib.Path(__file__).parents[2] / "share/doc/other-tools.md"
PRELUDE = """
local brink = require "brink"
local a, b = brink.lognormal{"a", mu = 0, sigma = 0.8}, brink.lognormal{"b", mu = 0, sigma = 0.5}
local function product(dependence)
  return brink.problem{inputs = {a, b}, model = function(x) return math.log(x.a * x.b) end,
    event = brink.at_least(3)}:with(dependence)
end
local function form(problem) return brink.estimate(problem, {method = "form", quiet = true}) end
"""
MARGINALS = [ot.LogNormal(0, 0.8), ot.LogNormal(0, 0.5)]
failures: list[str] = []


def brink(script: str) -> list[float]:
    with tempfile.NamedTemporaryFile("w", suffix=".lua") as file:
        file.write(PRELUDE + script)
        file.flush()
        command = [os.environ.get("BRINK", "build/brink"), "run", file.name]
        return [float(word) for word in subprocess.check_output(command, text=True).split()]


def claim(text: str, holds: bool, detail: str = "") -> None:
    print(f"{'ok' if holds else 'WRONG':5} {text} {detail}")
    if not holds:
        failures.append(text)


def compare(text: str, theirs: Iterable[float], ours: Iterable[float], tolerance: float = 1e-3,
            same: bool = True) -> None:
    pairs = list(zip(theirs, ours, strict=True))
    agree = all(math.isclose(a, b, rel_tol=tolerance) for a, b in pairs)
    claim(text, agree == same, ", ".join(f"({a:.4g}, {b:.4g})" for a, b in pairs))


def product_event(copula: Any, bound: float = 3) -> Any:
    inputs = ot.RandomVector(ot.JointDistribution(MARGINALS, copula))
    output = ot.CompositeRandomVector(ot.SymbolicFunction(["a", "b"], ["log(a * b)"]), inputs)
    return ot.ThresholdEvent(output, ot.GreaterOrEqual(), bound)


def form(copula: Any) -> Any:
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint([3, 2])
    algorithm = ot.FORM(solver, product_event(copula))
    algorithm.run()
    return algorithm.getResult()


def names() -> None:
    owners = [ot, ot.FORMResult, ot.ProbabilitySimulationResult, ot.ProbabilitySimulationAlgorithm]
    rows = [line.split("|") for line in PAGE.read_text().splitlines()]
    found = [name for row in rows if len(row) == 6 for name in re.findall(r"`(\w+)`", row[3])]
    missing = [name for name in found if not any(hasattr(owner, name) for owner in owners)]
    claim(f"the {len(found)} names exist", bool(found) and not missing, " ".join(missing))


def marginals() -> None:
    laws = [MARGINALS[0], ot.LogNormalMuSigma(3, 1).getDistribution()]
    quantiles = [law.computeQuantile(0.99)[0] for law in laws]
    compare("LogNormal and LogNormalMuSigma", quantiles, brink("""
        local p = product{inputs = {a, brink.lognormal{"b", mean = 3, sd = 1}}}
        print(p:quantile(1, 0.99), p:quantile(2, 0.99))"""))
    values = [3.1, 2.7, 3.6, 2.9, 3.3, 3.0, 2.8, 3.4]
    sd = ot.NormalFactory().build([[value] for value in values]).getStandardDeviation()[0]
    compare("NormalFactory divides by n - 1", [sd * math.sqrt(1 - 1 / len(values))], brink(f"""
        local values = {{{", ".join(map(str, values))}}}
        print(brink.fit_input("x", values, {{families = {{"normal"}}}}).parameters.sd)"""))
    link = ot.SymbolicFunction(["h"], ["2 * h", "0.5"])
    joint = ot.JointByConditioningDistribution(ot.Normal(), ot.Uniform(1, 2), link)
    compare("JointByConditioningDistribution", [joint.computePDF([1.2, 2.5])],
            [ot.Normal(2.4, 0.5).computePDF(2.5)])


def dependence() -> None:
    normal = ot.NormalCopula(ot.CorrelationMatrix([[1, 0.6], [0.6, 1]]))
    beta = [form(normal).getHasoferReliabilityIndex()]
    rank = 6 * math.asin(0.3) / math.pi
    joined = f"form(product{{rank_correlation = {{{{1, {rank}}}, {{{rank}, 1}}}}}})"
    compare("NormalCopula as rank_correlation", beta, brink(f"print({joined}.beta)"))
    compare("NormalCopula is not correlation", beta,
            brink("print(form(product{correlation = {{1, 0.6}, {0.6, 1}}}).beta)"), same=False)
    for family, copula, tau in [("clayton", ot.ClaytonCopula(3), 3 / 5),
                                ("gumbel", ot.GumbelCopula(3), 1 - 1 / 3)]:
        compare(f"{family}: theta as tau", [form(copula).getHasoferReliabilityIndex()], brink(
            f'print(form(product{{copula = {{{{"{family}", "a", "b", tau = {tau}}}}}}}).beta)'))
    shares = "local r = %s print(r.importance.a, r.importance.b)"
    compare("importances, independent", form(ot.IndependentCopula(2)).getImportanceFactors(),
            brink(shares % "form(product{})"))
    result, ours = form(normal), brink(shares % joined)
    classical = result.getImportanceFactors(ot.AnalyticalResult.CLASSICAL)
    compare("CLASSICAL importances", classical, ours)
    compare("default importances differ", result.getImportanceFactors(), ours, same=False)
    a, b = result.getPhysicalSpaceDesignPoint()
    squares = [(math.log(a) / 0.8) ** 2, (math.log(b) / 0.5) ** 2]
    compare("they square the scores", result.getImportanceFactors(),
            [s / sum(squares) for s in squares])


def transforms() -> None:
    matrix, x = ot.CorrelationMatrix([[1, 0.6], [0.6, 1]]), [2.0, 0.7]
    below = [law.computeCDF(value) for law, value in zip(MARGINALS, x)]
    first, second = (ot.Normal().computeQuantile(p)[0] for p in below)
    joint = ot.JointDistribution(MARGINALS, ot.NormalCopula(matrix))
    compare("NormalCopula by Nataf", joint.getIsoProbabilisticTransformation()(x),
            [first, (second - 0.6 * first) / 0.8])
    clayton = ot.ClaytonCopula(3)
    given_first = clayton.computeConditionalCDF(below[1], below[:1])
    compare("ClaytonCopula by Rosenblatt",
            ot.JointDistribution(MARGINALS, clayton).getIsoProbabilisticTransformation()(x),
            [ot.Normal().computeQuantile(p)[0] for p in (below[0], given_first)])


def sensitivities() -> None:
    by_mu, by_sigma, _ = form(ot.IndependentCopula(2)).getEventProbabilitySensitivity()[0]
    # The chain rule from mu and sigma to the mean, at a fixed sd.
    mean, share = math.exp(0.32), 1 - math.exp(-0.64)
    compare("sensitivities are by the family's parameters",
            [(by_mu * (1 + share) - by_sigma * share / 0.8) / mean],
            brink("print(brink.estimate(product{}, {quiet = true}):sensitivity().a.mean)"), 0.1)


def fields() -> None:
    kernels = [("gaussian", ot.SquaredExponential([2]), 2 * math.sqrt(2)),
               ("exponential", ot.ExponentialModel([2], [1]), 2),
               ("matern32", ot.MaternModel([2], 1.5), 2), ("matern52", ot.MaternModel([2], 2.5), 2)]
    for name, model, length in kernels:
        # On two points of correlation c, the first term holds (1 + c) / 2.
        compare(f"{name}: scale 2 is length {length:.4g}", [model(1.5)[0, 0]], brink(f"""
            print(2 * brink.field{{"E", points = {{0, 1.5}}, length = {length}, kernel = "{name}",
              terms = 1, marginal = {{"normal", mean = 0, sd = 1}}}}.variance - 1)"""))
    mesh = ot.IntervalMesher([100]).build(ot.Interval(0, 10))
    algorithm = ot.KarhunenLoeveP1Algorithm(mesh, ot.SquaredExponential([1]), 0.05)
    algorithm.run()
    values = list(algorithm.getResult().getEigenvalues())
    claim("the threshold is the share left out", sum(values[:-1]) / 10 < 0.95 <= sum(values) / 10)


def sample(event: Any, variation: float) -> Any:
    algorithm = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    algorithm.setBlockSize(100)
    algorithm.setMaximumOuterSampling(10000)
    algorithm.setMaximumCoefficientOfVariation(variation)
    algorithm.run()
    return algorithm.getResult()


def sampling() -> None:
    result = sample(product_event(ot.IndependentCopula(2), 1), 0.025)
    width = result.getConfidenceLength(0.95) / result.getProbabilityEstimate()
    compare("the width is 3.92 variations", [width], [3.92 * result.getCoefficientOfVariation()])
    compare("tolerance is about four of them", [width], brink("""
        local r = brink.estimate(product{event = brink.at_least(1)},
          {method = "monte_carlo", tolerance = 0.1, budget = 1000000, quiet = true})
        print((r.high - r.low) / r.p)"""), 0.3)
    inputs = ot.RandomVector(ot.Normal(3))
    outputs = [ot.SymbolicFunction(list("xyz"), [name]) for name in "xyz"]
    members = [ot.ThresholdEvent(ot.CompositeRandomVector(output, inputs), ot.GreaterOrEqual(), 1)
               for output in outputs]
    pairs = itertools.combinations(members, 2)
    event = ot.UnionEvent([ot.IntersectionEvent(list(pair)) for pair in pairs])
    compare("two out of three", [sample(event, 0.015).getProbabilityEstimate()], brink("""
        local function normal(name) return brink.normal{name, mean = 0, sd = 1} end
        print(brink.estimate(brink.problem{inputs = {normal "x", normal "y", normal "z"},
          model = function(x) return {x.x, x.y, x.z} end, event = brink.k_of(2, brink.at_least(1))},
          {quiet = true}).p)"""), 0.08)


if __name__ == "__main__":
    print("OpenTURNS", ot.__version__)
    for part in (names, marginals, dependence, transforms, sensitivities, fields, sampling):
        part()
    sys.exit(1 if failures else 0)
