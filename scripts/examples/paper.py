"""From a new learning function to a paper's table and figures: paper.py [REPEATS [BUDGET]]"""
import sys
from typing import Any

import brink


def damped_sd(mean: Any, sd: Any) -> Any:
    """The model runs next where this is largest: the sd, damped away from the limit state."""
    return sd / (1 + (mean / sd) ** 4)


methods = [brink.Method("ak_mcs", name="mine", criterion=damped_sd)]
for published in "u", "bichon", "ranjan", "straddle":
    methods.append(brink.Method("ak_mcs", name=published, criterion=published))
c = brink.compare(problems=brink.suites.textbook(), methods=methods, test_points=0,
                  repeats=int(sys.argv[1]) if sys.argv[1:] else 20,
                  budgets=[int(sys.argv[2]) if sys.argv[2:] else 100])

print(c.test("mine", "u", "error", test="wilcoxon"))
print(c.friedman("error"))
print(c.profile(within=0.1))
c.latex("errors.tex")
c.latex("coverage.tex", measure="coverage")
c.figures("figures")
c.report("paper.html", title="A damped sd as learning function")
