"""Tries an installation: the plugins that use NLopt and libsvm, and the runner of commands."""

import brink

problem = brink.Problem(
    inputs={"R": brink.normal(mean=3, sd=1), "S": brink.normal(mean=2, sd=1)},
    model=lambda x: x.R - x.S,
    event=brink.at_most(0))
EXACT = 0.23975  # Phi(-1 / sqrt(2))

for method in ("auto", "sobol_svm"):
    result = brink.estimate(problem, method=method, budget=200)
    print(method, result.p)
    assert abs(result.p - EXACT) < 0.05, method

echo = brink.Problem(
    inputs={"R": brink.normal(mean=1, sd=1)},
    model=brink.command(run=["/bin/echo", "Q = {{R}}"], output={"pattern": "Q = (%S+)"}),
    event=brink.at_most(0))
assert abs(brink.estimate(echo, method="form").p - 0.15866) < 1e-3  # Phi(-1)
print("brink works from", brink.__file__)
