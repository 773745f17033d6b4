"""The script that made python.journal under 0.5.0, with a budget of 8. Never change these files.

Its arguments are the journal and the budget. The problem has a version, since another Python
compiles the model in another way. The name of the machine was replaced in the table `studies`.
"""
import sys

import brink

problem = brink.Problem(
    inputs={"R": brink.lognormal(mean=10, sd=1), "S": brink.gumbel(mean=8, sd=1)},
    model=lambda x: x.R - x.S, event=brink.at_most(0), version=1)
method = brink.Method(sampler="sobol", classifier=brink.Part("knn", tune=False))
r = brink.estimate(problem, method=method, journal=sys.argv[1], budget=int(sys.argv[2]), quiet=True)
print(f"{r.calls} calls, {r.reused} reused")
