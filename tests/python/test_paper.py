"""A comparison's statistics agree with SciPy's."""
import json
from pathlib import Path

import numpy as np
import pytest

import brink
from conftest import BUILD, SEED, output, plane

stats = pytest.importorskip("scipy.stats")


def in_lua(expression, samples):
    """The expression's value for each sample `s`."""
    Path("script.lua").write_text(f"""
        require "brink"
        local ranks, statistics = require "brink.base.ranks", require "brink.base.statistics"
        for _, s in ipairs{json.dumps(samples).replace("[", "{").replace("]", "}")} do
          print(require("brink.base.json").encode({expression}))
        end""")
    lines = output(BUILD / "brink", "run", "script.lua").splitlines()
    assert len(lines) == len(samples)
    return zip(map(np.array, samples), map(json.loads, lines))


def signed_ranks(d, axis=-1):
    return np.sum(np.sign(d) * stats.rankdata(np.abs(d), axis=axis), axis=axis)


@pytest.mark.filterwarnings("ignore:Sample size too small")
def test_wilcoxon_with_ties_and_zeros():
    rng = np.random.default_rng(SEED)
    samples = [rng.normal(shift, 1, n) for n in (2, 5, 20, 50, 51, 300) for shift in (0, 0.5, -2)]
    samples += [np.append(rng.integers(-2, high, n), [0, 1, -1])
                for n in (1, 4, 7, 10, 120, 400) for high in (2, 3, 6)]
    for d, found in in_lua("ranks.wilcoxon(s)", [d.tolist() for d in samples]):
        kept = d[d != 0]
        n = len(kept)
        if n > 50:
            p = stats.wilcoxon(d, method="approx").pvalue
        elif len(set(abs(d))) == len(d):
            p = stats.wilcoxon(d, method="exact").pvalue
        else:
            p = stats.permutation_test([kept], signed_ranks, permutation_type="samples",
                                       vectorized=True, n_resamples=np.inf).pvalue
        assert found["p"] == pytest.approx(p, rel=1e-9, abs=0)
        assert found["statistic"] == stats.wilcoxon(d, method="approx").statistic
        assert found["effect"] == pytest.approx(signed_ranks(kept) / (n * (n + 1) / 2))
    for _, found in in_lua("ranks.wilcoxon(s)", [[0, 0, 0]]):
        assert found == {"p": 1, "effect": 0, "statistic": 0}


def test_friedman_with_ties():
    rng = np.random.default_rng(SEED)
    samples = [(rng.integers(0, levels, (n, k)) + np.arange(k) // 2).tolist()
               for n, k in [(4, 3), (10, 4), (30, 5), (25, 20)] for levels in (3, 1000)]
    for table, found in in_lua("ranks.friedman(s)", samples):
        n, k = table.shape
        assert [found["statistic"], found["p"]] == pytest.approx(
            list(stats.friedmanchisquare(*table.T)), rel=1e-9, abs=1e-300)
        assert found["ranks"] == pytest.approx(stats.rankdata(table, axis=1).mean(axis=0))
        q = stats.studentized_range.ppf(0.95, k, np.inf)
        assert found["critical_difference"] == pytest.approx(q * (k * (k + 1) / 12 / n) ** 0.5)


def test_holm_and_the_binomial_interval():
    for _, found in in_lua("ranks.holm(s)", [[0.04, 0.01, 0.03, 0.6, 0.01, 0.7]]):
        assert found == pytest.approx([0.12, 0.06, 0.12, 1, 0.06, 1])
    samples = [[k, n] for n in (1, 7, 20, 1000) for k in (0, 1, n // 2, n - 1, n)]
    for (k, n), found in in_lua("{statistics.binomial_interval(s[1], s[2])}", samples):
        assert found == pytest.approx(list(stats.binomtest(k, n).proportion_ci()), abs=1e-9)


def test_from_a_comparison_to_a_paper():
    problems = [plane(reference=0.02275), brink.problems.RP22(), brink.problems.R_minus_S()]
    c = brink.compare(problems=problems, methods=["monte_carlo", "subset", "form"], budgets=[600],
                      repeats=6, seed=SEED, quiet=True)
    rows = c.test("monte_carlo", "form", "error", test="wilcoxon")
    for row in rows:
        a, b = ([abs(run.error) for run in c.cell(row.problem, m).runs] for m in (1, 3))
        assert row.difference == pytest.approx(np.median(np.subtract(a, b)))
        assert row.effect == pytest.approx(signed_ranks(np.subtract(a, b)) / 21)
    assert min(row.p_holm for row in rows) == pytest.approx(min(1, 3 * min(row.p for row in rows)))
    errors = np.reshape([cell.error for cell in c.cells], (3, 3))
    assert c.friedman("error").p == pytest.approx(stats.friedmanchisquare(*errors.T).pvalue)
    ends = [abs(run.error) <= 0.3 for cell in c.cells[::3] for run in cell.runs]
    assert c.profile(within=0.3)[0].reached == pytest.approx(np.mean(ends))
    cell = c.cells[0]
    interval = stats.binomtest(sum(run.covered for run in cell.runs), 6).proportion_ci()
    assert [cell.coverage_low, cell.coverage_high] == pytest.approx(list(interval))
    assert "monte\\_carlo" in c.latex(measure="coverage")
    assert "figures/ranks.pdf" in c.figures("figures")
