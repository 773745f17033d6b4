"""The notebook that drives GetFEM. test_manual.py runs the tutorial's page."""
import json
import re

import numpy as np
import pytest

import brink
from conftest import SEED, SOURCE

NOTEBOOK = json.loads((SOURCE / "scripts/examples/plate.ipynb").read_text())
CELLS = ["".join(cell["source"]) for cell in NOTEBOOK["cells"] if cell["cell_type"] == "code"]


def test_the_notebook_has_the_code_of_the_tutorial():
    page = (SOURCE / "share/doc/python-tutorial.md").read_text()
    assert CELLS == re.findall(r"```python\n(.*?)\n```", page, re.S)


def test_the_notebook_runs_and_agrees_with_inglis_and_with_quadrature():
    for package in "getfem", "scipy", "pandas", "matplotlib":
        pytest.importorskip(package)
    names = {}
    for cell in CELLS:
        exec(cell, names)
    concentration = names["concentration"]
    assert concentration(3, 2) == pytest.approx(4, rel=0.01)

    z, weights = np.polynomial.hermite_e.hermegauss(7)
    factor = np.array([[concentration(10 + a / 2, 8 + b / 2) for b in z] for a in z])
    spread, scale = np.sqrt(np.log1p((25 / 355)**2)), 6 * np.sqrt(6) / np.pi
    strength = 355 * np.exp(spread * z - spread**2 / 2)
    reduced = (strength / factor[..., None] - 55) / scale + np.euler_gamma
    truth = -np.expm1(-np.exp(-reduced)) @ weights @ weights @ weights / weights.sum()**3
    results = [names["r"], *(brink.estimate(names["plate"], seed=SEED + k) for k in (1, 2))]
    assert sum(r.converged and r.low <= truth <= r.high for r in results) >= 2
