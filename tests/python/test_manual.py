"""Runs the Python examples of the README and the manual. Those of one page share their names."""
import re
import sys

import pytest

from conftest import SOURCE, output

EXAMPLE = re.compile(r"```python([^\n]*)\n(.*?)```", re.S)
PAGES = [page for page in [SOURCE / "README.md", *sorted(SOURCE.glob("share/doc/**/*.md"))]
         if EXAMPLE.search(page.read_text())]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path):
    examples = EXAMPLE.findall(page.read_text())
    for _, code in examples:
        compile(code, page.name, "exec")
    script = "\n".join(code for mark, code in examples if mark != " fragment")
    for package in set(re.findall(r"^(?:from|import) (\w+)", script, re.M)) - {"brink"}:
        pytest.importorskip(package)
    (tmp_path / "example.py").write_text(script)
    output(sys.executable, "example.py")
